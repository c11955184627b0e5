package mat

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"beamtop/internal/text"
	"beamtop/source"
	"beamtop/source/internal/natural"
)

const (
	maxListed = 8
	// An array with fewer values than this is a table of settings, if the file holds anything larger.
	smallTable = 64
)

// variable is one named value in a file.
type variable struct {
	name    string
	shape   []int
	complex bool
	// kind says what the variable is if it is not an array of numbers.
	kind string
	// start and stored are its extent in the file. inflated is its size once decompressed, or 0 if it is not compressed.
	start, stored, inflated int64
	// locate finds the numbers in the variable's decompressed bytes.
	locate func(*io.SectionReader) (*split, error)
}

// count returns the number of values in a shape. As a float it cannot overflow.
func count(shape []int) float64 {
	if slices.Contains(shape, 0) {
		return 0
	}
	total := 1.0
	for _, size := range shape {
		total *= float64(size)
	}
	return total
}

func longAxes(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(size int) bool { return size < 2 })
}

func (v variable) String() string {
	if v.kind != "" {
		return fmt.Sprintf("%s (%s)", v.name, v.kind)
	}
	var sizes []string
	for _, size := range v.shape {
		sizes = append(sizes, strconv.Itoa(size))
	}
	numbers := "real"
	if v.complex {
		numbers = "complex"
	}
	return fmt.Sprintf("%s (%s %s)", v.name, strings.Join(sizes, "x"), numbers)
}

func describe(variables []variable) string {
	var all []string
	for _, v := range variables[:min(len(variables), maxListed)] {
		all = append(all, v.String())
	}
	if more := len(variables) - maxListed; more > 0 {
		all = append(all, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(all, ", ")
}

// sampleArrays returns the variables that could be samples, in natural order.
func sampleArrays(variables []variable) []variable {
	arrays := slices.DeleteFunc(slices.Clone(variables), func(v variable) bool {
		return v.kind != "" || count(v.shape) == 0 || len(longAxes(v.shape)) < 2
	})
	prefer := func(good func(variable) bool) {
		if slices.ContainsFunc(arrays, good) {
			arrays = slices.DeleteFunc(arrays, func(v variable) bool { return !good(v) })
		}
	}
	prefer(func(v variable) bool { return count(v.shape) >= smallTable })
	prefer(func(v variable) bool { return v.complex })
	slices.SortStableFunc(arrays, func(a, b variable) int { return natural.Compare(a.name, b.name) })
	return arrays
}

// pick returns the named variable or, with no name, the sample arrays if they can be read in turn.
func pick(variables []variable, name string) ([]variable, error) {
	arrays := sampleArrays(variables)
	if name != "" {
		i := slices.IndexFunc(variables, func(v variable) bool { return v.name == name })
		switch {
		case i < 0 && len(arrays) > 0:
			return nil, source.Mismatch("the file has no variable %q; give --variable one of %s", name, describe(arrays))
		case i < 0:
			return nil, source.Mismatch("the file has no variable %q; it holds %s", name, describe(variables))
		case variables[i].kind != "":
			return nil, source.Mismatch("the variable %s is %s; save the samples as a plain array of numbers", name, variables[i].kind)
		}
		return variables[i : i+1], nil
	}
	if len(arrays) == 0 {
		return nil, source.Mismatch("the file holds no array of snapshots by channels, only %s; "+
			"save the samples as a plain matrix, or name one snapshot with --variable and --axes", describe(variables))
	}
	first := arrays[0]
	differs := func(v variable) bool {
		// Real arrays of one shape may be the I and Q of one recording, unless they are numbered.
		return !slices.Equal(v.shape, first.shape) || !v.complex && natural.Series(v.name) != natural.Series(first.name)
	}
	if slices.ContainsFunc(arrays, differs) || len(arrays) > 1 && slices.Max(first.shape) > math.MaxInt/len(arrays) {
		return nil, source.Mismatch("the file holds %s: %s; choose one with --variable", text.Count(len(arrays), "array"), describe(arrays))
	}
	return arrays, nil
}
