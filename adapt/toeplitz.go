package adapt

import (
	"math/cmplx"

	"beamtop/internal/cmat"
)

// toeplitz averages each diagonal of the sample covariance, and solves by the
// Levinson–Durbin recursion. Averaging can leave the matrix indefinite; then
// lag 0 is raised until it is safely definite.
type toeplitz struct {
	batch
	sums       diagonalSums
	lags, taps []complex128
}

func (t *toeplitz) Adapt(in *Input) (Result, error) {
	if err := in.checkStationary(); err != nil {
		return Result{}, err
	}
	return t.run(in, func(w []complex128, _ float64) error {
		n := len(w)
		t.sums.set(in)
		t.lags, t.taps = cmat.Resize(t.lags, n), cmat.Resize(t.taps, n)
		for k := range n {
			t.lags[k] = t.sums.upTo(n-1, n-1-k) / cmat.Real(float64(n-k))
		}
		// No lag exceeds the trace, 1, so a lift of 2n is sure to be enough.
		for lift := minLoading; lift < 8*float64(n); lift *= 2 {
			if t.solve(w, in.Steering, lift) && t.solve(w, in.Steering, 2*lift) {
				return nil
			}
		}
		return errNotFinite
	})
}

// solve sets w to (T + lift·I)⁻¹a. It reports false if that matrix is not definite.
func (t *toeplitz) solve(w, a []complex128, lift float64) bool {
	clear(w)
	clear(t.taps)
	residual := real(t.lags[0]) + lift
	t.taps[0], w[0] = 1, a[0]/cmat.Real(residual)
	for m := 1; m < len(w); m++ {
		var unpredicted, reached complex128
		for j := range m {
			unpredicted += t.lags[m-j] * t.taps[j]
			reached += t.lags[m-j] * w[j]
		}
		k := -unpredicted / cmat.Real(residual)
		residual *= 1 - cmat.Abs2(k)
		if !(residual > 0) {
			return false
		}
		stepUp(t.taps[:m+1], k)
		gap := (a[m] - reached) / cmat.Real(residual)
		for j := range m + 1 {
			w[j] += gap * cmplx.Conj(t.taps[m-j])
		}
	}
	return true
}
