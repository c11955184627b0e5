package engine

import (
	"math"

	"beamtop/radar"
)

// surveyOrder bounds the order of the eigenproblem behind the peaks, whose cost is cubic.
const surveyOrder = 256

// survey finds what the input holds, whatever the filters make of it.
func (p *processor) survey(f *Frame, dwell *radar.Dwell) {
	x := dwell.Snapshots
	if x.N > surveyOrder {
		x = x.Slice(0, min(x.Len(), surveyOrder))
	}
	f.Subspace = p.decomposer.Decompose(x, f.Noise.Power)
	f.Peaks = p.scanner.Peaks(f.Subspace)
	if dwell.Truth != nil {
		for _, d := range dwell.Truth.Interference {
			f.Interference = append(f.Interference, p.layout.Manifold.Coordinate(d))
		}
		return
	}
	for _, peak := range f.Peaks {
		if !p.scanner.InBeam(peak.At) {
			f.Interference = append(f.Interference, peak.At)
		}
	}
}

// score judges each filter by the truth if there is one, and by the held-out snapshots.
func (p *processor) score(f *Frame, dwell *radar.Dwell) {
	held := dwell.HeldOut()
	conventional := held.OutputPower(radar.Conventional(p.steering))
	var meter radar.SINRMeter
	switch {
	case dwell.Truth != nil:
		f.SINRKind, f.OptimumDB = radar.SINRTrue, radar.DB(dwell.Truth.Optimum())
	case f.Noise.Noiseless:
		f.SINRReason = "the samples hold no noise; set noise.power_db for a SINR"
	case held.Len() > 0 && isSilent(held.Data):
		f.SINRReason = "the held-out snapshots are all zero"
	default:
		meter = p.scanner.SINRMeter(p.decomposer.Decompose(held, f.Noise.Power), radar.FromDB(f.Settings.ReferenceSNRDB))
		f.SINRKind, f.SINRReason = meter.Kind, meter.Reason
	}
	for i := range f.Filters {
		g := &f.Filters[i]
		if g.Weights == nil {
			continue
		}
		output := held.OutputPower(g.Weights)
		sinr, atLeast := meter.SINR(g.Weights, output)
		if dwell.Truth != nil {
			sinr = dwell.Truth.SINR(g.Weights)
		}
		g.SINRDB, g.AtLeast = finiteDB(sinr), atLeast
		g.LossDB = f.OptimumDB - g.SINRDB
		g.SuppressionDB = finiteDB(conventional / output)
		g.WhiteNoiseGainDB = finiteDB(radar.WhiteNoiseGain(g.Weights))
	}
}

// finiteDB returns a ratio in dB, or NaN if it is zero or infinite.
func finiteDB(ratio float64) float64 {
	if db := radar.DB(ratio); !math.IsInf(db, 0) {
		return db
	}
	return math.NaN()
}
