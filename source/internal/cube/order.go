package cube

import (
	"slices"

	"beamtop/internal/setting"
	"beamtop/source"
)

// orderSnapshots lists the snapshots of the training cells, then the others.
func (p *plan) orderSnapshots(box layout, value source.Axis, o *source.Options) error {
	other, chosen := source.Pulse, []int(nil)
	switch {
	case value == source.Pulse:
		other, chosen = source.Channel, o.Channels
	case p.pulses > 0:
		chosen = []int{0} // a snapshot starts at the first pulse and spans the rest
	}
	others, err := choose(box, other, chosen, setting.InputChannels)
	if err != nil {
		return err
	}
	ranged := box
	if p.ranging != nil {
		ranged = layout{[]source.Axis{source.Cell}, []int{p.ranging.Cells()}}
	}
	cells, err := choose(ranged, source.Cell, o.Cells, setting.InputCells)
	if err != nil {
		return err
	}
	if err := checkIndices(ranged, source.Cell, o.TrainingCells, setting.DwellTrainingCells); err != nil {
		return err
	}
	heldOut := make(map[int]bool, len(cells))
	for _, cell := range cells {
		heldOut[cell] = true
	}
	for _, cell := range o.TrainingCells {
		if !heldOut[cell] {
			return source.Mismatch("dwell.training_cells names cell %d, which is not among the %d cells in use", cell, len(cells))
		}
		heldOut[cell] = false
	}
	add := func(cells []int) int {
		for _, i := range others {
			for _, cell := range cells {
				p.starts = append(p.starts, i*box.stride(other)+cell*box.stride(source.Cell))
			}
			if box.has(source.Cell) {
				p.cells = append(p.cells, cells...)
			}
		}
		return len(p.starts)
	}
	p.training = add(o.TrainingCells)
	p.count = add(slices.DeleteFunc(cells, func(cell int) bool { return !heldOut[cell] }))
	return nil
}

// choose returns a copy of the chosen indices of an axis, or all of them.
func choose(l layout, axis source.Axis, chosen []int, key string) ([]int, error) {
	if len(chosen) > 0 {
		return slices.Clone(chosen), checkIndices(l, axis, chosen, key)
	}
	all := make([]int, l.size(axis))
	for i := range all {
		all[i] = i
	}
	return all, nil
}

// checkIndices refuses an index that the axis lacks, and a repeat, whose snapshots would count twice.
func checkIndices(l layout, axis source.Axis, indices []int, key string) error {
	seen := make([]bool, l.size(axis))
	for _, i := range indices {
		switch {
		case i < 0 || i >= len(seen):
			return source.Mismatch("%s names %s %d, but the file has %ss 0 to %d", key, axis, i, axis, len(seen)-1)
		case seen[i]:
			return source.Mismatch("%s names %s %d twice; name it once", key, axis, i)
		}
		seen[i] = true
	}
	return nil
}
