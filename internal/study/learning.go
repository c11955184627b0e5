package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"beamtop/adapt"
	"beamtop/internal/setting"
	"beamtop/internal/usage"
	"beamtop/radar"
)

const (
	learningSnapshots = 400
	// Every snapshot is a point, held for every batch of trials.
	maxLearningSnapshots = 10000
	settledWithinDB      = 3
)

// learning measures the SINR after each snapshot of training.
func learning(ctx context.Context, o *Options, r *Result) error {
	s, err := o.resolve()
	if err != nil {
		return err
	}
	candidates := []candidate{frostOffConstraint, product("frost"), printedQuadLMS, product("quad-lms")}
	if s.Given(setting.Filters) {
		candidates = products(s.Filters)
	}
	for _, c := range candidates {
		if kind, _ := adapt.Lookup(c.name); kind.UsesCovariance {
			return usage.Errorf("%s does not learn snapshot by snapshot; try: beamtop study sweep --key dwell.training", c.name)
		}
	}
	length := cmp.Or(s.Training, learningSnapshots)
	if length > maxLearningSnapshots {
		return usage.Errorf("this study follows at most %d snapshots; lower --training", maxLearningSnapshots)
	}
	laws := choose(nil, s.Given(setting.SceneInterfererAmplitude), s.Scene.InterfererAmplitude, radar.Rayleigh, radar.Gaussian)
	if s.Domain == radar.Time {
		laws = []radar.Amplitude{radar.Gaussian} // as clutter always is
	}
	var experiments []experiment
	for _, law := range laws {
		for _, sir := range o.sirs(s, -60, -80) {
			for _, n := range o.sizes(s, 256, 512, 1024) {
				scenario, err := o.newScenario(s, candidates, n, length, sir)
				if err != nil {
					return err
				}
				scenario.scene.InterfererAmplitude = law
				if law == radar.Rayleigh {
					r.note(rayleighNote)
				}
				experiments = append(experiments, experiment{
					fmt.Sprintf("N %d, SIR %g dB, %s", n, sir, law), length * len(candidates),
					func() trial { return learningTrial(scenario, length, candidates) },
				})
			}
		}
	}
	totals, err := o.simulate(ctx, experiments, o.Trials)
	if err != nil {
		return err
	}

	r.Title = "Mean SINR against the length of training"
	r.note("The final SINR is the mean over the last quarter of the training.")
	o.noteSettings(r, receiverSettings...)
	for i, e := range experiments {
		panel := Panel{Title: e.label, XLabel: "snapshots", YLabel: "SINR, dB"}
		for k, c := range candidates {
			for m, sinr := range totals[i][k*length : (k+1)*length] {
				panel.add(c.name, float64(m+1), sinr.inDB())
			}
			panel.Series[k].Figures = []Figure{{"snapshots to within 3 dB of final", settling(panel.Series[k].Points)}}
		}
		r.Panels = append(r.Panels, panel)
	}
	return nil
}

// learningTrial tallies each candidate's whole curve in turn.
func learningTrial(s scenario, length int, candidates []candidate) trial {
	var x radar.Snapshots
	drawn, scored := s.asPublished()
	in, drawnTruths, scoredTruths := s.input(), drawn.truths(), scored.truths()
	return func(rng *rand.Rand, tallies []tally) error {
		seed := rng.Uint64()
		s.draw(&x, length, drawnTruths(seed), rng)
		truth := scoredTruths(seed)
		for k, c := range candidates {
			learn := c.start(in)
			for m := range length {
				w, err := learn(x.Slice(m, m+1))
				if err != nil {
					return err
				}
				tallies[k*length+m].add(truth.SINR(w))
			}
		}
		return nil
	}
}

// settling returns where a curve first comes near its final level. The interval is where the curve's own interval does.
func settling(curve []Point) Estimate {
	var final tally
	for _, p := range curve[len(curve)*3/4:] {
		final.add(radar.FromDB(p.Value))
	}
	first := func(level func(Point) float64) float64 {
		i := slices.IndexFunc(curve, func(p Point) bool { return level(p) >= radar.DB(final.mean)-settledWithinDB })
		if i < 0 {
			return math.NaN()
		}
		return curve[i].X
	}
	return Estimate{
		Value:   first(func(p Point) float64 { return p.Value }),
		Low:     first(func(p Point) float64 { return p.High }),
		High:    first(func(p Point) float64 { return p.Low }),
		Samples: curve[0].Samples,
	}
}
