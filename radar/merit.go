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

	// signal is the wanted signal, scaled so that its output power is |wᴴsignal|².
	signal    []complex128
	reference float64
	ceiling   float64
}

const (
	// A signal is in the beam if it lies within the look's half-power width,
	// and most of its steering vector lies in the signal subspace.
	inBeamSimilarity = 0.5
	inSubspaceShare  = 0.7
	leastHeldOut     = 16
)

// SINRMeter returns the meter for the subspace of the held-out snapshots.
// referenceSNR is the linear SNR of the target assumed when the beam holds none.
func (s *Scanner) SINRMeter(held Subspace, referenceSNR float64) SINRMeter {
	if need := max(2*s.manifold.N(), leastHeldOut); held.Count < need {
		return SINRMeter{Reason: fmt.Sprintf("SINR needs %d held-out snapshots and has %d", need, held.Count)}
	}
	if signal := s.signalInBeam(held); signal != nil {
		// Chance correlation with the other signals limits what the subtraction can show.
		return SINRMeter{Kind: SINRMeasured, signal: signal, ceiling: float64(held.Count) / float64(held.Vectors.Len())}
	}
	return SINRMeter{Kind: SINRReference, reference: referenceSNR * held.Noise}
}

// InBeam reports whether coordinate x is within the half-power width of the conventional beam.
func (s *Scanner) InBeam(x float64) bool {
	return similarity(s.manifold.Steer(nil, s.look), s.steer(x)) >= inBeamSimilarity
}

// signalInBeam returns Uc / √(Σ|cᵢ|²/(Λᵢ − σ²)), where c = Uᴴa at the peak nearest the look; or nil.
func (s *Scanner) signalInBeam(held Subspace) []complex128 {
	look := s.manifold.Steer(nil, s.look)
	nearest, best := math.NaN(), inBeamSimilarity
	for _, p := range s.prominentPeaks(s.spectrum(Capon, held)) {
		if fit := similarity(look, s.steer(p.At)); fit >= best {
			nearest, best = p.At, fit
		}
	}
	if math.IsNaN(nearest) {
		return nil
	}
	a := s.steer(nearest)
	signal, inverse := make([]complex128, len(a)), 0.0
	for i := range held.Vectors.Len() {
		c := cmat.Dot(held.Vectors.At(i), a)
		cmat.Axpy(signal, c, held.Vectors.At(i))
		inverse += cmat.Abs2(c) / (held.Values[i] - held.Noise)
	}
	if cmat.Energy(signal) < inSubspaceShare*float64(len(a)) {
		return nil
	}
	// Chance correlation with each other signal takes one snapshot's share of the power; put it back.
	inverse *= 1 - float64(held.Vectors.Len()-1)/float64(held.Count)
	cmat.Scale(signal, cmat.Real(1/math.Sqrt(inverse)))
	return signal
}

// SINR returns the linear SINR of w, given its output power on the held-out
// snapshots. atLeast reports that the true value is beyond what they can show.
func (m SINRMeter) SINR(w []complex128, outputPower float64) (sinr float64, atLeast bool) {
	switch m.Kind {
	case SINRReference:
		return m.reference / outputPower, false
	case SINRMeasured:
		wanted := cmat.Abs2(cmat.Dot(w, m.signal))
		if wanted >= m.ceiling*(outputPower-wanted) {
			return m.ceiling, true
		}
		return wanted / (outputPower - wanted), false
	default:
		return math.NaN(), false
	}
}
