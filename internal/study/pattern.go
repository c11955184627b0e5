package study

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"beamtop/internal/budget"
	"beamtop/internal/cmat"
	"beamtop/internal/setting"
	"beamtop/presets"
	"beamtop/radar"
)

const (
	patternSnapshots = 1023
	// patternSteps puts a point on every fifth of a degree of a line's axis.
	patternSteps   = 900
	patternRangeDB = 80
)

// pattern measures the mean power response of the trained filters.
func pattern(ctx context.Context, o *Options, r *Result) error {
	o.settings = presets.Values{
		setting.SceneContamination: "1", setting.SceneTargetAmplitude: "constant", setting.SceneInterfererAmplitude: "rayleigh",
	}.Merge(o.settings)
	s, err := o.resolve()
	if err != nil {
		return err
	}
	candidates := products(s.Filters)
	if !s.Given(setting.Filters) {
		candidates = []candidate{product("frost"), printedQuadLMS, product("quad-lms"), unconstrainedLMS}
		r.note("The unconstrained LMS is not rescaled to unit gain at the look.")
	}
	snapshots := cmp.Or(s.Training, patternSnapshots)
	var experiments []experiment
	var probes []*probe
	probed := 0
	for _, sir := range o.sirs(s, 10) {
		for _, n := range o.sizes(s, 128) {
			scenario, err := o.newScenario(s, candidates, n, snapshots, sir)
			if err != nil {
				return err
			}
			probed += scenario.manifold.N()
			if !budget.Fits(16 * patternSteps * float64(probed)) {
				return errTooManyPoints
			}
			p := newProbe(scenario)
			probes, experiments = append(probes, p), append(experiments, experiment{
				fmt.Sprintf("N %d, M %d, SIR %g dB", n, snapshots, sir), p.quantities() * len(candidates),
				func() trial { return patternTrial(scenario, snapshots, candidates, p) },
			})
		}
	}
	totals, err := o.simulate(ctx, experiments, o.Trials)
	if err != nil {
		return err
	}

	r.Title = "Mean power patterns after training"
	if s.Scene.InterfererAmplitude == radar.Rayleigh && s.Domain == radar.Space {
		r.note(rayleighNote + " The true SINR is against the interferers as drawn, which are partly coherent.")
	}
	o.noteSettings(r, receiverSettings...)
	for i, p := range probes {
		panel := Panel{Title: experiments[i].label, XLabel: p.axis + ", " + p.unit, YLabel: "gain, dB", Range: patternRangeDB}
		for k, c := range candidates {
			panel.Series = append(panel.Series, p.series(c.name, totals[i][k*p.quantities():]))
		}
		r.Panels = append(r.Panels, panel)
	}
	return nil
}

// probe is where a pattern is measured: along the axis, and then at each interferer.
type probe struct {
	axis, unit string
	places     []float64
	steering   [][]complex128
}

func newProbe(s scenario) *probe {
	p := &probe{axis: "azimuth", unit: "deg"}
	if s.manifold.Domain() == radar.Time {
		p.axis, p.unit = "Doppler", "Hz"
	}
	add := func(x float64, d radar.Direction) {
		p.places, p.steering = append(p.places, x), append(p.steering, s.manifold.Steer(nil, d))
	}
	low, high := s.manifold.Span()
	for i := range patternSteps + 1 {
		x := (low*float64(patternSteps-i) + high*float64(i)) / patternSteps
		add(x, s.manifold.Along(s.look, x))
	}
	for _, d := range s.truths()(0).Interference {
		add(s.manifold.Coordinate(d), d)
	}
	return p
}

// quantities counts a candidate's tallies: a gain for each place, the SINR, and the true SINR.
func (p *probe) quantities() int { return len(p.places) + 2 }

func (p *probe) series(name string, tallies []tally) Series {
	s := Series{Name: name}
	for i, x := range p.places {
		if i <= patternSteps {
			s.Points = append(s.Points, Point{x, tallies[i].inDB()})
		} else {
			s.Figures = append(s.Figures, Figure{fmt.Sprintf("gain at %g %s, dB", x, p.unit), tallies[i].inDB()})
		}
	}
	sinrs := tallies[len(p.places):]
	s.Figures = append(s.Figures, Figure{"SINR, dB", sinrs[0].inDB()}, Figure{"true SINR, dB", sinrs[1].inDB()})
	return s
}

func patternTrial(s scenario, snapshots int, candidates []candidate, p *probe) trial {
	var x radar.Snapshots
	drawn, scored := s.asPublished()
	in, drawnTruths, scoredTruths := s.input(), drawn.truths(), scored.truths()
	return func(rng *rand.Rand, tallies []tally) error {
		seed := rng.Uint64()
		truth, nominal := drawnTruths(seed), scoredTruths(seed)
		s.draw(&x, snapshots, truth, rng)
		for k, c := range candidates {
			w, err := c.start(in)(x)
			if err != nil {
				return err
			}
			own := tallies[k*p.quantities():]
			for i, a := range p.steering {
				own[i].add(cmat.Abs2(cmat.Dot(w, a)))
			}
			own[len(p.places)].add(nominal.SINR(w))
			own[len(p.places)+1].add(truth.SINR(w))
		}
		return nil
	}
}
