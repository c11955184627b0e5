package cube

import (
	"cmp"
	"fmt"
	"slices"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
)

// Folds reports whether options ask for the rows of a two-axis file to be folded into pulses.
func Folds(o *source.Options) bool {
	return o.Range.Fold > 0 || (o.Domain == radar.SpaceTime || o.Range.Processes()) && !slices.Contains(o.Axes, source.Cell)
}

// folding is how rows were folded, and is zero if they were not.
type folding struct {
	// rows make a pulse, and spare ones are left at the end.
	rows, spare int
}

// fold splits a layout's snapshot axis into pulses of cells. part is Array.Part.
func fold(l layout, part int, o *source.Options) (layout, folding, error) {
	if len(l.axes) != 2 || !l.has(source.Snapshot) || !l.has(source.Channel) {
		return l, folding{}, source.Mismatch("only rows of channels can be folded into pulses, and the file's axes are %s; "+
			"check input.axes, and leave input.fold unset for a cube", l.axes)
	}
	total, rows := l.size(source.Snapshot), o.Range.Fold
	whole := cmp.Or(part, total)
	switch {
	case rows > whole:
		return l, folding{}, source.Mismatch("input.fold is %d, but the array has only %d rows; lower it", rows, whole)
	case rows > 0 && part%rows != 0:
		return l, folding{}, source.Mismatch("input.fold is %d, which does not divide the %d rows of each array; correct it", rows, part)
	case rows > 0:
	case o.Pulses == 0:
		return l, folding{}, source.Mismatch("the space-time domain and range.processing need pulses of range cells, and the file has plain rows; " +
			"give input.fold, the rows in a pulse, or pulses.count, the pulses in the file")
	case whole%o.Pulses != 0:
		return l, folding{}, source.Mismatch("%d rows do not fold into the %d pulses of pulses.count; correct it, or give input.fold, the rows in a pulse",
			whole, o.Pulses)
	default:
		rows = whole / o.Pulses
	}
	i := slices.Index(l.axes, source.Snapshot)
	return layout{
		slices.Replace(l.axes, i, i+1, source.Pulse, source.Cell),
		slices.Replace(l.sizes, i, i+1, total/rows, rows),
	}, folding{rows, total % rows}, nil
}

func (f folding) note(pulses int) string {
	note := fmt.Sprintf("folded into %s of %s", text.Count(pulses, "pulse"), text.Count(f.rows, "sample"))
	if f.spare > 0 {
		note += ", with " + text.Count(f.spare, "row") + " left out at the end, so check input.fold"
	}
	return note
}
