package adapt

import "beamtop/internal/cmat"

// triangle is an upper triangular U with a real diagonal, kept as the square
// root of a sum of snapshots: UᴴU = Σ xxᴴ.
type triangle struct {
	n    int
	data []complex128
}

// reset makes U the identity of order n, times diagonal.
func (t *triangle) reset(n int, diagonal float64) {
	t.n, t.data = n, cmat.Resize(t.data, n*n)
	clear(t.data)
	for i := range n {
		t.row(i)[0] = cmat.Real(diagonal)
	}
}

// row returns row i from its diagonal on.
func (t *triangle) row(i int) []complex128 { return t.data[i*t.n+i : (i+1)*t.n] }

// minPivot returns the least power that a channel has beyond what those before it predict.
func (t *triangle) minPivot() float64 {
	smallest := real(t.data[0])
	for i := range t.n {
		smallest = min(smallest, real(t.row(i)[0]))
	}
	return smallest * smallest
}

// whiten replaces b by U⁻ᴴb.
func (t *triangle) whiten(b []complex128) {
	cmat.Conjugate(b)
	for i := range b {
		row := t.row(i)
		b[i] /= row[0]
		cmat.Axpy(b[i+1:], -b[i], row[1:])
	}
	cmat.Conjugate(b)
}

// solve replaces b by (UᴴU)⁻¹b.
func (t *triangle) solve(b []complex128) {
	t.whiten(b)
	for i := len(b) - 1; i >= 0; i-- {
		row := t.row(i)
		for j := 1; j < len(row); j++ {
			b[i] -= row[j] * b[i+j]
		}
		b[i] /= row[0]
	}
}
