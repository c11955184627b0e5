package engine

import (
	"math"
	"slices"
	"time"

	"beamtop/adapt"
	"beamtop/radar"
)

// bank is the running filters.
type bank struct {
	running []running
	input   adapt.Input
}

type running struct {
	adapt.Kind
	filter adapt.Filter
}

// choose sets which filters run. Those that were running keep what they have learnt.
func (b *bank) choose(names []string) {
	var chosen []running
	for _, kind := range adapt.Kinds() {
		if !slices.Contains(names, kind.Name) {
			continue
		}
		if i := slices.IndexFunc(b.running, func(r running) bool { return r.Name == kind.Name }); i >= 0 {
			chosen = append(chosen, b.running[i])
		} else {
			chosen = append(chosen, running{kind, kind.New()})
		}
	}
	b.running = chosen
}

func (b *bank) reset() {
	for _, r := range b.running {
		r.filter.Reset()
	}
}

// fail returns figures that are all unknown.
func (b *bank) fail(reason string) []Figures {
	figures := make([]Figures, len(b.running))
	for i, r := range b.running {
		unknown := math.NaN()
		figures[i] = Figures{
			Name: r.Name, Failure: reason,
			SINRDB: unknown, LossDB: unknown, SuppressionDB: unknown, WhiteNoiseGainDB: unknown,
			ClutterAttenuationDB: unknown, ImprovementDB: unknown, VisibilityDB: unknown,
		}
	}
	return figures
}

// run adapts every filter. The covariance is formed once, and its time counted for each filter that uses it.
func (b *bank) run(training radar.Snapshots, steering []complex128, noise float64, params adapt.Params) []Figures {
	b.input.Steering, b.input.Noise, b.input.Params = steering, noise, params
	b.input.SetTraining(training)
	var shared time.Duration
	if slices.ContainsFunc(b.running, func(r running) bool { return r.UsesCovariance }) {
		start := time.Now()
		b.input.Prepare()
		shared = time.Since(start)
	}
	figures := b.fail("")
	for i, r := range b.running {
		start := time.Now()
		result, err := r.filter.Adapt(&b.input)
		g := &figures[i]
		if g.Compute = time.Since(start); r.UsesCovariance {
			g.Compute += shared
		}
		if err != nil {
			g.Failure = err.Error()
			continue
		}
		g.Result = result.Clone()
	}
	return figures
}
