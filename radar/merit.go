package radar

import (
	"fmt"
	"math"

	"beamtop/internal/cmat"
)

// SINRKind says where a SINR figure comes from.
type SINRKind string

// The kinds of SINR.
const (
	// SINRUnknown means that there is no figure.
	SINRUnknown SINRKind = ""
	// SINRTrue is computed from a synthetic scene's true covariance.
	SINRTrue SINRKind = "true"
	// SINRMeasured is estimated for a signal found in the beam.
	SINRMeasured SINRKind = "measured"
	// SINRReference is estimated for an assumed target, since the beam holds none.
	SINRReference SINRKind = "reference"
)

// Conventional returns the weights a / N of the filter that does not adapt.
func Conventional(steering []complex128) []complex128 {
	w := make([]complex128, len(steering))
	cmat.Axpy(w, cmat.Real(1/float64(len(w))), steering)
	return w
}

// WhiteNoiseGain returns 1 / wᴴw, which is at most N for unit gain at the look.
func WhiteNoiseGain(w []complex128) float64 { return 1 / cmat.Energy(w) }

// SINRMeter estimates SINR without the truth, from snapshots that the filters did not train on.
type SINRMeter struct {
	Kind SINRKind
	// Reason says why Kind is SINRUnknown.
	Reason string
	// Wanted is the signal that is measured, and nil unless Kind is SINRMeasured.
	Wanted *WantedSignal

	reference float64
	ceiling   float64
	// hidden is as in Survey.
	hidden string
}

const minHeldOut = 16

// SINRMeter returns the meter for the subspace of the held-out snapshots.
// referenceSNR is the linear SNR of the target assumed when the beam holds none.
func (s *Scanner) SINRMeter(held Subspace, referenceSNR float64) SINRMeter {
	if need := max(2*s.manifold.N(), minHeldOut); held.Count < need {
		return SINRMeter{Reason: fmt.Sprintf("SINR needs %d held-out snapshots and has %d", need, held.Count)}
	}
	survey := s.Survey(held)
	if w := survey.Wanted; w != nil {
		// By chance, each stronger signal takes one snapshot's share of the wanted one with it.
		return SINRMeter{Kind: SINRMeasured, Wanted: w, ceiling: held.independent() / float64(w.stronger)}
	}
	return SINRMeter{Kind: SINRReference, reference: referenceSNR * held.Noise, hidden: survey.hidden}
}

// SINR returns the linear SINR of w, given its output power on the held-out
// snapshots. atLeast reports that the true value is beyond what they can show.
func (m SINRMeter) SINR(w []complex128, outputPower float64) (sinr float64, atLeast bool) {
	switch m.Kind {
	case SINRReference:
		return m.reference / outputPower, false
	case SINRMeasured:
		return m.ratio(m.Wanted.Output(w), outputPower)
	default:
		return math.NaN(), false
	}
}

func (m SINRMeter) ratio(wanted, output float64) (sinr float64, atLeast bool) {
	ceiling := min(m.ceiling, 1/roundingLevel)
	wanted /= 1 - min(1/ceiling, 0.5)
	if wanted >= ceiling*(output-wanted) {
		return ceiling, true
	}
	return wanted / (output - wanted), false
}

// Uncertain says in a few words why the SINR of w cannot be trusted, or returns "" if no reason is known.
func (m SINRMeter) Uncertain(w []complex128, outputPower float64) string {
	const tellingDB, lowestDB, highestDB = 4, -10, 20
	if m.Kind != SINRMeasured {
		return m.hidden
	}
	if m.Wanted.doubt != "" {
		return m.Wanted.doubt
	}
	reading := func(vectors Snapshots) float64 {
		sinr, _ := m.ratio(vectors.outputEnergy(w), outputPower)
		return min(max(DB(sinr), lowestDB), highestDB)
	}
	for _, r := range m.Wanted.rivals {
		if math.Abs(reading(r.vectors)-reading(m.Wanted.vectors)) > tellingDB {
			return r.reason
		}
	}
	return ""
}
