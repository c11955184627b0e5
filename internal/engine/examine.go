package engine

import (
	"cmp"

	"beamtop/internal/health"
	"beamtop/radar"
)

func (p *processor) examine(f *Frame, j job, dwell *radar.Dwell, silent bool) {
	input, scene := &j.settings.Input, &j.settings.Scene
	evidence := health.Evidence{
		Raw: j.raw, Dwell: dwell, Channels: p.layout.Channels, Discarded: p.conditioner.discarded,
		Again: j.again, Silent: silent, Status: j.status,
		Manifold: p.layout.Manifold, Look: j.settings.Look, Subspace: f.Subspace, Beam: p.beamEvidence(f, dwell.Truth), Only: p.bank.only,
		Input:   health.Input{Datatype: input.Datatype, Delays: p.delaysInUse(j), ConjugateChannels: input.ConjugateChannels},
		Carrier: p.layout.Carrier, SampleRate: cmp.Or(input.SampleRate, j.raw.SampleRate),
		ConstantSignals: j.raw.Truth != nil &&
			(scene.InterfererAmplitude != radar.Gaussian || scene.TargetAmplitude != radar.Gaussian && scene.Contamination > 0),
	}
	f.Health, f.Channels = p.monitor.Examine(&evidence)
}

// delaysInUse returns the delay of each of the source's channels, from the settings or else the calibration, or nil.
func (p *processor) delaysInUse(j job) []float64 {
	if j.settings.Input.Delays != nil || p.layout.Delays == nil {
		return j.settings.Input.Delays
	}
	delays := make([]float64, j.raw.N)
	for i, delay := range p.layout.Delays {
		delays[p.layout.Channels[i]] = delay
	}
	return delays
}
