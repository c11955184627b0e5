package engine

import (
	"math"

	"beamtop/internal/dsp"
	"beamtop/internal/health"
	"beamtop/radar"
)

func (p *processor) examine(f *Frame, j job, chosen *radar.Dwell, silent bool) {
	dwell, report := j.Dwell.Dwell, &j.Report
	input, scene := &j.Settings.Input, &j.Settings.Scene
	evidence := health.Evidence{
		Raw: report.Received, Dwell: dwell, Channels: report.Channels,
		Discarded: report.Discarded, Refolded: report.Refolded,
		Training: chosen.TrainingSet(), Again: j.again, Silent: silent, Status: j.status,
		Manifold: p.layout.Manifold, Look: j.Settings.Look, Subspace: f.Subspace, Beam: p.beamEvidence(f, dwell.Truth), Only: p.bank.only,
		Input:   health.Input{Datatype: input.Datatype, Delays: p.delaysInUse(j), ConjugateChannels: input.ConjugateChannels},
		Carrier: dwell.Carrier, SampleRate: dwell.SampleRate,
		ConstantSignals: report.Received.Truth != nil &&
			(scene.InterfererAmplitude != radar.Gaussian || scene.TargetAmplitude != radar.Gaussian && scene.Contamination > 0),
	}
	if report.BandWidth > 0 {
		evidence.Wide, evidence.WithoutDC = report.Wide, math.Abs(report.BandOffset) > dsp.AmpleOversampling*report.BandWidth/2
	}
	f.Health, f.Channels = p.monitor.Examine(&evidence)
}

// delaysInUse returns the delay of each of the source's channels, from the settings or else the calibration, or nil.
func (p *processor) delaysInUse(j job) []float64 {
	if j.Settings.Input.Delays != nil || p.layout.Delays == nil {
		return j.Settings.Input.Delays
	}
	delays := make([]float64, j.Report.Received.N)
	for i, delay := range p.layout.Delays {
		delays[p.layout.Channels[i]] = delay
	}
	return delays
}
