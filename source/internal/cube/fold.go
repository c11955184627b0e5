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

// fold splits a layout's snapshot axis into pulses of cells, and says how. part is Array.Part.
func fold(l layout, part int, o *source.Options) (_ layout, note string, err error) {
	if !l.has(source.Snapshot) || l.has(source.Pulse) || l.has(source.Cell) {
		return l, "", source.Mismatch("only rows of channels can be folded into pulses, and the file's axes are %s; "+
			"check input.axes, and leave input.fold unset for a cube", l.axes())
	}
	total, rows := l.size(source.Snapshot), o.Range.Fold
	whole := cmp.Or(part, total)
	switch {
	case rows > whole:
		return l, "", source.Mismatch("input.fold is %d, but the array has only %d rows; lower it", rows, whole)
	case rows > 0 && part%rows != 0:
		return l, "", source.Mismatch("input.fold is %d, which does not divide the %d rows of each array; correct it", rows, part)
	case rows > 0:
	case o.Pulses == 0:
		return l, "", source.Mismatch("the space-time domain and range.processing need pulses of range cells, and the file has plain rows; " +
			"give input.fold, the rows in a pulse, or pulses.count, the pulses in the file")
	case whole%o.Pulses != 0:
		return l, "", source.Mismatch("%d rows do not fold into the %d pulses of pulses.count; correct it, or give input.fold, the rows in a pulse",
			whole, o.Pulses)
	default:
		rows = whole / o.Pulses
	}
	note = fmt.Sprintf("folded into %s of %s", text.Count(total/rows, "pulse"), text.Count(rows, "sample"))
	if spare := total % rows; spare > 0 {
		note += ", with " + text.Count(spare, "row") + " left out at the end, so check input.fold"
	}
	return l.split(source.Snapshot, source.Pulse, source.Cell, rows), note, nil
}
