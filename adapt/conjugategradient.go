package adapt

import (
	"math"

	"beamtop/internal/cmat"
)

// conjugateGradient takes conjugate-gradient steps on R̂w = a from w = 0. The
// first gives the conventional filter and the Nth gives smi; stopping between
// them does the work of loading.
type conjugateGradient struct {
	batch
	matrix                       cmat.Hermitian
	residual, direction, product []complex128
	// earlier holds the past residuals at unit length.
	earlier []complex128
}

func (c *conjugateGradient) Adapt(in *Input) (Result, error) {
	return c.run(in, func(w []complex128, power float64) error {
		n := len(w)
		steps, enough := min(in.params().GradientSteps, n), 0.0
		if steps == 0 {
			if !isPositive(in.Noise) {
				return errNoNoise
			}
			// The residual r bounds the share of SINR still to gain by ‖r‖² / (σ² aᴴw).
			// Once that is under N / M, further steps would fit the sampling error.
			steps, enough = n, in.Noise/power*float64(n)/float64(in.training.Len())
		}
		in.copyCovariance(&c.matrix)
		c.residual, c.direction = append(c.residual[:0], w...), append(c.direction[:0], w...)
		c.product, c.earlier = cmat.Resize(c.product, n), cmat.Resize(c.earlier, n*n)
		clear(w)
		for step := range steps {
			c.matrix.MulVec(c.product, c.direction)
			cmat.Axpy(c.product, roundingShare, c.direction)
			before, curvature := cmat.Energy(c.residual), real(cmat.Dot(c.direction, c.product))
			cmat.Axpy(w, cmat.Real(before/curvature), c.direction)
			if curvature < minLoading*cmat.Energy(c.direction) {
				break
			}
			c.advance(step, before/curvature)
			after := cmat.Energy(c.residual)
			if after < max(enough*real(cmat.Dot(in.Steering, w)), roundingShare*roundingShare) {
				break
			}
			cmat.Scale(c.direction, cmat.Real(after/before))
			cmat.Axpy(c.direction, 1, c.residual)
		}
		return nil
	})
}

// advance updates the residual, and keeps it orthogonal to the earlier ones, which rounding under strong interference would not.
func (c *conjugateGradient) advance(step int, length float64) {
	n := len(c.residual)
	unit := c.earlier[step*n:][:n]
	copy(unit, c.residual)
	cmat.Scale(unit, cmat.Real(1/math.Sqrt(cmat.Energy(unit))))
	cmat.Axpy(c.residual, cmat.Real(-length), c.product)
	for k := range step + 1 {
		unit = c.earlier[k*n:][:n]
		cmat.Axpy(c.residual, -cmat.Dot(unit, c.residual), unit)
	}
}
