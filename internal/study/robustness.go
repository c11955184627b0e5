package study

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"beamtop/adapt"
	"beamtop/internal/budget"
	"beamtop/internal/cmat"
	"beamtop/internal/setting"
	"beamtop/internal/usage"
	"beamtop/presets"
	"beamtop/radar"
)

var robustnessSNRs = []float64{0, 10, 25} // dB

const (
	robustnessDwells = 3
	// largestFieldScene is the most values that a snapshot of any scene has.
	largestFieldScene = 16
)

// robustness runs the filters on scenes that break what they assume, with the target in training and the noise estimated.
func robustness(ctx context.Context, o *Options, r *Result) error {
	unused := append([]string{setting.Domain, "scene.", "array.", "pulses.", "band.", "range.", "detect.", setting.LookAzimuth, setting.LookElevation, setting.LookDoppler},
		receiverSettings...)
	used := presets.Values{setting.Filters: "auto, rsmi-opt, rsmi-fixed, robust-capon"}
	for name, value := range o.settings {
		if !startsWithAny(name, unused) {
			used[name] = value
		}
	}
	s, err := presets.Resolve(used)
	if err != nil {
		return usage.Wrap(err)
	}
	lengths := choose(nil, s.Given(setting.DwellTraining), s.Training, 30, 512)
	var experiments []experiment
	for _, m := range lengths {
		if err := radar.CheckSize(largestFieldScene, 2*m); err != nil {
			return usage.Wrap(err)
		}
		if err := o.allow(append(budget.Filters(s.Filters, s.Params, largestFieldScene, m), budget.Samples(largestFieldScene, 2*m, 1))); err != nil {
			return fmt.Errorf("at M %d: %w", m, err)
		}
		experiments = append(experiments, experiment{fmt.Sprint("M ", m), len(s.Filters) * lossesOfFilter(), func() trial {
			return (&fieldTrial{filters: s.Filters, params: s.Params, training: m}).run
		}})
	}
	totals, err := o.simulate(ctx, experiments, o.Trials)
	if err != nil {
		return err
	}
	r.Title = "Loss on imperfect arrays and in hard scenes"
	r.note("Loss is to the optimum SINR, in dwell %d, with the target in training and the noise estimated. It is averaged in dB.", robustnessDwells)
	r.note("A scene's figure is the mean over the SNRs, and a point the mean over the scenes.")
	o.settings = o.Chosen.Values() // without the domain that Run assumed
	o.noteSettings(r, unused...)
	for i, m := range lengths {
		r.Panels = append(r.Panels, robustnessPanel(r, m, s.Filters, totals[i]))
	}
	return nil
}

// lossesOfFilter counts a filter's tallies: one for each scene, one for each SNR, and one for the whole.
func lossesOfFilter() int { return len(fieldScenes) + len(robustnessSNRs) + 1 }

func robustnessPanel(r *Result, training int, filters []string, totals []tally) Panel {
	panel := Panel{Title: fmt.Sprint("M ", training), XLabel: "SNR, dB", YLabel: "loss, dB"}
	for k, name := range filters {
		own := totals[k*lossesOfFilter():][:lossesOfFilter()]
		for i, snr := range robustnessSNRs {
			panel.add(name, snr, own[len(fieldScenes)+i].estimate())
		}
		series, whole := &panel.Series[k], own[len(own)-1]
		for i, scene := range fieldScenes {
			series.Figures = append(series.Figures, Figure{scene.name + ", dB", own[i].estimate()})
		}
		series.Figures = append(series.Figures, Figure{"mean, dB", whole.estimate()})
		if whole.count == 0 {
			r.note("%s gives no weights in some scenes at M %d, so it has no mean.", name, training)
		}
	}
	return panel
}

// fieldTrial draws every scene once, and runs the filters on it at each SNR.
type fieldTrial struct {
	filters  []string
	params   adapt.Params
	training int
	dwell    radar.Snapshots
}

func (t *fieldTrial) run(rng *rand.Rand, tallies []tally) error {
	means := make([]float64, len(tallies))
	for i, kind := range fieldScenes {
		scene := newFieldScene(rng)
		kind.change(scene)
		for j, snr := range robustnessSNRs {
			for k, loss := range t.losses(scene, radar.FromDB(snr)) {
				own := means[k*lossesOfFilter():][:lossesOfFilter()]
				own[i] += loss / float64(len(robustnessSNRs))
				own[len(fieldScenes)+j] += loss / float64(len(fieldScenes))
				own[len(own)-1] += loss / float64(len(fieldScenes)*len(robustnessSNRs))
			}
		}
	}
	for i, mean := range means {
		tallies[i].add(mean)
	}
	return nil
}

