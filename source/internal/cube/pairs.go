package cube

import (
	"fmt"
	"slices"
	"strings"

	"beamtop/internal/cmat"
	"beamtop/internal/text"
	"beamtop/source"
	"beamtop/source/internal/sample"
)

// view is an array as named axes of samples, with any I and Q joined.
type view struct {
	layout
	values Values
	real   bool
	// guessedPairs means that nothing said that the samples are I and Q.
	guessedPairs bool
	notes        []string
}

func newView(a Array, o *source.Options) (view, error) {
	pairing, err := pairingOf(a, o)
	if err != nil {
		return view{}, err
	}
	l, guess, err := nameAxes(a, o)
	if err != nil {
		return view{}, err
	}
	v := view{layout: l, values: a.Values, real: a.Real, guessedPairs: a.PairedByGuess, notes: []string{guess}}
	long := LongAxes(a.Shape)
	endsInTwo := len(long) > 2 && long[len(long)-1] == 2 && !a.Stacked
	// Two real range cells are of no use to anyone, and I and Q are often saved so.
	asCells := endsInTwo && len(o.Axes) > 0 && o.Axes[len(o.Axes)-1] == source.Cell && l.size(source.Cell) == 2
	if a.Real && !l.has(source.IQ) && pairing.Pairs(a.PairsByDefault || asCells) {
		if err := v.pairNeighbours(pairing == ""); err != nil {
			return v, err
		}
	}
	if v.has(source.IQ) {
		return v, v.joinIQ(pairing)
	}
	if a.Real && pairing == "" && endsInTwo {
		v.notes = append(v.notes, "the last axis has length 2 (if it is I and Q, name it iq, as in --axes "+joinAxes(startAxes(a))+")")
	}
	return v, nil
}

// pairingOf returns the pairing that the options ask for. A datatype must agree with what the file says of itself.
func pairingOf(a Array, o *source.Options) (source.Pairing, error) {
	if o.Datatype == "" || a.Stored == (sample.Format{}) && !a.Text {
		return o.Pairing, nil
	}
	named, err := sample.ParseDatatype(o.Datatype)
	switch stored := a.Stored; {
	case err != nil:
		return "", source.Mismatch("%v", err)
	case a.Text:
		return "", source.Mismatch("input.datatype is %s, but the file holds its numbers as text; leave --datatype out", o.Datatype)
	case named.Kind != stored.Kind || named.Width != stored.Width || stored.Width > 1 && named.BigEndian != stored.BigEndian || !named.Complex && !a.Real:
		remedy := "leave --datatype out, since it is for samples with no header"
		if named.Kind == sample.Signed && stored.Kind != sample.Signed && a.FullScale == 0 {
			remedy += fmt.Sprintf(", and set input.signed_bits=%d if signed samples were saved as unsigned", 8*named.Width)
		}
		return "", source.Mismatch("input.datatype is %s, but the file says that it holds %v; %s", o.Datatype, stored, remedy)
	case o.Pairing != "":
		return o.Pairing, nil
	case named.Complex:
		return source.Paired, nil
	}
	return source.Unpaired, nil
}

// pairNeighbours splits an iq axis from the one along which I and Q would take turns. Where that is a guess, an odd length leaves them real.
func (v *view) pairNeighbours(guessing bool) error {
	along := v.pairedAxis()
	switch noun := string(along.axis); {
	case guessing && (along.size%2 != 0 || along.axis == source.Snapshot):
		return nil
	case along.size%2 != 0:
		return source.Mismatch("input.real = false, or a complex datatype, pairs neighbours as I and Q, and the array has %s, an odd number; "+
			"leave it unset, or check input.axes", text.Count(along.size, noun))
	case guessing:
		v.guessedPairs = true
		v.notes = append(v.notes, fmt.Sprintf("taking the %d real %ss as %s (give --real if each is a real signal)",
			along.size, noun, text.Count(along.size/2, "I/Q pair")))
	default:
		v.notes = append(v.notes, fmt.Sprintf("taking the %d real %ss as %s", along.size, noun, text.Count(along.size/2, "I/Q pair")))
	}
	v.layout = v.split(along.axis, along.axis, source.IQ, 2)
	return nil
}

// pairedAxis returns the values of a snapshot, or in a cube the cells unless the channels vary faster.
func (v *view) pairedAxis() dimension {
	order := []source.Axis{source.Cell, source.Channel, source.Pulse, source.Snapshot}
	if v.along(source.Channel).stride == 1 && v.size(source.Channel)%2 == 0 && v.size(source.Cell) != 2 {
		return v.along(source.Channel)
	}
	for _, axis := range order {
		if v.size(axis) > 1 {
			return v.along(axis)
		}
	}
	return v.along(source.Snapshot)
}

// joinIQ makes complex values of the iq axis.
func (v *view) joinIQ(pairing source.Pairing) error {
	switch iq := v.along(source.IQ); {
	case !v.real:
		return source.Mismatch("input.axes names an iq axis, but the array is already complex; leave iq out")
	case pairing == source.Unpaired:
		return source.Mismatch("input.axes names an iq axis, but the samples are said to be real; leave out iq, or --real")
	case iq.size != 2:
		return source.Mismatch("the iq axis has length %d, and I and Q make 2; check the order of input.axes, which names %s",
			iq.size, strings.ReplaceAll(joinAxes(v.axes()), ",", ", "))
	default:
		v.values, v.real, v.layout = &pairedValues{stored: v.values, run: iq.stride}, false, v.replaced(source.IQ).packed()
		return nil
	}
}

// pairedValues joins real values that are stored as a run of I and then a run of Q, in turn.
type pairedValues struct {
	stored Values
	run    int64
	parts  []complex128
}

// ReadValues implements Values.
func (p *pairedValues) ReadValues(dst []complex128, first int64) error {
	const maxPart = 1 << 14
	for len(dst) > 0 {
		within := first % p.run
		part, place := dst[:min(len(dst), maxPart)], 2*first-within
		var err error
		if p.run < maxPart/16 {
			err = p.readShortRuns(part, place-within, int(within))
		} else {
			part = part[:min(int64(len(part)), p.run-within)]
			p.parts, err = readParts(part, p.parts, p.stored, p.stored, place, place+p.run)
		}
		if err != nil {
			return err
		}
		dst, first = dst[len(part):], first+int64(len(part))
	}
	return nil
}

// readShortRuns reads whole runs from a stored index, and passes over some values of the first.
func (p *pairedValues) readShortRuns(dst []complex128, start int64, skip int) error {
	run := int(p.run)
	p.parts = cmat.Resize(p.parts, (skip+len(dst)+run-1)/run*2*run)
	err := p.stored.ReadValues(p.parts, start)
	at, left := skip, run-skip
	for k := range dst {
		dst[k] = complex(real(p.parts[at]), real(p.parts[at+run]))
		at, left = at+1, left-1
		if left == 0 {
			at, left = at+run, run
		}
	}
	return err
}

// readParts fills dst from real values of I and of Q. It returns scratch, for use again.
func readParts(dst, scratch []complex128, i, q Values, firstI, firstQ int64) ([]complex128, error) {
	if err := i.ReadValues(dst, firstI); err != nil {
		return scratch, err
	}
	for part := range slices.Chunk(dst, 1<<14) {
		scratch = cmat.Resize(scratch, len(part))
		if err := q.ReadValues(scratch, firstQ); err != nil {
			return scratch, err
		}
		for k, z := range scratch {
			part[k] = complex(real(part[k]), real(z))
		}
		firstQ += int64(len(part))
	}
	return scratch, nil
}
