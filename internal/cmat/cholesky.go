package cmat

import (
	"math"
	"math/cmplx"
)

// Cholesky is the factorization A + shift·I = LLᴴ.
type Cholesky struct {
	n     int
	lower []complex128
	// inverse holds 1/Lᵢᵢ.
	inverse []float64
}

// Factorize factors a + shift·I. It reports false if that matrix is not
// positive definite in floating point.
func (c *Cholesky) Factorize(a *Hermitian, shift float64) bool {
	n := a.N
	c.n, c.lower, c.inverse = n, Resize(c.lower, n*n), Resize(c.inverse, n)
	for i := range n {
		row := c.lower[i*n:][:i]
		for j := range row {
			row[j] = (a.Data[i*n+j] - Dot(c.lower[j*n:][:j], row[:j])) * Real(c.inverse[j])
		}
		pivot := real(a.Data[i*n+i]) + shift - Energy(row)
		if !(pivot > 0) || math.IsInf(pivot, 0) {
			return false
		}
		c.inverse[i] = 1 / math.Sqrt(pivot)
	}
	return true
}

// Solve replaces b by (A + shift·I)⁻¹b.
func (c *Cholesky) Solve(b []complex128) {
	n := c.n
	// Both sweeps work on conjugates, so that they read L by rows.
	for i := range n {
		b[i] = (cmplx.Conj(b[i]) - Dot(c.lower[i*n:][:i], b[:i])) * Real(c.inverse[i])
	}
	for i := n - 1; i >= 0; i-- {
		b[i] *= Real(c.inverse[i])
		Axpy(b[:i], -b[i], c.lower[i*n:][:i])
	}
	Conjugate(b)
}
