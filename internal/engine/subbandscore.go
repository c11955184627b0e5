package engine

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// join sets the figures of the sub-bands' joined output, whose powers are the means of theirs.
// The weights, the loading and the exploration are those of the centre sub-band.
func (s *subBands) join(f *Frame) {
	centre := s.bands[len(s.bands)/2].frame
	f.Filters, f.Exploration, f.Squelched = slices.Clone(centre.Filters), centre.Exploration, centre.Squelched
	if i := slices.IndexFunc(s.bands, func(b subBandAdapter) bool { return b.judge == nil }); i >= 0 {
		f.SINRReason = s.bands[i].frame.SINRReason
		if !f.Squelched {
			f.Filters = s.bands[i].frame.Filters
		}
		return
	}
	total, measured := judge{neededSINR: s.bands[0].judge.neededSINR}, 0
	f.SINRKind = radar.SINRReference
	for k := range s.bands {
		band := &s.bands[k]
		total.input += band.judge.input / float64(len(s.bands))
		total.conventional += band.judge.conventional / float64(len(s.bands))
		switch band.frame.SINRKind {
		case radar.SINRUnknown:
			f.SINRReason = "in a sub-band, " + band.frame.SINRReason
		case radar.SINRMeasured:
			measured++
		default:
		}
	}
	// The window spreads even a tone over three sub-bands, so a signal in one alone is chance.
	switch {
	case f.SINRReason != "":
		f.SINRKind = radar.SINRUnknown
	case measured > 1:
		f.SINRKind = radar.SINRMeasured
	}
	total.meter.Kind, total.optimumDB = f.SINRKind, math.NaN()
	for i := range f.Filters {
		s.joinFilter(&f.Filters[i], i, &total)
	}
}

// joinFilter rates the running filter with index i. It fails if it did in any sub-band.
func (s *subBands) joinFilter(g *Figures, i int, total *judge) {
	// A reading is in doubt if the sub-bands with this share of the output are.
	const tellingShare = 0.25
	var output, wanted, assumed, noiseGain, doubtful, limited float64
	g.Compute, g.Uncertain = 0, ""
	doubt, share := "", 1/float64(len(s.bands))
	for k := range s.bands {
		band := &s.bands[k]
		part := &band.frame.Filters[i]
		if part.Weights == nil {
			*g = *part
			return
		}
		power, sinr := share*band.judge.power(part.Weights), radar.FromDB(part.SINRDB)
		output, noiseGain, g.Compute = output+power, noiseGain+share*cmat.Energy(part.Weights), g.Compute+part.Compute
		if band.frame.SINRKind == radar.SINRMeasured && !math.IsNaN(sinr) {
			wanted += power * sinr / (1 + sinr)
		}
		assumed += share * band.frame.Noise.Power * radar.FromDB(band.frame.Settings.ReferenceSNRDB)
		if part.Uncertain != "" {
			doubt, doubtful = part.Uncertain, doubtful+power
		}
		if part.AtLeast {
			limited += power / (1 + sinr)
		}
	}
	sinr := math.NaN()
	switch total.meter.Kind {
	case radar.SINRMeasured:
		sinr = wanted / (output - wanted)
	case radar.SINRReference:
		sinr = assumed / output
	default:
	}
	total.fill(g, reading{sinr: sinr, atLeast: limited > (output-wanted)/2, output: output, noiseGain: noiseGain, heard: 1})
	if doubtful > tellingShare*output && !math.IsNaN(g.SINRDB) {
		g.Uncertain = doubt
	}
}
