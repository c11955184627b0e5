package study

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"beamtop/internal/setting"
	"beamtop/internal/usage"
	"beamtop/presets"
	"beamtop/radar"
)

// loadingPoint is one point of the loading study, and the panel that it goes in.
type loadingPoint struct {
	n                         int
	sir, ratio, contamination float64
}

// loading measures the SINR after one dwell of training, against N, or against the SIR if there is one N.
func loading(ctx context.Context, o *Options, r *Result) error {
	o.settings = presets.Values{setting.Filters: "rsmi-fixed, rsmi-opt"}.Merge(o.settings)
	s, err := o.resolve()
	if err != nil {
		return err
	}
	sizes := o.sizes(s, 8, 16, 32, 64, 128)
	points, candidates := o.loadingPoints(s, sizes), products(s.Filters)
	experiments := make([]experiment, len(points))
	for i, p := range points {
		if !(p.ratio > 0 && p.ratio <= 1000) {
			return usage.Errorf("--ratios: M / N must be over 0 and at most 1000, not %g", p.ratio)
		}
		snapshots := int(math.Ceil(p.ratio * float64(p.n)))
		scenario, err := o.newScenario(s, candidates, p.n, snapshots, p.sir)
		if err != nil {
			return err
		}
		scenario.scene.Contamination = p.contamination
		experiments[i] = experiment{fmt.Sprint(p), len(candidates) + 1, func() trial { return loadingTrial(scenario, snapshots, candidates) }}
	}
	totals, err := o.simulate(ctx, experiments, o.Trials)
	if err != nil {
		return err
	}

	r.Title = "Mean SINR after one dwell of M training snapshots"
	o.noteSettings(r, append([]string{"dwell."}, receiverSettings...)...)
	for i, p := range points {
		title := fmt.Sprintf("M/N %g, contamination %g", p.ratio, p.contamination)
		next, x := Panel{Title: fmt.Sprintf("SIR %g dB, %s", p.sir, title), XLabel: "N", LogX: true}, float64(p.n)
		if len(sizes) == 1 {
			next, x = Panel{Title: fmt.Sprintf("N %d, %s", p.n, title), XLabel: "SIR, dB"}, p.sir
		}
		if i == 0 || r.Panels[len(r.Panels)-1].Title != next.Title {
			r.Panels = append(r.Panels, next)
		}
		panel := &r.Panels[len(r.Panels)-1]
		panel.YLabel = "SINR, dB"
		for k, name := range append(slices.Clone(s.Filters), "optimum") {
			panel.add(name, x, totals[i][k].inDB())
		}
	}
	return nil
}

func (o *Options) loadingPoints(s *presets.Settings, sizes []int) []loadingPoint {
	var points []loadingPoint
	for _, contamination := range choose(nil, s.Given(setting.SceneContamination), s.Scene.Contamination, 0, 1) {
		for _, ratio := range choose(o.Ratios, false, 0, 0.5, 1) {
			for _, sir := range o.sirs(s, 20, 10, 0, -10, -20, -40, -60, -80) {
				for _, n := range sizes {
					points = append(points, loadingPoint{n, sir, ratio, contamination})
				}
			}
		}
	}
	return points
}

// loadingTrial tallies the SINR of each candidate, and then the optimum.
func loadingTrial(s scenario, snapshots int, candidates []candidate) trial {
	var x radar.Snapshots
	in, truths := s.input(), s.truths()
	return func(rng *rand.Rand, tallies []tally) error {
		truth := truths(rng.Uint64())
		s.draw(&x, snapshots, truth, rng)
		for i, c := range candidates {
			w, err := c.start(in)(x)
			if err != nil {
				return err
			}
			tallies[i].add(truth.SINR(w))
		}
		tallies[len(candidates)].add(truth.Optimum())
		return nil
	}
}
