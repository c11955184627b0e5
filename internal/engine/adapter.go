package engine

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/internal/health"
	"beamtop/presets"
	"beamtop/radar"
)

const (
	noSignal  = "there is no signal to train on"
	squelched = "the squelch is closed"
)

// adapter runs and judges the filters on one band: a whole dwell, or one sub-band of it.
type adapter struct {
	settings *presets.Settings
	layout   presets.Layout
	scanner  *radar.Scanner
	steering []complex128

	noise, heldNoise noiseTracker
	// crowded reports that signals of the last dwell have passed for noise.
	crowded  bool
	selector selector
	// beam is what the last dwell showed of the signal in the beam.
	beam       health.Beam
	decomposer radar.Decomposer
	heldOut    cmat.Hermitian
	bank       bank
}

// follow takes new settings. newData means that nothing learnt from the samples holds.
func (p *adapter) follow(s *presets.Settings, layout presets.Layout, newData bool) {
	if newData {
		p.noise.reset()
		p.heldNoise.reset()
	}
	p.bank.choose(s.Filters)
	if newData || s.Look != p.settings.Look {
		p.bank.reset()
	}
	p.settings, p.layout = s, layout
	p.scanner, p.steering = radar.NewScanner(layout.Manifold, s.Look), layout.Manifold.Steer(nil, s.Look)
	p.bank.input.Manifold, p.bank.input.Look = layout.Manifold, s.Look
}

// adapt gives the frame its filters' weights, and does some other work meanwhile. It returns their judge, or nil if they did not adapt.
func (p *adapter) adapt(f *Frame, dwell *radar.Dwell, neededSINR float64, again bool, other func()) *judge {
	switch {
	case f.Squelched:
		f.SINRReason, f.Filters = squelched, p.bank.keep(squelched)
		other()
	case isSilent(dwell.TrainingSet().Data) || math.IsNaN(f.Noise.Power):
		f.SINRReason, f.Filters = noSignal, p.bank.fail(noSignal)
	default:
		var j *judge
		p.bank.input.NoiseShape = p.noise.estimator.Shape()
		f.Filters = p.bank.run(dwell.TrainingSet(), p.steering, f.Noise.Power, p.settings.Params, func() {
			other()
			j = p.newJudge(f, dwell, neededSINR, again)
		})
		return j
	}
	return nil
}

// latestWeights returns the selected filter's last weights, or the conventional ones if it has made none.
func (p *adapter) latestWeights() []complex128 {
	if i := slices.IndexFunc(p.bank.running, func(r running) bool { return r.Name == p.settings.Filters[0] }); i >= 0 && p.bank.running[i].latest != nil {
		return p.bank.running[i].latest
	}
	return radar.Conventional(p.steering)
}

func isSilent(samples []complex128) bool {
	return !slices.ContainsFunc(samples, func(z complex128) bool { return cmat.Abs2(z) > 0 })
}
