package cmat

import (
	"math"
	"math/cmplx"
)

// Tridiagonal is a Hermitian matrix as QTQᴴ, where Q is unitary and T is real and tridiagonal (Golub and
// Van Loan, Matrix Computations, section 8.3). In Q's basis, a system with any loading takes O(N) to solve.
type Tridiagonal struct {
	n int
	// T is size times the matrix of diagonal and offDiag.
	size              float64
	diagonal, offDiag []float64
	// Row k of work holds the k values of the Householder reflector that cleared that row.
	work, product, phases []complex128
	pivots                []float64
}

// Reduce decomposes a. It reports false if a is not finite.
func (t *Tridiagonal) Reduce(a *Hermitian) (ok bool) {
	t.n, t.diagonal, t.offDiag = a.N, Resize(t.diagonal, a.N), Resize(t.offDiag, a.N)
	if t.size, ok = t.load(a); ok {
		t.tridiagonalize()
	}
	return ok
}

// ToBasis replaces x by Qᴴx.
func (t *Tridiagonal) ToBasis(x []complex128) {
	for k := t.n - 1; k > 0; k-- {
		u := t.work[k*t.n:][:k]
		Axpy(x[:k], -Dot(u, x[:k]), u)
	}
	for j, phase := range t.phases {
		x[j] *= cmplx.Conj(phase)
	}
}

// FromBasis replaces x by Qx.
func (t *Tridiagonal) FromBasis(x []complex128) {
	for j, phase := range t.phases {
		x[j] *= phase
	}
	for k := 1; k < t.n; k++ {
		u := t.work[k*t.n:][:k]
		Axpy(x[:k], -Dot(u, x[:k]), u)
	}
}

// Solve sets dst to α(T + αI)⁻¹b. It reports false if α is too small to make the system definite.
func (t *Tridiagonal) Solve(dst []complex128, alpha float64, b []complex128) bool {
	times := func(x float64, z complex128) complex128 { return complex(x*real(z), x*imag(z)) }
	alpha /= t.size
	t.pivots = Resize(t.pivots, t.n)
	var carry complex128
	var drop float64
	for i, d := range t.diagonal {
		pivot := d + alpha - drop
		if !(pivot > 0) {
			return false
		}
		t.pivots[i] = 1 / pivot
		dst[i] = times(t.pivots[i], times(alpha, b[i])-carry)
		carry, drop = times(t.offDiag[i], dst[i]), t.offDiag[i]*t.offDiag[i]*t.pivots[i]
	}
	for i := t.n - 2; i >= 0; i-- {
		dst[i] -= times(t.offDiag[i]*t.pivots[i], dst[i+1])
	}
	return true
}

// load copies both triangles of a, divided by its largest entry so that squares cannot overflow.
func (t *Tridiagonal) load(a *Hermitian) (size float64, ok bool) {
	n := a.N
	for i := range n {
		for _, z := range a.Data[i*n:][:i+1] {
			size = max(size, math.Abs(real(z)), math.Abs(imag(z)))
		}
	}
	if math.IsNaN(size) || math.IsInf(size, 0) {
		return 0, false
	}
	if size == 0 {
		size = 1
	}
	t.work = Resize(t.work, n*n)
	for i := range n {
		for j := range n {
			z := a.At(i, j)
			t.work[i*n+j] = complex(real(z)/size, imag(z)/size)
		}
	}
	return size, true
}

func (t *Tridiagonal) tridiagonalize() {
	n := t.n
	t.product, t.phases = Resize(t.product, n), Resize(t.phases, n)
	phase := complex128(1)
	for k := n - 1; k >= 0; k-- {
		t.diagonal[k], t.phases[k] = real(t.work[k*n+k]), phase
		if k == 0 {
			break
		}
		// Row k is the conjugate of the column to clear.
		u := t.work[k*n:][:k]
		Conjugate(u)
		norm := math.Sqrt(Energy(u))
		if norm < 1e-140 {
			t.offDiag[k-1] = 0
			clear(u)
			continue
		}
		last, sign := cmplx.Abs(u[k-1]), complex128(1)
		if last > 0 {
			sign = u[k-1] / Real(last)
		}
		u[k-1] += sign * Real(norm)
		Scale(u, Real(1/math.Sqrt(norm*(norm+last))))
		t.reflect(u)
		// The entry left above the diagonal is −sign·norm; a diagonal of phases makes it real.
		t.offDiag[k-1] = norm
		phase *= -sign
	}
}

// reflect replaces the leading block B by HBH, where H = I − uuᴴ and uᴴu = 2.
func (t *Tridiagonal) reflect(u []complex128) {
	n, k := t.n, len(u)
	p := t.product[:k]
	Conjugate(u)
	for i := range k {
		p[i] = Dot(t.work[i*n:][:k], u)
	}
	// u and p now hold conjugates, which is how the rows of the update use them.
	Axpy(p, -Dot(u, p)/2, u)
	for i := range k {
		row := t.work[i*n:][:k]
		Axpy(row, -cmplx.Conj(u[i]), p)
		Axpy(row, -cmplx.Conj(p[i]), u)
	}
	Conjugate(u)
}
