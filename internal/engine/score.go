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

// judge scores weights by the truth if there is one, and by the held-out snapshots.
type judge struct {
	held         radar.Snapshots
	conventional float64
	truth        *radar.Truth
	meter        radar.SINRMeter
	optimumDB    float64
}

// rate fills in the figures of w, given its output power on the held-out snapshots.
func (j *judge) rate(g *Figures, w []complex128, output float64) {
	sinr, atLeast := j.meter.SINR(w, output)
	if j.truth != nil {
		sinr = j.truth.SINR(w)
	}
	g.SINRDB, g.AtLeast = finiteDB(sinr), atLeast
	g.LossDB = j.optimumDB - g.SINRDB
	g.SuppressionDB = finiteDB(j.conventional / output)
	g.WhiteNoiseGainDB = finiteDB(radar.WhiteNoiseGain(w))
}

func (p *processor) score(f *Frame, dwell *radar.Dwell, explore bool) {
	j := &judge{held: dwell.HeldOut(), truth: dwell.Truth}
	j.conventional = j.held.OutputPower(radar.Conventional(p.steering))
	switch {
	case dwell.Truth != nil:
		f.SINRKind, f.OptimumDB = radar.SINRTrue, radar.DB(dwell.Truth.Optimum())
	case f.Noise.Noiseless:
		f.SINRReason = "the samples hold no noise; set noise.power_db for a SINR"
	case j.held.Len() > 0 && isSilent(j.held.Data):
		f.SINRReason = "the held-out snapshots are all zero"
	default:
		j.meter = p.scanner.SINRMeter(p.decomposer.Decompose(j.held, f.Noise.Power), radar.FromDB(f.Settings.ReferenceSNRDB))
		f.SINRKind, f.SINRReason = j.meter.Kind, j.meter.Reason
	}
	j.optimumDB = f.OptimumDB
	for i := range f.Filters {
		if g := &f.Filters[i]; g.Weights != nil {
			j.rate(g, g.Weights, j.held.OutputPower(g.Weights))
		}
	}
	if explore {
		f.Exploration = p.explore(f, j)
	}
}

// finiteDB returns a ratio in dB, or NaN if it is zero or infinite.
func finiteDB(ratio float64) float64 {
	if db := radar.DB(ratio); !math.IsInf(db, 0) {
		return db
	}
	return math.NaN()
}
