// Package mat reads MATLAB files of level 4 and 5, which is every version before 7.3.
// The Go libraries for them load whole variables, and trust the sizes that a header claims.
package mat

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"beamtop/source"
	"beamtop/source/internal/cube"
)

const maxVariables = 1 << 13

var errTruncated = errors.New("the MATLAB file is truncated: a variable is longer than the rest of the file; copy or save it again")

func damaged(format string, args ...any) error {
	return fmt.Errorf("the MATLAB file is damaged: %s; copy or save it again", fmt.Sprintf(format, args...))
}

// Detect reports whether a file that starts with lead, 128 bytes if it has them, is a MATLAB file.
func Detect(lead []byte) bool {
	_, level4 := parseHeader4(lead)
	return level4 || isLevel5(lead)
}

// Open streams the dwells of a MATLAB file. On success the source owns the file.
func Open(file *os.File) (source.Source, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	c, err := list(file, info.Size())
	if err != nil {
		return nil, err
	}
	return cube.Chosen(file, choiceOf, c.array), nil
}

// contents is a file and the variables in it.
type contents struct {
	file      io.ReaderAt
	variables []variable
}

func list(file io.ReaderAt, size int64) (*contents, error) {
	lead := make([]byte, header5Bytes)
	n, _ := file.ReadAt(lead, 0)
	next, at := readVariable4, int64(0)
	if isLevel5(lead[:n]) {
		format, err := parseHeader5(lead[:n])
		if err != nil {
			return nil, err
		}
		next, at = format.readVariable, header5Bytes
	}
	c := &contents{file: file}
	for count := 0; at < size; count++ {
		if count == maxVariables {
			return nil, fmt.Errorf("it holds more than %d variables; save the samples in a file of their own", maxVariables)
		}
		v, err := next(io.NewSectionReader(file, at, size-at))
		if err != nil {
			return nil, err
		}
		v.start += at
		at = v.start + v.stored
		if v.name != "" { // MATLAB keeps its own records in a variable with no name
			c.variables = append(c.variables, v)
		}
	}
	if len(c.variables) == 0 {
		return nil, errors.New("the MATLAB file holds no variables")
	}
	return c, nil
}

// choice is all that the array depends on.
type choice struct {
	variable string
	// named counts the axes that the user named; along is the one that dwells advance on, or −1.
	named, along int
}

func choiceOf(o *source.Options) choice {
	along := slices.IndexFunc(o.Axes, func(a source.Axis) bool { return a == source.Snapshot || a == source.Pulse })
	if i := slices.Index(o.Axes, source.Snapshot); i >= 0 {
		along = i
	}
	return choice{o.Variable, len(o.Axes), along}
}

// array returns the chosen variable, or the file's sample arrays end to end.
func (c *contents) array(ctx context.Context, chosen choice) (cube.Array, error) {
	picked, err := pick(c.variables, chosen.variable)
	if err != nil {
		return cube.Array{}, err
	}
	first := picked[0]
	array := cube.Array{Shape: slices.Clone(first.shape), ColumnMajor: true, Real: !first.complex}
	along := chosen.along
	if chosen.named != len(first.shape) {
		along = longestAxis(first.shape)
	}
	switch {
	case len(picked) > 1 && along < 0:
		return array, source.Mismatch("the file holds %s; choose one with --variable, "+
			"or to read them in turn name a snapshot or pulse axis with --axes", describe(picked))
	case len(picked) > 1:
		array.Note = "reading " + names(picked) + " one after another; --variable chooses one"
	case chosen.variable == "" && len(c.variables) > 1:
		array.Note = "reading the variable " + first.name
	}
	parts, closer, err := load(ctx, c.file, picked)
	if err != nil {
		return array, err
	}
	array.Values, array.Closer = parts[0], closer
	if len(parts) > 1 {
		array.Values = joined{parts, int64(count(first.shape[:along+1]))}
		array.Part = array.Shape[along]
		array.Shape[along] *= len(parts)
	}
	return array, nil
}

// longestAxis returns the snapshot axis of a shape that speaks for itself, or −1.
func longestAxis(shape []int) int {
	if long := longAxes(shape); len(long) != 2 || long[0] == long[1] {
		return -1
	}
	return slices.Index(shape, slices.Max(shape))
}

func names(variables []variable) string {
	if len(variables) > maxListed {
		return fmt.Sprintf("%d variables, %s to %s,", len(variables), variables[0].name, variables[len(variables)-1].name)
	}
	var all []string
	for _, v := range variables {
		all = append(all, v.name)
	}
	return strings.Join(all, ", ")
}
