package adapt

import (
	"errors"
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// shape returns how many elements and pulses make a snapshot.
func (in *Input) shape() (elements, pulses int) {
	if in.Manifold == nil {
		return len(in.Steering), 1
	}
	elements = max(len(in.Manifold.Array()), 1)
	return elements, len(in.Steering) / elements
}

// pulse returns the place of a snapshot's i'th pulse, counted from its first. It is i unless pulses are missing.
func (in *Input) pulse(i int) int {
	if in.Manifold == nil {
		return i
	}
	return in.Manifold.Pulse(i) - in.Manifold.Pulse(0)
}

// evenlySpaced reports whether each element is the same step from the last. A pulse train has no elements, and is.
func (in *Input) evenlySpaced() bool {
	if in.Manifold == nil {
		return false
	}
	const tolerance = 1e-3 // wavelengths
	array := in.Manifold.Array()
	for i := 1; i < len(array)-1; i++ {
		p, first, last, share := array[i], array[0], array[len(array)-1], float64(i)/float64(len(array)-1)
		off := func(at, from, to float64) float64 { return math.Abs(at - from - share*(to-from)) }
		if max(off(p.X, first.X, last.X), off(p.Y, first.Y, last.Y), off(p.Z, first.Z, last.Z)) > tolerance {
			return false
		}
	}
	return true
}

var (
	errNotStationary = errors.New("needs a pulse train or a uniform line array, in the time or space domain")
	errMissingPulses = errors.New("needs unbroken pulses, and some of this dwell's are blank")
)

// checkStationary refuses snapshots whose true covariance is not Toeplitz.
func (in *Input) checkStationary() error {
	if !in.evenlySpaced() || in.Manifold.Domain() == radar.SpaceTime {
		return errNotStationary
	}
	if _, pulses := in.shape(); in.pulse(pulses-1) != pulses-1 {
		return errMissingPulses
	}
	return nil
}

// diagonalSums holds running sums down each diagonal of the sample covariance over its trace.
type diagonalSums struct{ matrix cmat.Hermitian }

func (d *diagonalSums) set(in *Input) {
	in.copyCovariance(&d.matrix)
	for i := 1; i < d.matrix.N; i++ {
		cmat.Axpy(d.matrix.Row(i)[1:], 1, d.matrix.Row(i - 1)[:d.matrix.N-1])
	}
}

// upTo sums the diagonal that ends in row i and column j.
func (d *diagonalSums) upTo(i, j int) complex128 {
	if i < 0 || j < 0 {
		return 0
	}
	return d.matrix.Row(i)[j]
}

// stepUp is Levinson's recursion: it raises a prediction-error filter, whose
// last tap is still zero, by one order with reflection coefficient k.
func stepUp(taps []complex128, k complex128) {
	for i, j := 0, len(taps)-1; i <= j; i, j = i+1, j-1 {
		taps[i], taps[j] = taps[i]+k*cmplx.Conj(taps[j]), taps[j]+k*cmplx.Conj(taps[i])
	}
}
