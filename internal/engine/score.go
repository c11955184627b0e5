package engine

import (
	"cmp"
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/internal/health"
	"beamtop/radar"
)

// judge scores weights by the truth if there is one, and by the held-out snapshots.
type judge struct {
	held radar.Snapshots
	// covariance is that of held, if there are enough of them for it to save time.
	covariance   *cmat.Hermitian
	conventional float64
	truth        *radar.Truth
	meter        radar.SINRMeter
	optimumDB    float64
	// doubt says why no estimate from this dwell can be trusted, whatever the meter makes of it.
	doubt string
	// statedNoise is noise.power_db, linear, or 0.
	statedNoise float64
	// heard is the look's steering vector without the dead channels, or nil if there are none. A filter
	// finds quiet by leaning on a dead channel, and an assumed target must not be credited to it there.
	heard []complex128
	// input is the held-out power of one value, trueSINRIn the truth's SINR there,
	// and neededSINR what the detector's threshold asks for.
	input, trueSINRIn, neededSINR float64
}

// improvement returns the SINR out over the SINR in. The gain at the look is 1, so
// without a truth that is the power in over the power out, less any signal in the beam.
func (j *judge) improvement(sinr, output float64, atLeast bool) float64 {
	switch {
	case j.truth != nil:
		return sinr / j.trueSINRIn
	case atLeast:
		return math.NaN()
	case j.meter.Kind == radar.SINRMeasured:
		signal := output * sinr / (1 + sinr)
		return (j.input - signal) / (output - signal)
	}
	return j.input / output
}

// sinrOfOneValue returns the true SINR before any filter, as the mean over a few of a snapshot's n values.
func sinrOfOneValue(truth *radar.Truth, n int) float64 {
	w, count, sum := make([]complex128, n), min(n, 8), 0.0
	for k := range count {
		clear(w)
		w[k*n/count] = 1
		sum += truth.SINR(w)
	}
	return sum / float64(count)
}

// rate fills in the figures of w, given its output power on the held-out snapshots.
func (j *judge) rate(g *Figures, w []complex128, output float64) {
	// A noise power that was set is part of the SINR, even if the samples hold less.
	noisy := max(output, j.statedNoise*cmat.Energy(w))
	sinr, atLeast := j.meter.SINR(w, noisy)
	heard := 1.0
	if j.meter.Kind == radar.SINRReference && j.heard != nil {
		heard = cmat.Abs2(cmat.Dot(w, j.heard))
		sinr *= heard
	}
	if j.truth != nil {
		sinr = j.truth.SINR(w)
	}
	j.fill(g, reading{sinr: sinr, atLeast: atLeast, output: output, noiseGain: cmat.Energy(w), heard: heard})
	if j.truth == nil && !math.IsNaN(g.SINRDB) {
		g.Uncertain = cmp.Or(j.doubt, j.meter.Uncertain(w, noisy))
	}
}

// reading is what was measured of one filter, all linear. heard is its gain at the look without the dead channels.
type reading struct {
	sinr, output, noiseGain, heard float64
	atLeast                        bool
}

func (j *judge) fill(g *Figures, r reading) {
	g.SINRDB, g.AtLeast = finiteDB(r.sinr), r.atLeast
	g.LossDB = j.optimumDB - g.SINRDB
	g.SuppressionDB = finiteDB(j.conventional / r.output)
	g.WhiteNoiseGainDB = finiteDB(1 / r.noiseGain)
	g.ImprovementDB = finiteDB(r.heard * j.improvement(r.sinr, r.output, r.atLeast))
	g.ClutterAttenuationDB = g.ImprovementDB - g.WhiteNoiseGainDB
	g.VisibilityDB = g.ImprovementDB - finiteDB(j.neededSINR)
}

// power returns the output power of w on the held-out snapshots.
func (j *judge) power(w []complex128) float64 {
	if c := j.covariance; c != nil {
		// In a null deeper than this the covariance's rounding error would show.
		if power := c.Form(w); power > 1e-10*c.Trace()*cmat.Energy(w) {
			return power
		}
	}
	return j.held.OutputPower(w)
}

// newJudge also sets the frame's kind of SINR.
func (p *adapter) newJudge(f *Frame, dwell *radar.Dwell, neededSINR float64, again bool) *judge {
	j := &judge{held: dwell.HeldOut(), truth: dwell.Truth, neededSINR: neededSINR}
	if n := j.held.N; n <= 32 && j.held.Len() > 4*n {
		j.covariance = &p.heldOut
		j.covariance.Reset(n)
		j.covariance.AddOuter(1/float64(j.held.Len()), j.held.Data, n)
		j.input = j.covariance.Trace() / float64(n)
	} else {
		j.input = cmat.Energy(j.held.Data) / float64(len(j.held.Data))
	}
	j.conventional = j.power(radar.Conventional(p.steering))
	switch {
	case dwell.Truth != nil:
		f.SINRKind, f.OptimumDB = radar.SINRTrue, radar.DB(dwell.Truth.Optimum())
		j.trueSINRIn = sinrOfOneValue(dwell.Truth, dwell.N)
	case f.Noise.Noiseless:
		f.SINRReason = "the samples hold no noise to limit suppression; set noise.power_db for a SINR"
	case j.held.Len() > 0 && isSilent(j.held.Data):
		f.SINRReason = "the held-out snapshots are all zero"
	default:
		j.meter = p.newMeter(f, j.held, again)
		f.SINRKind, f.SINRReason = j.meter.Kind, j.meter.Reason
		if j.meter.Kind != radar.SINRUnknown {
			p.beam.Wanted = j.meter.Wanted // so that a finding cannot contradict the figures
		}
	}
	j.optimumDB = f.OptimumDB
	return j
}

func (p *adapter) score(f *Frame, j *judge, explore bool) {
	if !f.NoiseEstimated && j.truth == nil {
		j.statedNoise = f.Noise.Power
	}
	if f.SINRKind == radar.SINRReference && f.Noise.Rough && !p.crowded {
		j.doubt = "the noise estimate is rough"
	}
	for _, finding := range f.Health {
		// A dead channel leaves the rest sound, and is allowed for.
		if finding.Code.SpoilsSignals() && finding.Code != health.DeadChannel {
			j.doubt = "the input has a fault: " + string(finding.Code)
		}
		if i := slices.Index(p.layout.Channels, finding.Channel); i >= 0 && finding.Code == health.DeadChannel {
			if j.heard == nil {
				j.heard = slices.Clone(p.steering)
			}
			for ; i < len(j.heard); i += len(p.layout.Manifold.Array()) {
				j.heard[i] = 0
			}
		}
	}
	for i := range f.Filters {
		if g := &f.Filters[i]; g.Weights != nil {
			j.rate(g, g.Weights, j.power(g.Weights))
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
