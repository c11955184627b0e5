// Package synth draws dwells from a synthetic scene.
package synth

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"beamtop/internal/setting"
	"beamtop/radar"
	"beamtop/source"
)

// Generator is an endless source. A dwell depends only on the options and its
// index. The zero value is ready to use.
type Generator struct {
	// options are those given, with a manifold.
	given, options *source.Options

	next        int
	storage     radar.Snapshots
	scene       sceneState
	status      source.Status
	sweepCutter sweepCutter
}

// sceneState is a scene as it stands in some dwells.
type sceneState struct {
	options *source.Options
	// started counts the faults that have started.
	started int
	// drawn is what the samples are drawn from, and truth describes them after the delays, if anything can.
	drawn, truth *radar.Truth
	// advances holds the negative of each channel's delay, or is nil.
	advances []float64
}

// sceneAt returns the scene in a dwell. Its truths keep their addresses for as long as it stays the same.
func (g *Generator) sceneAt(index int, options *source.Options) sceneState {
	started, sound := 0, options.Scene
	for _, fault := range sound.Faults {
		if index >= fault.From {
			started++
		}
	}
	sound.Faults = nil
	if options == g.scene.options && started == g.scene.started && !sound.Moves() {
		return g.scene
	}
	m := options.Manifold
	s := sceneState{options: options, started: started, drawn: options.Scene.At(m, options.Look, index)}
	s.truth, s.advances = s.drawn, advances(options.Scene.InDwell(m, options.Look, index).Delays, m.N())
	if s.advances != nil {
		s.truth = s.drawn.Aligned(s.advances)
	}
	if len(sound.Stations) > 0 {
		s.truth = nil
	}
	g.scene = s
	return s
}

// minSnapshots holds out enough for a small array's SINR to be estimated.
const minSnapshots = 64

// Next implements source.Source.
func (g *Generator) Next(_ context.Context, options *source.Options) (*radar.Dwell, error) {
	dwell, err := g.Dwell(g.next, options)
	if err == nil {
		g.status.Sync = source.SyncUnknown
		if g.options.Scene.Suffers(radar.Unsynced, g.next) {
			g.status.Sync = source.Unsynced
		}
		if g.options.Scene.Suffers(radar.DataLoss, g.next) {
			g.status.LostUpstream++
		}
		g.next++
	}
	return dwell, err
}

// Size returns how many snapshots a dwell has, how many of them train, and the range cell of each if there are cells.
// Unless the options say otherwise it has 4N snapshots or minSnapshots, and half of them train.
// With stations it lasts as long as the scene's dwell rate allows.
func Size(options *source.Options) (count, training int, cells []int, err error) {
	if options, err = withManifold(options); err != nil {
		return 0, 0, nil, err
	}
	n, count := options.Manifold.N(), options.Snapshots
	if err := checkStations(options); err != nil {
		return 0, 0, nil, err
	}
	cells, err = cellsOf(options)
	switch {
	case err != nil:
		return 0, 0, nil, err
	case cells != nil:
		count = len(cells)
	case count > 0:
	case options.Training > 0:
		count = 2 * options.Training
	case len(options.Scene.Stations) > 0:
		count = max(realTimeSize(&options.Scene), options.AtLeast)
	default:
		count = max(4*n, minSnapshots, options.AtLeast)
	}
	if err := radar.CheckSize(n, count); err != nil {
		key := setting.DwellSnapshots
		if cells != nil {
			key = setting.SceneCells
		}
		return 0, 0, nil, source.Mismatch("%s: %v", key, err)
	}
	training = len(options.TrainingCells)
	if training == 0 {
		training, err = options.Split(count)
	}
	return count, training, cells, err
}

// Dwell returns the dwell with the given index, valid until the next call.
func (g *Generator) Dwell(index int, options *source.Options) (*radar.Dwell, error) {
	options, err := g.follow(options)
	if err != nil {
		return nil, err
	}
	if options.Scene.FMCW != nil {
		return g.sweeps(index, options)
	}
	if err := checkChannels(options); err != nil {
		return nil, err
	}
	count, training, cells, err := Size(options)
	if err != nil {
		return nil, err
	}
	n := options.Manifold.N()
	scene := g.sceneAt(index, options)
	g.storage.Resize(n, count)
	dwell := &radar.Dwell{Snapshots: g.storage, Training: training, Cells: cells, Truth: scene.truth}
	if options.Manifold.Domain() == radar.SpaceTime {
		dwell.Pulses = n / len(options.Manifold.Array())
	}
	rng := randomFor(index, options)
	if cells == nil {
		scene.drawn.Draw(dwell.Snapshots, rng)
	} else {
		scene.drawn.DrawCells(dwell.Snapshots, cells, rng)
	}
	if len(options.Scene.Stations) > 0 {
		scene.drawn.AddStations(dwell.Snapshots, int64(index)*int64(count))
		dwell.SampleRate = options.Scene.SampleRate
	}
	if scene.advances != nil {
		if err := g.delay(dwell, scene, index); err != nil {
			return nil, err
		}
	}
	inject(dwell, options, index, math.Sqrt(scene.drawn.Power()), rng)
	return dwell, nil
}

func randomFor(index int, options *source.Options) *rand.Rand {
	return rand.New(rand.NewPCG(options.Scene.Seed, scramble(index)))
}

// checkChannels refuses settings for channels that the scene lacks.
func checkChannels(o *source.Options) error {
	n, scene := o.Manifold.N(), &o.Scene
	for _, fault := range scene.Faults {
		if fault.Channel >= n {
			return source.Mismatch("scene.faults names channel %d, but the scene has 0 to %d", fault.Channel, n-1)
		}
	}
	switch {
	case len(scene.NoiseDB) > n:
		return source.Mismatch("scene.noise_db lists %d channels, but the scene has %d", len(scene.NoiseDB), n)
	case len(scene.Delays) > n:
		return source.Mismatch("scene.delays lists %d channels, but the scene has %d", len(scene.Delays), n)
	case scene.Cells > 0 && (len(scene.Delays) > 0 || scene.Suffers(radar.ChannelDelay, math.MaxInt)):
		return source.Mismatch("a delay needs samples in the order of time, and scene.cells makes range cells; leave one unset")
	}
	return nil
}

// cellsOf returns the range cells in use, those that train first, or nil if the scene has none.
func cellsOf(o *source.Options) ([]int, error) {
	total, named := o.Scene.Cells, slices.Concat(o.TrainingCells, o.Cells)
	switch {
	case o.Range.Key() != "":
		return nil, source.Mismatch("%s is for raw samples, and a scene has those only with both input.fold and --range fft, as in --preset fmcw", o.Range.Key())
	case len(o.Scene.Targets) > 0 || o.Range.Transmitters > 1:
		return nil, source.Mismatch("scene.targets and pulses.transmitters need a scene of sweeps; start from --preset fmcw")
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