// losses returns each filter's in the last dwell, in dB. That of one that gives no weights is NaN.
func (t *fieldTrial) losses(s *fieldScene, power float64) []float64 {
	var noise radar.NoiseEstimator
	in := adapt.Input{Steering: s.manifold.Steer(nil, s.look), Manifold: s.manifold, Look: s.look, Params: t.params}
	filters, losses, optimum := make([]adapt.Filter, len(t.filters)), make([]float64, len(t.filters)), s.optimum()
	for k, name := range t.filters {
		kind, _ := adapt.Lookup(name)
		filters[k] = kind.New()
	}
	for range robustnessDwells {
		const leastForNoise = 16 // snapshots for each value
		t.dwell.Resize(s.manifold.N(), max(2*t.training, leastForNoise*s.manifold.N()))
		s.draw(t.dwell, t.training, power)
		in.Noise, in.NoiseShape = noise.Update(t.dwell).Power, noise.Shape()
		in.SetTraining(t.dwell.Slice(0, t.training))
		for k, filter := range filters {
			losses[k] = math.NaN()
			if result, err := filter.Adapt(&in); err == nil {
				losses[k] = radar.DB(optimum / s.sinr(result.Weights))
			}
		}
	}
	return losses
}

// fieldScene is one draw of a scene, with its truth. It shares nothing with radar.Scene but the steering vectors.
type fieldScene struct {
	rng *rand.Rand
	// The filters are told manifold, and the signals arrive by actual.
	manifold, actual *radar.Manifold
	look             radar.Direction
	// target has a power of about 1. unwanted is the interference that the weights will meet, and noise each value's power.
	target, unwanted vectors
	noise            []float64

	// during, unless nil, gives the interference at a share of the way through training.
	during func(share float64) vectors
	// duty is the share of snapshots in which each interferer is on, and impulses that of training snapshots that are hit on every channel.
	duty, impulses float64
	// repeats has the first interferer send the target's own waveform.
	repeats bool
}

func (s *fieldScene) gaussian(power float64) complex128 {
	return complex(s.rng.NormFloat64(), s.rng.NormFloat64()) * cmat.Real(math.Sqrt(power/2))
}

// draw fills a dwell, with a target of some power.
func (s *fieldScene) draw(x radar.Snapshots, training int, power float64) {
	for t := range x.Len() {
		snapshot, extra := x.At(t), 0.0
		if t < training && s.rng.Float64() < s.impulses {
			extra = jammerPower
		}
		for i, level := range s.noise {
			snapshot[i] = s.gaussian(level + extra)
		}
		var waveform complex128
		for _, v := range s.target {
			waveform = s.gaussian(1)
			cmat.Axpy(snapshot, waveform*cmat.Real(math.Sqrt(power)), v)
		}
		unwanted := s.unwanted
		if s.during != nil && t < training {
			unwanted = s.during(float64(t) / float64(training))
		}
		for k, v := range unwanted {
			switch {
			case k == 0 && s.repeats:
				cmat.Axpy(snapshot, waveform, v)
			case s.duty == 1 || s.rng.Float64() < s.duty:
				cmat.Axpy(snapshot, s.gaussian(1/s.duty), v)
			}
		}
	}
}

// sinr returns that of a target of power 1.
func (s *fieldScene) sinr(w []complex128) float64 {
	passed := func(v vectors) (power float64) {
		for _, x := range v {
			power += cmat.Abs2(cmat.Dot(w, x))
		}
		return power
	}
	rest := passed(s.unwanted)
	for i, level := range s.noise {
		rest += level * cmat.Abs2(w[i])
	}
	return passed(s.target) / rest
}

// optimum returns the highest sinr: the largest eigenvalue of SᴴR⁻¹S, for the target's vectors S.
func (s *fieldScene) optimum() float64 {
	var r, gains cmat.Hermitian
	var cholesky cmat.Cholesky
	var eigen cmat.Eigen
	r.Reset(len(s.noise))
	r.AddOuter(1, slices.Concat(s.unwanted...), r.N)
	for i, level := range s.noise {
		r.Row(i)[i] += cmat.Real(level)
	}
	cholesky.Factorize(&r, 0)
	gains.Reset(len(s.target))
	for j, v := range s.target {
		w := slices.Clone(v)
		cholesky.Solve(w)
		for i, u := range s.target {
			gains.Row(i)[j] = cmat.Dot(u, w)
		}
	}
	eigen.Factorize(&gains)
	return eigen.Values[0]
}
