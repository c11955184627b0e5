package cube

import (
	"fmt"
	"math"
	"slices"

	"beamtop/internal/text"
	"beamtop/source"
)

// Complex returns the values whose real parts are those of i, and whose imaginary parts are those of q.
func Complex(i, q Values) Values { return &parted{i: i, q: q} }

type parted struct {
	i, q    Values
	scratch []complex128
}

// ReadValues implements Values.
func (p *parted) ReadValues(dst []complex128, first int64) (err error) {
	p.scratch, err = readParts(dst, p.scratch, p.i, p.q, first, first)
	return err
}

// Joined reads arrays of one shape as if they lay end to end along one axis.
type Joined struct {
	Parts []Values
	// Block counts one part's values along that axis and those that vary faster.
	Block int64
}

// ReadValues implements Values.
func (j Joined) ReadValues(dst []complex128, first int64) error {
	for parts := int64(len(j.Parts)); len(dst) > 0; {
		block, within := first/j.Block, first%j.Block
		n := min(int64(len(dst)), j.Block-within)
		if err := j.Parts[block%parts].ReadValues(dst[:n], block/parts*j.Block+within); err != nil {
			return err
		}
		dst, first = dst[n:], first+n
	}
	return nil
}

// Stack returns the array whose channels are some others, which have names. It ends with the shortest, and closes none of them.
func Stack(channels []Array, names []string) (Array, error) {
	first := channels[0]
	stack, shape := first, LongAxes(first.Shape)
	stack.Note, stack.Closer, stack.PairsByDefault, stack.ColumnMajor = "", nil, false, first.ColumnMajor && len(shape) > 1
	var parts []Values
	var notes []string
	for i, a := range channels {
		differ := func(what string) error {
			return source.Mismatch("%s and %s differ in %s, so they are not the channels of one array; check the names", names[0], names[i], what)
		}
		switch long := LongAxes(a.Shape); {
		case len(long) == 0 || slices.Contains(a.Shape, 0):
			return stack, source.Mismatch("%s holds too few samples to be a channel; check the names", names[i])
		case a.Real != first.Real || a.FullScale != first.FullScale:
			return stack, differ("their type of number")
		case a.SampleRate != first.SampleRate:
			return stack, differ("sample rate")
		case len(long) != len(shape) || len(long) > 1 && (!slices.Equal(long, shape) || a.ColumnMajor != first.ColumnMajor):
			return stack, differ("shape or memory order")
		case long[0] != shape[0]:
			shape[0] = min(shape[0], long[0])
			stack.Note = fmt.Sprintf("the channels differ in length, so each is cut to the shortest, of %s", text.Count(shape[0], "sample"))
		}
		if parts = append(parts, a.Values); a.Note != "" && !slices.Contains(notes, a.Note) && len(notes) < 3 {
			notes = append(notes, a.Note)
		}
	}
	if Count(shape)*float64(len(parts)) > math.MaxInt64/16 {
		return stack, source.Mismatch("the channels hold too many values; check the names")
	}
	stack.Values, stack.Note = Joined{parts, int64(Count(shape))}, Notes(append(notes, stack.Note)...)
	stack.Stacked, stack.Axes, stack.Shape = true, nil, slices.Insert(slices.Clone(shape), 0, len(parts))
	switch {
	case len(shape) == 1:
		stack.Axes = []source.Axis{source.Channel, source.Snapshot}
	case stack.ColumnMajor:
		stack.Shape = slices.Concat(shape, []int{len(parts)})
	}
	return stack, nil
}

// AsChannel returns a file's array as one channel. Two real columns are its I and Q, unless the pairing says otherwise.
func (a Array) AsChannel(pairing source.Pairing) (Array, error) {
	shape := LongAxes(a.Shape)
	isPair := a.Real && pairing != source.Unpaired && len(shape) == 2 && slices.Min(shape) == 2 && slices.Max(shape) > 2
	if i := slices.Index(a.Axes, source.Channel); i >= 0 && a.Shape[i] > 1 && (!isPair || !a.PairsByDefault) {
		return a, source.Mismatch("it holds %d channels, and each of several files must hold one; open it alone", a.Shape[i])
	}
	if !isPair {
		return a, nil
	}
	run := int64(1)
	if (shape[0] == 2) != a.ColumnMajor {
		run = int64(slices.Max(shape))
	}
	a.Shape, a.Axes, a.Values = []int{slices.Max(shape)}, nil, &pairedValues{stored: a.Values, run: run}
	a.Real, a.PairedByGuess = false, pairing == ""
	a.Note = Notes(a.Note, "taking the two real columns of each file as I and Q")
	return a, nil
}
