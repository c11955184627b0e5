package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/internal/setting"
	"beamtop/internal/usage"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/radar/detect"
)

// detection measures the chance of detecting a target in one snapshot against its SNR, while the interference stays as it is.
func detection(ctx context.Context, o *Options, r *Result) error {
	o.settings = presets.Values{setting.Filters: "frost, rsmi-fixed, rsmi-opt"}.Merge(o.settings)
	s, err := o.resolve()
	if err != nil {
		return err
	}
	if s.Detection.Method == detect.ClutterMap {
		return usage.Errorf("this study has one dwell a trial, too few for a clutter map; choose --detector ca or os")
	}
	var snrs []float64
	for db := -20.0; db <= 30; db += 2.5 {
		snrs = append(snrs, db)
	}
	r.Title = "Detection probability against SNR"
	o.noteSettings(r, append([]string{setting.DetectGuard, setting.DetectMemory, setting.DetectBins, setting.DetectWindow, setting.DetectBlock}, receiverSettings...)...)
	r.note("The detector is %s with %d reference cells, at a false-alarm rate of %g. The interference stays as the scene sets it.",
		s.Detection.Method, 2*s.Detection.Reference, s.Detection.PFA)
	r.note("Theory is the same detector after the optimum filter, for a target of Gaussian amplitude (Swerling 1).")
	candidates := products(s.Filters)
	for _, n := range o.sizes(s, 16) {
		snapshots := cmp.Or(s.Training, 2*n)
		scenario, err := o.newScenario(s, candidates, n, snapshots, s.Scene.SIRDB)
		if err != nil {
			return err
		}
		title := fmt.Sprintf("N %d, M %d, interference %g dB over the noise", scenario.manifold.N(), snapshots, s.Scene.SNRDB-s.Scene.SIRDB)
		start := func() trial { return detectionTrial(scenario, snapshots, s.Detection.Config, candidates, snrs) }
		totals, err := o.simulate(ctx, []experiment{{title, len(snrs) * (len(candidates) + 1), start}}, o.Trials)
		if err != nil {
			return err
		}
		panel := Panel{Title: title, XLabel: "SNR per sample, dB", YLabel: "detected, %"}
		for k, name := range append(slices.Clone(s.Filters), "theory") {
			for i, snr := range snrs {
				total := totals[0][k*len(snrs)+i]
				e := total.estimate()
				if k < len(candidates) {
					e = wilson(total)
				}
				panel.add(name, snr, Estimate{100 * e.Value, 100 * e.Low, 100 * e.High, e.Samples})
			}
		}
		r.Panels = append(r.Panels, panel)
	}
	return nil
}

// wilson returns a share of hits with Wilson's interval, which holds near 0 and 1.
func wilson(t tally) Estimate {
	const z = 1.96
	n, p := float64(t.count), min(max(t.mean, 0), 1)
	centre, reach := p+z*z/(2*n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))
	return Estimate{p, max((centre-reach)/(1+z*z/n), 0), min((centre+reach)/(1+z*z/n), 1), t.count}
}

// detectionTrial tallies, by candidate and then by SNR, 1 for a hit and 0 for a miss; and last the theory.
func detectionTrial(s scenario, snapshots int, config detect.Config, candidates []candidate, snrs []float64) trial {
	var training, cells, withTarget radar.Snapshots
	clean, occupied := s, s
	clean.scene.Contamination, occupied.scene.Contamination = 0, 1
	in, truths, cleanTruths, occupiedTruths := s.input(), s.truths(), clean.truths(), occupied.truths()
	config.Guard = 0
	detector, count := detect.Detector{Config: config}, 2*config.Reference+1
	scan := detect.Scan{Looks: slices.Repeat([]int{1}, count), Level: detect.NewGrid(1, count)}
	for cell := range count {
		scan.Cells = append(scan.Cells, cell)
	}
	return func(rng *rand.Rand, tallies []tally) error {
		errorSeed, seed := rng.Uint64(), rng.Uint64()
		truth := truths(errorSeed)
		s.draw(&training, snapshots, truth, rng)
		// The same random numbers give the first cell with and without its target.
		s.draw(&cells, count, cleanTruths(errorSeed), rand.New(rand.NewPCG(seed, 0)))
		s.draw(&withTarget, 1, occupiedTruths(errorSeed), rand.New(rand.NewPCG(seed, 0)))
		for k, c := range candidates {
			w, err := c.start(in)(training)
			if err != nil {
				return err
			}
			for cell := range count {
				scan.Level[0][cell] = cmat.Abs2(cmat.Dot(w, cells.At(cell)))
			}
			detector.Test(&scan, false)
			residue := cmat.Dot(w, cells.At(0))
			target := cmat.Dot(w, withTarget.At(0)) - residue
			for i, snr := range snrs {
				hit := 0.0
				if cmat.Abs2(residue+target*cmat.Real(math.Sqrt(radar.FromDB(snr-s.scene.SNRDB)))) > scan.Threshold[0][0] {
					hit = 1
				}
				tallies[k*len(snrs)+i].add(hit)
			}
		}
		for i, snr := range snrs {
			tallies[len(candidates)*len(snrs)+i].add(detector.Probability(1, truth.Optimum()*radar.FromDB(snr-s.scene.SNRDB)))
		}
		return nil
	}
}
