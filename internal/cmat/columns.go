package cmat

import (
	"math"
	"math/cmplx"
)

// Columns returns as few vectors f, end to end, as give Σ ffᴴ = h to rounding
// error. h must be positive semidefinite, and is spoilt. It is Cholesky's method with pivoting.
func (h *Hermitian) Columns() []complex128 {
	n := h.N
	h.Fill()
	floor := 1e-12 * h.Trace() / float64(n)
	var columns []complex128
	for range n {
		// Symmetry makes ties common. Rounding must not break them, or a seed would draw other samples on another processor.
		const clearly = 1.1
		pivot := 0
		for i := range n {
			if real(h.Row(i)[i]) > clearly*max(real(h.Row(pivot)[pivot]), 0) {
				pivot = i
			}
		}
		size := real(h.Row(pivot)[pivot])
		if !(size > floor) {
			break
		}
		columns = append(columns, h.Row(pivot)...)
		row := columns[len(columns)-n:]
		Scale(row, Real(1/math.Sqrt(size)))
		for i, z := range row {
			Axpy(h.Row(i), -cmplx.Conj(z), row)
		}
		Conjugate(row)
	}
	return columns
}
