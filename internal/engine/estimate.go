package engine

import (
	"context"

	"beamtop/internal/budget"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/catalog"
	"beamtop/source/synth"
)

// outline is a dwell without its samples.
type outline struct {
	budget.Shape
	pulses  int
	carrier float64
	cells   []int
}

// estimate returns what a dwell costs once the source has given it.
func (o outline) estimate(s *presets.Settings) (budget.Estimate, error) {
	layout, err := s.LayoutOf(o.Values, o.pulses, o.carrier)
	if err != nil {
		return nil, err
	}
	e := budget.Dwell(s, &layout, o.Shape)
	if o.cells == nil {
		return e, nil
	}
	m, index := layout.Manifold, indexCells(o.cells)
	bank := planDopplerBank(s, m)
	plan := planTraining(s, m.N(), o.cells[:o.Training], index, bank.costly, 1)
	return append(e, budget.Detection(s, budget.Bank{
		N: m.N(), Rows: len(bank.looks), Cells: len(index.cells), Snapshots: o.Snapshots,
		Blocks: ceilDiv(len(index.cells), plan.block), Trainings: plan.trainings(index), Window: plan.window * plan.pool.looks(),
		Filter: bank.selected, OtherFilter: bank.others,
	})...), nil
}

// estimateScene returns what a dwell of the generator costs, which is known before one is drawn.
func estimateScene(s *presets.Setup) (budget.Estimate, error) {
	m, options := s.Scene.Manifold, s.Settings.SourceOptions()
	if options.Scene.FMCW != nil {
		return nil, nil // its frames are checked as a file's are
	}
	options.Manifold = m
	rate := options.Scene.SampleRate
	count, training, cells, err := synth.Size(budget.BandOf(s.Settings).Request(options, rate, m.N()))
	if err != nil {
		return nil, err
	}
	shape := budget.Shape{Values: m.N(), Snapshots: count, Training: training, SampleRate: rate, Synthetic: true}
	e, err := outline{shape, pulsesOf(m), s.Scene.Carrier, cells}.estimate(s.Settings)
	return append(e, budget.Scene(s.Settings, m, count)...), err
}

func pulsesOf(m *radar.Manifold) int { return m.N() / max(len(m.Array()), 1) }

// estimateKey is what the estimate of a source's dwell depends on.
type estimateKey struct {
	settings *presets.Settings
	shape    budget.Shape
}

// checkBudget refuses a dwell of a file or a link that is too much for the settings. A scene's was checked with its setup.
func (e *Engine) checkBudget(s *presets.Settings, raw *radar.Dwell) error {
	key := estimateKey{s, budget.Shape{Values: raw.N, Snapshots: raw.Len(), Training: raw.Training, SampleRate: raw.SampleRate}}
	if key == e.checked || e.source.Class == catalog.Synthetic && s.Scene.FMCW == nil {
		return nil
	}
	estimate, err := outline{key.shape, raw.Pulses, raw.Carrier, raw.Cells}.estimate(key.settings)
	if raw.Cells != nil {
		// The cells are cut from a block of whole pulses. A link's fold holds two more.
		blocks := 1
		if e.source.Class == catalog.Live {
			blocks = 3
		}
		estimate = append(estimate, budget.Samples(raw.N, raw.Len(), blocks))
	}
	if err == nil {
		err = estimate.Check()
	}
	if err == nil {
		e.checked, e.setup.estimate = key, estimate
	}
	return err
}

// Estimate returns what a dwell costs, or why it is refused. Unless the source is a scene, that uses up a dwell.
func (e *Engine) Estimate(ctx context.Context) (budget.Estimate, error) {
	if e.source.Class == catalog.Synthetic {
		return e.setup.estimate, nil
	}
	err := e.read(ctx, e.stream.Next)
	return e.setup.estimate, err
}
