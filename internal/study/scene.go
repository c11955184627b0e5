package study

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"beamtop/adapt"
	"beamtop/internal/budget"
	"beamtop/internal/setting"
	"beamtop/internal/usage"
	"beamtop/presets"
	"beamtop/radar"
)

// receiverSettings have no part in a study that gives a scene straight to the filters.
var receiverSettings = []string{"input.", "noise.", setting.SceneFaults, setting.SceneDelays, setting.DwellSnapshots, setting.DwellRate, setting.DwellTrainingCells}

// scenario is a scene at one size and SIR.
type scenario struct {
	scene    radar.Scene
	manifold *radar.Manifold
	look     radar.Direction
	params   adapt.Params
}

func (o *Options) resolve() (*presets.Settings, error) {
	used := maps.Clone(o.settings)
	maps.DeleteFunc(used, func(name, _ string) bool { return startsWithAny(name, receiverSettings) })
	s, err := presets.Resolve(used)
	if err != nil {
		return nil, usage.Wrap(err)
	}
	return s, nil
}

// sizeKey names the setting that holds N.
func sizeKey(s *presets.Settings) string {
	if s.Domain == radar.Time {
		return setting.PulsesCount
	}
	return setting.ArrayElements
}

func (o *Options) sizes(s *presets.Settings, published ...int) []int {
	size := cmp.Or(len(s.Array.Positions), s.Array.Elements)
	if s.Domain == radar.Time {
		size = s.Pulses
	}
	return choose(o.Sizes, size > 0, size, published...)
}

func (o *Options) sirs(s *presets.Settings, published ...float64) []float64 {
	return choose(o.SIRs, s.Given(setting.SceneSIRDB), s.Scene.SIRDB, published...)
}

// newScenario checks a size, a count of snapshots and a SIR as if they were settings, and that the candidates are not too much for them.
func (o *Options) newScenario(base *presets.Settings, candidates []candidate, n, snapshots int, sir float64) (scenario, error) {
	values := base.Values.Merge(presets.Values{sizeKey(base): fmt.Sprint(n), setting.SceneSIRDB: fmt.Sprint(sir)})
	s, err := presets.Resolve(values)
	if err != nil {
		return scenario{}, usage.Wrap(err)
	}
	layout, err := s.SceneLayout()
	if err != nil {
		return scenario{}, err
	}
	var filters []string
	for _, c := range candidates {
		filters = append(filters, c.costsLike)
	}
	n = layout.Manifold.N()
	if err := radar.CheckSize(n, snapshots); err != nil {
		return scenario{}, usage.Wrap(err)
	}
	// A trial may hold two scenes: one that it draws from, and one that it scores against.
	scene := budget.Scene(s, layout.Manifold, snapshots)
	estimate := slices.Concat(scene, scene, budget.Filters(filters, s.Params, n, snapshots), budget.Estimate{budget.Samples(n, snapshots, 1)})
	if err := o.allow(estimate); err != nil {
		return scenario{}, fmt.Errorf("at N %d and M %d: %w", n, snapshots, err)
	}
	return scenario{s.Scene, layout.Manifold, s.Look, s.Params}, nil
}

// allow refuses a trial that is too much, and runs no more at once than fit in memory.
func (o *Options) allow(trial budget.Estimate) error {
	o.Jobs = min(o.Jobs, trial.Copies())
	return trial.Check()
}

// input returns what the filters know before they see a snapshot.
func (s scenario) input() adapt.Input {
	return adapt.Input{Steering: s.manifold.Steer(nil, s.look), Manifold: s.manifold, Look: s.look, Noise: 1, Params: s.params}
}

// truths returns the truth of each trial, given a seed for its channel errors.
func (s scenario) truths() func(seed uint64) *radar.Truth {
	var truth *radar.Truth
	return func(seed uint64) *radar.Truth {
		if truth == nil || s.scene.GainError > 0 || s.scene.GainErrorDB > 0 || s.scene.PhaseError > 0 {
			s.scene.Seed = seed
			truth = s.scene.At(s.manifold, s.look, 0)
		}
		return truth
	}
}

// draw fills x with count snapshots.
func (s scenario) draw(x *radar.Snapshots, count int, truth *radar.Truth, rng *rand.Rand) {
	x.Resize(s.manifold.N(), count)
	truth.Draw(*x, rng)
}
