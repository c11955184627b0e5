package sigmf

import (
	"errors"
	"fmt"
	"slices"

	"beamtop/radar"
	"beamtop/source"
)

// maxCells is more cells than a dwell can hold.
const maxCells = radar.MaxDwellBytes / 16

// CellRuns gives each snapshot's range cell, as runs of a first cell and a count.
type CellRuns [][2]Count

// RunsOf returns the runs of a dwell's cells, or nil if it has none.
func RunsOf(cells []int) (runs CellRuns) {
	for i, cell := range cells {
		if i == 0 || cell != cells[i-1]+1 {
			runs = append(runs, [2]Count{Count(cell), 0})
		}
		runs[len(runs)-1][1]++
	}
	return runs
}

func (runs CellRuns) expand() (cells []int) {
	for _, run := range runs {
		for i := range run[1] {
			cells = append(cells, int(run[0]+i))
		}
	}
	return cells
}

// check refuses a description that contradicts itself or the recording's channels.
func (d *Dwell) check(channels int) error {
	var covered Count
	for _, run := range d.Cells {
		if run[0] > maxCells || run[1] > maxCells-run[0] {
			return fmt.Errorf("has cells past the limit of %d", maxCells)
		}
		covered += run[1]
	}
	switch {
	case d.Snapshots < 1 || d.Training > d.Snapshots:
		return fmt.Errorf("trains on %d of %d snapshots", d.Training, d.Snapshots)
	case len(d.Cells) > 0 && covered != d.Snapshots:
		return fmt.Errorf("gives the cells of %d snapshots, and has %d", covered, d.Snapshots)
	case d.Fold > 0 && (d.Snapshots%d.Fold != 0 || len(d.Cells) > 0 || d.Pulses > 0):
		return fmt.Errorf("is folded by %d, but is not whole pulses of plain rows", d.Fold)
	case d.Pulses > 0 && Count(channels)%d.Pulses != 0:
		return fmt.Errorf("has %d pulses, which do not divide its %d channels", d.Pulses, channels)
	}
	return nil
}

// fits refuses options that a stretch cannot meet, as it was recorded. An empty domain is any.
func (s shape) fits(o *source.Options) error {
	switch {
	case s.pulses == 0 && o.Domain == radar.SpaceTime:
		return source.Mismatch("the recording was not made in the space-time domain; leave domain unset, or record its source again")
	case s.pulses > 0 && o.Domain != "" && o.Domain != radar.SpaceTime:
		return source.Mismatch("the recording holds space-time snapshots; set domain = space-time")
	case s.pulses > 0 && o.Pulses != 0 && Count(o.Pulses) != s.pulses:
		return source.Mismatch("pulses.count is %d, but each recorded snapshot has %d pulses; leave it unset", o.Pulses, s.pulses)
	case len(s.cells) == 0 && len(o.Cells)+len(o.TrainingCells) > 0:
		return source.Mismatch("input.cells and dwell.training_cells need range cells, and the recording has none; leave them unset, or give input.fold")
	case len(s.cells) > 0 && o.Snapshots != 0 && Count(o.Snapshots) != s.snapshots:
		return source.Mismatch("dwell.snapshots is %d, but the recorded range cells make dwells of %d; leave it unset", o.Snapshots, s.snapshots)
	}
	return nil
}

// chooseCells keeps the snapshots of the cells that options choose, in their recorded order but with the training cells first.
func chooseCells(d *radar.Dwell, o *source.Options) error {
	held := map[int]int{}
	for _, cell := range d.Cells {
		held[cell]++
	}
	for _, count := range held {
		if count != held[d.Cells[0]] || d.Pulses > 0 && count > 1 {
			return errors.New("beamtop:dwell must give every cell as many snapshots, and one in space-time; correct or remove it")
		}
	}
	if len(o.Cells)+len(o.TrainingCells) == 0 {
		return nil
	}
	used, trains := setOf(o.Cells), setOf(o.TrainingCells)
	for _, cell := range slices.Concat(o.Cells, o.TrainingCells) {
		if held[cell] == 0 || len(used) > 0 && !used[cell] {
			return source.Mismatch("cell %d is not among the recorded cells in use; check input.cells and dwell.training_cells", cell)
		}
	}
	chosen, cells := radar.Snapshots{N: d.N}, []int(nil)
	take := func(wanted func(cell int) bool) {
		for k, cell := range d.Cells {
			if wanted(cell) {
				chosen.Data, cells = append(chosen.Data, d.At(k)...), append(cells, cell)
			}
		}
	}
	take(func(cell int) bool { return trains[cell] })
	training := len(cells)
	take(func(cell int) bool { return !trains[cell] && (len(used) == 0 || used[cell]) })
	training, err := o.SplitCells(len(cells), training)
	d.Snapshots, d.Cells, d.Training = chosen, cells, training
	for i := range d.Gaps {
		d.Gaps[i].At = 0 // its place is lost in the new order
	}
	return err
}

func setOf(cells []int) map[int]bool {
	set := make(map[int]bool, len(cells))
	for _, cell := range cells {
		set[cell] = true
	}
	return set
}
