// Package synth draws dwells from a synthetic scene.
package synth

import (
	"context"
	"math/rand/v2"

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
// Unless the options say otherwise it has 4N snapshots, and half of them train.
func (g *Generator) Dwell(index int, options *source.Options) (*radar.Dwell, error) {
	n, count := options.Manifold.N(), options.Snapshots
	switch {
	case count > 0:
	case options.Training > 0:
		count = 2 * options.Training
	default:
		count = 4 * n
	}
	if err := radar.CheckSize(n, count); err != nil {
		return nil, source.Mismatch("dwell.snapshots: %v", err)
	}
	training, err := options.Split(count)
	if err != nil {
		return nil, err
	}
	truth := g.dwell.Truth
	if options != g.options || options.Scene.Moves() {
		g.options, truth = options, options.Scene.At(options.Manifold, options.Look, index)
	}
	g.dwell = radar.Dwell{Snapshots: g.dwell.Snapshots, Training: training, Truth: truth}
	g.dwell.Resize(n, count)
	rng := rand.New(rand.NewPCG(options.Scene.Seed, scramble(index)))
	truth.Draw(g.dwell.Snapshots, rng)
	dwell := g.dwell
	if err := inject(&dwell, options.Scene.Faults, index, rng); err != nil {
		return nil, err
	}
	return &dwell, nil
}

// scramble spreads neighbouring indices over the generator's state, so that their streams are unrelated.
func scramble(index int) uint64 { return rand.NewPCG(uint64(index), 1).Uint64() }

// Status implements source.Source.
func (g *Generator) Status() source.Status { return g.status }

// Close implements source.Source.
func (g *Generator) Close() error { return nil }
