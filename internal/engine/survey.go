package engine

import (
	"math"

	"beamtop/internal/health"
	"beamtop/internal/setting"
	"beamtop/radar"
)

// surveyOrder bounds the order of the eigenproblem behind the peaks, whose cost is cubic.
const surveyOrder = 256

// noiseTracker feeds an estimator each dwell once, however often it is processed.
type noiseTracker struct {
	estimator radar.NoiseEstimator
	noise     radar.Noise
	// fresh reports that noise includes the last dwell.
	fresh bool
}

func (t *noiseTracker) update(x radar.Snapshots, again bool) radar.Noise {
	if !again || !t.fresh {
		t.noise, t.fresh = t.estimator.Update(x), true
	}
	return t.noise
}

func (t *noiseTracker) reset() {
	t.estimator.Reset()
	t.fresh = false
}

// findNoise sets the frame's noise. Its shape is estimated even where its power is known.
func (p *adapter) findNoise(f *Frame, dwell *radar.Dwell, again bool) {
	f.Noise = radar.Noise{Power: math.NaN()}
	if !isSilent(dwell.Data) {
		f.Noise = p.noise.update(dwell.Snapshots, again)
	}
	switch {
	case f.Settings.Given(setting.NoisePowerDB):
		f.Noise = radar.Noise{Power: radar.FromDB(f.Settings.NoiseDB)}
	case dwell.Truth != nil:
		f.Noise = radar.Noise{Power: 1}
	default:
		f.NoiseEstimated = true
	}
}

// findCrowding looks at a stream's spectrum for signals that the noise estimate has taken in.
func (p *processor) findCrowding(f *Frame, j job) {
	const maxExcess = 10
	dwell := j.Dwell.Dwell
	isStream := j.Layout.Manifold.Domain() == radar.Space && j.Report.Received.Cells == nil
	p.crowded = isStream && p.crowding.Excess(dwell.Data, dwell.N) > maxExcess
	f.Noise.Rough = f.Noise.Rough || p.crowded && f.NoiseEstimated
}

// survey finds what the input holds, whatever the filters make of it.
func (p *adapter) survey(f *Frame, dwell *radar.Dwell) {
	x := dwell.Snapshots
	if x.N > surveyOrder {
		x = x.Slice(0, min(x.Len(), surveyOrder))
	}
	p.decomposer.Shape = p.noise.estimator.Shape()
	f.Subspace = p.decomposer.Decompose(x, f.Noise.Power)
	f.Subspace.Crowded = p.crowded
	survey := p.scanner.Survey(f.Subspace)
	f.Signals, f.Peaks = survey.Signals, survey.Peaks()
	p.beam = health.Beam{Survey: survey, Wanted: survey.Wanted}
	if dwell.Truth != nil {
		for _, d := range dwell.Truth.Interference {
			f.Interference = append(f.Interference, p.layout.Manifold.Coordinate(d))
		}
		return
	}
	for _, signal := range f.Signals {
		if !signal.Wanted {
			f.Interference = append(f.Interference, signal.At)
		}
	}
}

// newMeter surveys the held-out snapshots by themselves: their noise and their signals may differ from the training ones'.
func (p *adapter) newMeter(f *Frame, held radar.Snapshots, again bool) radar.SINRMeter {
	noise := f.Noise.Power
	if held.Len() >= 2*held.N {
		own := p.heldNoise.update(held, again)
		p.decomposer.Shape = p.heldNoise.estimator.Shape()
		if f.NoiseEstimated && !own.Rough && !own.Noiseless {
			noise = own.Power
		}
	}
	sub := p.decomposer.Decompose(held, noise)
	sub.Crowded = p.crowded
	// The assumed target is stated over the noise that the frame shows.
	return p.scanner.SINRMeter(sub, radar.FromDB(f.Settings.ReferenceSNRDB)*f.Noise.Power/noise)
}

// beamEvidence returns what the survey and the meter found, and the filters' weights.
// In a scene it leaves out the filters whose true SINR shows that they keep the target.
func (p *adapter) beamEvidence(f *Frame, truth *radar.Truth) health.Beam {
	const maxLoss = 4
	beam := p.beam
	for _, name := range f.Settings.Filters {
		if g := f.Filter(name); g != nil && g.Weights != nil && (truth == nil || maxLoss*truth.SINR(g.Weights) < truth.Optimum()) {
			beam.Filters = append(beam.Filters, health.Filter{Name: name, Weights: g.Weights})
		}
	}
	return beam
}
