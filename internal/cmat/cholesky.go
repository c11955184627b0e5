package cmat

import (
	"math"
	"math/cmplx"
)

// Cholesky is the factorization A + shift·I = UᴴU, with U upper triangular.
type Cholesky struct {
	// The rows of upper are stride apart: n rounded up to whole tiles.
	n, stride int
	upper     []complex128
	// inverse holds 1/Uᵢᵢ.
	inverse []float64
	// packed holds the conjugates of the finished rows, as steps.
	packed panels
}

func (c *Cholesky) row(i int) []complex128 { return c.upper[i*c.stride:][:c.stride] }

// beyond returns the part of a row of U that is right of the diagonal.
func (c *Cholesky) beyond(i int) []complex128 { return c.row(i)[i+1 : c.n] }

// Factorize factors a + shift·I. It reports false if that matrix is not
// positive definite in floating point.
//
// It goes a row of tiles at a time. The tile kernel takes off what the rows
// above give, which is nearly all of the work.
func (c *Cholesky) Factorize(a *Hermitian, shift float64) bool {
	n, w := a.N, kernel.width
	c.n, c.stride = n, (n+w-1)/w*w
	c.upper, c.inverse = Resize(c.upper, c.stride*c.stride), Resize(c.inverse, n)
	c.packed.resize(n, c.stride)
	for top := 0; top < n; top += w {
		rows := min(w, n-top)
		c.load(a, top, rows)
		for left := top; top > 0 && left < n; left += w {
			kernel.tiles[rows-1](&c.row(top)[left], c.stride, &c.packed.at(top)[0], &c.packed.at(left)[0], top, -1, nil)
		}
		for i := top; i < top+rows; i++ {
			row := c.row(i)[top:]
			for k := top; k < i; k++ {
				kernel.axpy(row, -cmplx.Conj(c.row(k)[i]), c.row(k)[top:])
			}
			pivot := real(row[i-top]) + shift
			if !(pivot > 0) || math.IsInf(pivot, 0) {
				return false
			}
			c.inverse[i] = 1 / math.Sqrt(pivot)
			clear(row[:i-top+1])
			kernel.scale(row, Real(c.inverse[i]))
		}
		for left := top + w; left < n; left += w {
			kernel.pack(&c.packed.at(left)[2*w*top], &c.row(top)[left], c.stride, w, -1)
		}
	}
	return true
}

// load copies some rows of a, from column top on, out of its lower triangle.
func (c *Cholesky) load(a *Hermitian, top, rows int) {
	block := c.upper[top*c.stride:]
	for j := top; j < c.n; j++ {
		for i, z := range a.Data[j*c.n+top:][:rows] {
			block[i*c.stride+j] = cmplx.Conj(z)
		}
	}
	for i := top; i < top+rows; i++ {
		clear(c.row(i)[top:i])
		clear(c.row(i)[c.n:])
	}
}

// Solve replaces b by (A + shift·I)⁻¹b.
func (c *Cholesky) Solve(b []complex128) {
	// Both sweeps work on conjugates, so that they read U by rows.
	b = b[:c.n]
	Conjugate(b)
	for i, inverse := range c.inverse {
		b[i] = complex(real(b[i])*inverse, imag(b[i])*inverse)
		kernel.axpy(b[i+1:], -b[i], c.beyond(i))
	}
	for i := c.n - 1; i >= 0; i-- {
		z := b[i] - kernel.dot(c.beyond(i), b[i+1:])
		b[i] = complex(real(z)*c.inverse[i], imag(z)*c.inverse[i])
	}
	Conjugate(b)
}
