package cmat

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// Eigen is the eigendecomposition of a Hermitian matrix. Householder
// reflections reduce it to a real tridiagonal matrix, which implicit QR steps
// diagonalize (Golub and Van Loan, Matrix Computations, section 8.3).
type Eigen struct {
	// Values holds the eigenvalues, largest first.
	Values []float64

	n int
	// Row k of work holds the k values of the reflector that cleared that row.
	work    []complex128
	product []complex128
	phases  []complex128
	offDiag []float64
	// Row order[i] of rotation is the eigenvector of Values[i], in the tridiagonal matrix.
	rotation []float64
	order    []int
}

// Factorize decomposes a. It reports false if a is not finite or the iteration fails.
func (e *Eigen) Factorize(a *Hermitian) bool {
	n := a.N
	e.n = n
	e.Values, e.offDiag = Resize(e.Values, n), Resize(e.offDiag, n)
	size, ok := e.load(a)
	if !ok {
		return false
	}
	e.tridiagonalize()
	if !e.diagonalize() {
		return false
	}
	e.order = Resize(e.order, n)
	for i := range e.order {
		e.order[i] = i
	}
	slices.SortStableFunc(e.order, func(i, j int) int { return cmp.Compare(e.Values[j], e.Values[i]) })
	for i, from := range e.order {
		e.offDiag[i] = e.Values[from] * size
	}
	copy(e.Values, e.offDiag)
	return true
}

// load copies both triangles of a, divided by its largest entry so that squares cannot overflow.
func (e *Eigen) load(a *Hermitian) (size float64, ok bool) {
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
	e.work = Resize(e.work, n*n)
	for i := range n {
		for j := range n {
			z := a.At(i, j)
			e.work[i*n+j] = complex(real(z)/size, imag(z)/size)
		}
	}
	return size, true
}

func (e *Eigen) tridiagonalize() {
	n := e.n
	e.product, e.phases = Resize(e.product, n), Resize(e.phases, n)
	phase := complex128(1)
	for k := n - 1; k >= 0; k-- {
		e.Values[k], e.phases[k] = real(e.work[k*n+k]), phase
		if k == 0 {
			break
		}
		// Row k is the conjugate of the column to clear.
		u := e.work[k*n:][:k]
		Conjugate(u)
		norm := math.Sqrt(Energy(u))
		if norm < 1e-140 {
			e.offDiag[k-1] = 0
			clear(u)
			continue
		}
		last, sign := cmplx.Abs(u[k-1]), complex128(1)
		if last > 0 {
			sign = u[k-1] / Real(last)
		}
		u[k-1] += sign * Real(norm)
		Scale(u, Real(1/math.Sqrt(norm*(norm+last))))
		e.reflect(u)
		// The entry left above the diagonal is −sign·norm; a diagonal of phases makes it real.
		e.offDiag[k-1] = norm
		phase *= -sign
	}
}

// reflect replaces the leading block B by HBH, where H = I − uuᴴ and uᴴu = 2.
func (e *Eigen) reflect(u []complex128) {
	n, k := e.n, len(u)
	p := e.product[:k]
	Conjugate(u)
	for i := range k {
		p[i] = Dot(e.work[i*n:][:k], u)
	}
	// u and p now hold conjugates, which is how the rows of the update use them.
	Axpy(p, -Dot(u, p)/2, u)
	for i := range k {
		row := e.work[i*n:][:k]
		Axpy(row, -cmplx.Conj(u[i]), p)
		Axpy(row, -cmplx.Conj(p[i]), u)
	}
	Conjugate(u)
}

// Vector writes the unit eigenvector of Values[i] to dst.
func (e *Eigen) Vector(dst []complex128, i int) {
	n := e.n
	for j := range n {
		dst[j] = e.phases[j] * Real(e.rotation[e.order[i]*n+j])
	}
	for k := 1; k < n; k++ {
		u := e.work[k*n:][:k]
		Axpy(dst[:k], -Dot(u, dst[:k]), u)
	}
}
