// Package named finds the samples in a file of named arrays, such as a MATLAB or an HDF5 file.
package named

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/sample"
	"beamtop/source/internal/spool"
)

// MaxVariables bounds the names in a file.
const MaxVariables = 1 << 13

// ErrTooMany is the refusal of a file that is past MaxVariables.
var ErrTooMany = fmt.Errorf("it holds more than %d variables; save the samples in a file of their own", MaxVariables)

// Variable is one named value in a file.
type Variable struct {
	Name  string
	Shape []int
	// ColumnMajor means that the first axis varies fastest in storage.
	ColumnMajor bool
	// Format is that of the numbers. For text, only its Kind and Complex count.
	Format sample.Format
	Text   bool
	// Kind says what the variable is if it is not an array of numbers, as in "a struct".
	Kind string
	// Opaque means that it could hold samples which cannot be seen.
	Opaque bool
	// Load returns the values, and anything that their user should know. It unpacks what it must into a spool.
	Load func(context.Context, *spool.Spool) (values cube.Values, note string, err error)
}

// File is a file of variables.
type File struct {
	Format string
	// List returns the variables. It is called until it succeeds, and may take long.
	List func(context.Context) ([]Variable, error)
	// JoinsAny reads complex arrays of one shape in turn even if their names are no numbered series.
	JoinsAny bool

	mu        sync.Mutex
	variables []Variable
}

// request is all that the array depends on.
type request struct {
	variable string
	unpaired bool
	// named counts the axes that the user named; along is the one that dwells advance on, or −1.
	named, along int
}

func requestOf(o *source.Options) request {
	r := request{o.Variable, o.Pairing == source.Unpaired, len(o.Axes), -1}
	for _, axis := range []source.Axis{source.Pulse, source.Snapshot, source.Frame} {
		if i := slices.Index(o.Axes, axis); i >= 0 {
			r.along = i
		}
	}
	return r
}

// Source returns the source of the file's dwells, which owns closer.
func (f *File) Source(closer io.Closer) *cube.Source {
	s := cube.Chosen(closer, requestOf, f.array)
	s.Format, s.Contents = f.Format, f.describe
	return s
}

func (f *File) list(ctx context.Context) (_ []Variable, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.variables == nil {
		if f.variables, err = f.List(ctx); err != nil {
			f.variables = nil
		}
	}
	return f.variables, err
}

func (f *File) describe(ctx context.Context, o *source.Options, l *source.Listing) error {
	variables, err := f.list(ctx)
	if err != nil {
		return err
	}
	picked, reason, err := f.pick(variables, requestOf(o))
	chosen := map[string]bool{}
	for _, c := range picked {
		for _, v := range c.parts {
			chosen[v.Name] = true
		}
	}
	for _, v := range variables {
		l.Entries = append(l.Entries, source.Entry{Name: v.Name, Shape: v.Shape, Type: v.typeName(), Chosen: chosen[v.Name]})
	}
	l.Reason = reason
	return err
}

func (v Variable) typeName() string {
	switch {
	case v.Kind != "":
		return v.Kind
	case v.Text && v.Format.Kind == sample.Float:
		return "numbers"
	case v.Text:
		return "integers"
	}
	return v.Format.String()
}

// array returns the chosen samples: one candidate, or several end to end.
func (f *File) array(ctx context.Context, r request) (array cube.Array, err error) {
	variables, err := f.list(ctx)
	if err != nil {
		return array, err
	}
	picked, _, err := f.pick(variables, r)
	if err != nil {
		return array, err
	}
	along, err := joinAxis(picked, r)
	if err != nil {
		return array, err
	}
	into := new(spool.Spool)
	var parts []cube.Values
	for i, c := range picked {
		part, err := c.load(ctx, into)
		if err != nil {
			_ = into.Close()
			return array, err
		}
		if parts = append(parts, part.Values); i == 0 || array.Note == "" {
			array = part
		}
	}
	array.Closer = into
	switch first := picked[0]; {
	case len(picked) > 1:
		block := array.Shape[along:]
		if array.ColumnMajor {
			block = array.Shape[:along+1]
		}
		array.Values, array.Part = cube.Joined{Parts: parts, Block: int64(cube.Count(block))}, array.Shape[along]
		array.Shape[along] *= len(parts)
		array.Note = cube.Notes("reading "+names(picked)+" one after another (--variable chooses one)", array.Note)
	case first.form == asIQ:
		array.Note = cube.Notes(fmt.Sprintf("taking %s as I and %s as Q", first.parts[0].Name, first.parts[1].Name), array.Note)
	case first.form == asChannels:
		array.Note = cube.Notes("taking "+names(first.channels)+" as the channels, in that order", array.Note)
	case r.variable != first.Name && len(variables) > 1:
		array.Note = cube.Notes("reading the variable "+first.Name, array.Note)
	}
	return array, nil
}

// joinAxis returns the axis along which several arrays are read in turn.
func joinAxis(picked []candidate, r request) (int, error) {
	shape, along := picked[0].Shape, r.along
	switch long := cube.LongAxes(shape); {
	case len(picked) == 1:
		return 0, nil
	case r.named == len(shape):
	case r.named == 0 && len(long) == 2 && long[0] != long[1]:
		along = slices.Index(shape, slices.Max(shape))
	default:
		along = -1
	}
	if along < 0 || slices.Max(shape) > math.MaxInt/len(picked) {
		return 0, source.Mismatch("the file holds %s; choose one with --variable, "+
			"or to read them in turn name a snapshot or pulse axis with --axes", describe(picked))
	}
	return along, nil
}

var frameName = regexp.MustCompile(`(?i)frames?$`)

func (c candidate) load(ctx context.Context, into *spool.Spool) (a cube.Array, err error) {
	if c.form == asChannels {
		arrays, names := make([]cube.Array, len(c.channels)), make([]string, len(c.channels))
		for i, channel := range c.channels {
			names[i] = channel.Name
			if arrays[i], err = channel.load(ctx, into); err != nil {
				return a, err
			}
		}
		return cube.Stack(arrays, names)
	}
	a = cube.Array{
		Shape: slices.Clone(c.Shape), ColumnMajor: c.ColumnMajor, Stored: c.Format, Text: c.Text, Real: !c.isComplex(),
		PairsByDefault: c.Text && len(cube.LongAxes(c.Shape)) == 2, Framed: frameName.MatchString(c.parts[0].Name),
	}
	if a.Values, a.Note, err = c.parts[0].Load(ctx, into); err != nil || c.form != asIQ {
		return a, err
	}
	q, note, err := c.parts[1].Load(ctx, into)
	a.Values, a.Note = cube.Complex(a.Values, q), cmp.Or(a.Note, note)
	return a, err
}

// leaf returns the last part of a name.
func leaf(name string) string {
	name = path.Base(name)
	return name[strings.LastIndex(name, ".")+1:]
}
