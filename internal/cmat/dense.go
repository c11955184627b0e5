package cmat

import (
	"math"
	"math/cmplx"
)

// The functions here take and give full matrices: those whose upper triangle is up to date too.

// Row returns row i of a full matrix, sharing its storage.
func (h *Hermitian) Row(i int) []complex128 { return h.Data[i*h.N:][:h.N] }

// Fill makes h full, from its lower triangle.
func (h *Hermitian) Fill() {
	n := h.N
	for i := range n {
		for j, z := range h.Data[i*n:][:i] {
			h.Data[j*n+i] = cmplx.Conj(z)
		}
	}
}

// SetScaled sets h to the full matrix diag(d)·a·diag(d)ᴴ.
func (h *Hermitian) SetScaled(a *Hermitian, d []complex128) {
	n := a.N
	h.N, h.Data = n, Resize(h.Data, n*n)
	for i := range n {
		for j := range i + 1 {
			h.Data[i*n+j] = d[i] * a.Data[i*n+j] * cmplx.Conj(d[j])
		}
	}
	h.Fill()
}

// MulVec sets dst to h·x.
func (h *Hermitian) MulVec(dst, x []complex128) {
	clear(dst)
	for j, z := range x {
		Axpy(dst, cmplx.Conj(z), h.Row(j))
	}
	Conjugate(dst)
}

// Form returns xᴴ·h·x, from the lower triangle.
func (h *Hermitian) Form(x []complex128) float64 {
	sum := 0.0
	for i, z := range x {
		var row complex128
		for j, entry := range h.Data[i*h.N:][:i] {
			row += entry * x[j]
		}
		sum += 2*real(cmplx.Conj(z)*row) + real(h.Data[i*h.N+i])*Abs2(z)
	}
	return sum
}

// Root is a Cholesky factor L, stored by conjugated columns.
type Root struct{ columns []complex128 }

// Root copies the factor to dst.
func (c *Cholesky) Root(dst *Root) {
	n := c.n
	dst.columns = Resize(dst.columns, n*n)
	for i := range n {
		for j, z := range c.lower[i*n:][:i] {
			dst.columns[j*n+i] = cmplx.Conj(z)
		}
		dst.columns[i*n+i] = Real(1 / c.inverse[i])
	}
}

// SetSandwich sets the lower triangle of h to a·LLᴴ·a. Going through the root
// keeps small quadratic forms of the result accurate when LLᴴ is huge.
func (h *Hermitian) SetSandwich(a *Hermitian, root *Root) {
	n := a.N
	h.N, h.Data, h.tile = n, Resize(h.Data, n*n), Resize(h.tile, n*n)
	for i := range n {
		product := h.tile[i*n:][:n]
		for j := range n {
			product[j] = Dot(root.columns[j*n+j:(j+1)*n], a.Row(i)[j:])
		}
		for j := range i + 1 {
			h.Data[i*n+j] = Dot(h.tile[j*n:][:n], product)
		}
	}
}

// Inverse sets dst to the full inverse of the matrix that was factored.
func (c *Cholesky) Inverse(dst *Hermitian) {
	n := c.n
	dst.N, dst.Data, dst.tile = n, Resize(dst.Data, n*n), Resize(dst.tile, n*n)
	// Row j of the tile is the conjugate of column j of L⁻¹, from its diagonal on.
	for j := range n {
		column := dst.tile[j*n:][:n]
		column[j] = Real(c.inverse[j])
		for i := j + 1; i < n; i++ {
			column[i] = -Dot(c.lower[i*n+j:i*n+i], column[j:i]) * Real(c.inverse[i])
		}
	}
	for i := range n {
		for j := range i + 1 {
			dst.Data[i*n+j] = Dot(dst.tile[j*n+i:(j+1)*n], dst.tile[i*n+i:(i+1)*n])
		}
	}
	dst.Fill()
}

// LogDet returns the logarithm of the determinant of the matrix that was factored.
func (c *Cholesky) LogDet() float64 {
	sum := 0.0
	for _, inverse := range c.inverse {
		sum -= 2 * math.Log(inverse)
	}
	return sum
}

// Matrix returns R as an N×N matrix, forming it in spare if only the smaller one is stored.
func (c *Covariance) Matrix(spare *Hermitian) *Hermitian {
	if !c.dual() {
		return &c.gram
	}
	spare.Reset(c.n)
	spare.AddOuter(c.scale, c.vectors, c.n)
	return spare
}
