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

// ConjugateForm returns the Form of x's conjugate, which the kernels make quicker. For a real h the two are equal.
func (h *Hermitian) ConjugateForm(x []complex128) float64 {
	sum := 0.0
	for i, z := range x {
		sum += 2*real(z*Dot(x[:i], h.Row(i))) + real(h.Data[i*h.N+i])*Abs2(z)
	}
	return sum
}

// Root is a factor L = Uᴴ, packed for SetSandwich.
type Root struct{ columns panels }

// Root copies the factor to dst.
func (c *Cholesky) Root(dst *Root) {
	for i := range c.n {
		clear(c.row(i)[:i])
		c.row(i)[i] = Real(1 / c.inverse[i])
	}
	dst.columns.packRows(c.upper, c.n, c.stride, c.n, -1)
}

// SetSandwich sets the lower triangle of h to a·LLᴴ·a. Going through the root
// keeps small quadratic forms of the result accurate when LLᴴ is huge.
func (h *Hermitian) SetSandwich(a *Hermitian, root *Root) {
	n, w := a.N, h.workspace()
	// The columns of a full matrix are the conjugates of its rows, so spare gets the conjugate of a·L.
	w.spare = Resize(w.spare, n*n)
	clear(w.spare)
	w.b.packColumns(a.Data, n, n, n)
	w.product.add(w.spare, n, 1, &w.b, &root.columns, false)
	h.Reset(n)
	h.addRowProducts(1, w.spare, n, -1)
}

// Inverse sets dst to the full inverse of the matrix that was factored, which is VᴴV for V = U⁻ᴴ.
// As in Factorize the tile kernel does nearly all of the work, and it skips the zeros of the lower triangular V.
func (c *Cholesky) Inverse(dst *Hermitian) {
	n, w, stride, work := c.n, kernel.width, c.stride, dst.workspace()
	// block holds a row of tiles, and v the conjugates of V's finished rows, as steps.
	work.spare = Resize(work.spare, w*stride)
	block, v := work.spare, &work.b
	v.resize(n, stride)
	for top := 0; top < n; top += w {
		rows := min(w, n-top)
		clear(block)
		for left := 0; left < top; left += w {
			kernel.tiles[rows-1](&block[left], stride, &c.packed.at(top)[2*w*left], &v.at(left)[2*w*left], top-left, -1, nil)
		}
		for i := range rows {
			row := block[i*stride:][:top+w]
			row[top+i] = 1
			for k := range i {
				kernel.axpy(row, -cmplx.Conj(c.row(top + k)[top+i]), block[k*stride:][:top+w])
			}
			kernel.scale(row, Real(c.inverse[top+i]))
		}
		for left := 0; left <= top; left += w {
			kernel.pack(&v.at(left)[2*w*top], &block[left], stride, rows, -1)
		}
	}
	dst.N, dst.Data = n, Resize(dst.Data, n*n)
	for top := 0; top < n; top += w {
		rows := min(w, n-top)
		clear(block)
		for left := 0; left <= top; left += w {
			kernel.tiles[rows-1](&block[left], stride, &v.at(top)[2*w*top], &v.at(left)[2*w*top], n-top, 1, nil)
		}
		for i := range rows {
			copy(dst.Row(top + i)[:top+i+1], block[i*stride:])
		}
		for j := range top + rows {
			for i := max(j+1-top, 0); i < rows; i++ {
				dst.Data[j*n+top+i] = cmplx.Conj(block[i*stride+j])
			}
		}
	}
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
