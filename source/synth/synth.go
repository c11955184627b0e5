// Package synth draws dwells from a synthetic scene.
package synth

import (
	"context"
	"math/rand/v2"
	"slices"

	"beamtop/radar"
	"beamtop/source"
)

// Generator is an endless source. A dwell depends only on the options and its
// index. The zero value is ready to use.
type Generator struct {
	next    int
	options *source.Options
	dwell   radar.Dwell
	status  source.Status
}

// leastSnapshots holds out enough for a small array's SINR to be estimated.
const leastSnapshots = 64

// Next implements source.Source.
func (g *Generator) Next(_ context.Context, options *source.Options) (*radar.Dwell, error) {
	dwell, err := g.Dwell(g.next, options)
	if err == nil {
		if g.status.Sync = source.SyncUnknown; options.Scene.Suffers(radar.Unsynced, g.next) {
			g.status.Sync = source.Unsynced
		}
		if options.Scene.Suffers(radar.DataLoss, g.next) {
			g.status.LostUpstream++
		}
		g.next++
	}
	return dwell, err
}

// Dwell returns the dwell with the given index, valid until the next call.
// Unless the options say otherwise it has 4N snapshots or leastSnapshots, and half of them train.
func (g *Generator) Dwell(index int, options *source.Options) (*radar.Dwell, error) {
	n, count := options.Manifold.N(), options.Snapshots
	cells, err := cellsOf(options)
	switch {
	case err != nil:
		return nil, err
	case cells != nil:
		count = len(cells)
	case count > 0:
	case options.Training > 0:
		count = 2 * options.Training
	default:
		count = max(4*n, leastSnapshots)
	}
	if err := radar.CheckSize(n, count); err != nil {
		return nil, source.Mismatch("dwell.snapshots: %v", err)
	}
	training := len(options.TrainingCells)
	if training == 0 {
		if training, err = options.Split(count); err != nil {
			return nil, err
		}
	}
	truth := g.dwell.Truth
	if options != g.options || options.Scene.Moves() {
		g.options, truth = options, options.Scene.At(options.Manifold, options.Look, index)
	}
	g.dwell = radar.Dwell{Snapshots: g.dwell.Snapshots, Training: training, Cells: cells, Truth: truth}
	if options.Domain == radar.SpaceTime {
		g.dwell.Pulses = n / len(options.Manifold.Array())
	}
	g.dwell.Resize(n, count)
	rng := rand.New(rand.NewPCG(options.Scene.Seed, scramble(index)))
	if cells == nil {
		truth.Draw(g.dwell.Snapshots, rng)
	} else {
		truth.DrawCells(g.dwell.Snapshots, cells, rng)
	}
	dwell := g.dwell
	if err := inject(&dwell, options.Scene.Faults, index, rng); err != nil {
		return nil, err
	}
	return &dwell, nil
}

// cellsOf returns the range cells in use, those that train first, or nil if the scene has none.
func cellsOf(o *source.Options) ([]int, error) {
	total, named := o.Scene.Cells, slices.Concat(o.TrainingCells, o.Cells)
	switch {
	case o.Range.Key() != "":
		return nil, source.Mismatch("%s is for raw samples in a file; a scene has none", o.Range.Key())
	case total == 0 && len(named)+len(o.Scene.Movers)+len(o.Scene.Edges) > 0:
		return nil, source.Mismatch("cells, movers and clutter edges need a scene with range cells; set scene.cells")
	case total == 0:
		return nil, nil
	case len(named) > 0 && slices.Max(named) >= total:
		return nil, source.Mismatch("cell %d is named, but scene.cells gives 0 to %d", slices.Max(named), total-1)
	}
	used, cells := make([]bool, total), slices.Clone(o.TrainingCells)
	for cell := range used {
		used[cell] = len(o.Cells) == 0
	}
	for _, cell := range o.Cells {
		used[cell] = true
	}
	for _, cell := range cells {
		used[cell] = false
	}
	for cell, wanted := range used {
		if wanted {
			cells = append(cells, cell)
		}
	}
	if o.Snapshots > 0 && o.Snapshots != len(cells) {
		return nil, source.Mismatch("dwell.snapshots is %d, but the scene has %d cells; leave it unset", o.Snapshots, len(cells))
	}
	return cells, nil
}

// scramble spreads neighbouring indices over the generator's state, so that their streams are unrelated.
func scramble(index int) uint64 { return rand.NewPCG(uint64(index), 1).Uint64() }

// Status implements source.Source.
func (g *Generator) Status() source.Status { return g.status }

// Close implements source.Source.
func (g *Generator) Close() error { return nil }
