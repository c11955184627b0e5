package adapt

import (
	"cmp"
	"fmt"
	"math/cmplx"

	"beamtop/internal/cmat"
)

// burg fits one autoregressive model to all snapshots by Burg's method. Its
// prediction-error filter whitens a snapshot, which is then matched to the
// whitened look: w ∝ R⁻¹a for the model's R.
type burg struct {
	batch
	sums diagonalSums
	// taps is the prediction-error filter: the error at n is Σ taps[j]·x[n−j].
	taps []complex128
}

func (b *burg) Adapt(in *Input) (Result, error) {
	if err := in.checkStationary(); err != nil {
		return Result{}, err
	}
	n := len(in.Steering)
	order := cmp.Or(in.params().Order, n/2)
	if order >= n {
		return Result{}, fmt.Errorf("burg.order is %d, and must be less than N = %d", order, n)
	}
	return b.run(in, func(w []complex128, _ float64) error {
		b.sums.set(in)
		b.taps = append(b.taps[:0], 1)
		clear(w)
		residual := 1.0
		for at := range n {
			// The first values have too short a past for the full order, and use the orders on the way to it.
			if at > 0 && at <= order {
				b.taps = append(b.taps, 0)
				k := b.reflection(n)
				residual *= 1 - cmat.Abs2(k)
				if !(residual > 0) {
					return errSingular
				}
				stepUp(b.taps, k)
			}
			var whitened complex128
			for j, tap := range b.taps {
				whitened += tap * in.Steering[at-j]
			}
			whitened /= cmat.Real(residual)
			for j, tap := range b.taps {
				w[at-j] += cmplx.Conj(tap) * whitened
			}
		}
		return nil
	})
}

// reflection returns the coefficient that leaves the least forward and backward
// error power. Burg's sums are quadratic forms of the covariance, so their cost
// does not grow with the training.
func (b *burg) reflection(n int) complex128 {
	m := len(b.taps) - 1
	var cross complex128
	power := 2 * minLoading * cmat.Energy(b.taps)
	for i := range m + 1 {
		var forward, backward complex128
		for j := range m + 1 {
			sum := b.sums.upTo(n-1-i, n-1-j) - b.sums.upTo(m-1-i, m-1-j)
			forward += sum * cmplx.Conj(b.taps[j])
			backward += sum * b.taps[m-j]
		}
		cross += b.taps[i] * backward
		power += real(b.taps[i]*forward + cmplx.Conj(b.taps[m-i])*backward)
	}
	return -2 * cross / cmat.Real(power)
}
