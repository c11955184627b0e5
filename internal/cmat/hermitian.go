package cmat

import (
	"math/cmplx"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

// Hermitian is an N×N Hermitian matrix. Data is row-major, and only the lower
// triangle is kept up to date.
type Hermitian struct {
	N    int
	Data []complex128

	tile []complex128
}

// Reset makes h the zero matrix of order n.
func (h *Hermitian) Reset(n int) {
	h.N, h.Data = n, Resize(h.Data, n*n)
	clear(h.Data)
}

// At returns the entry in row i and column j, from either triangle.
func (h *Hermitian) At(i, j int) complex128 {
	if j > i {
		return cmplx.Conj(h.Data[j*h.N+i])
	}
	return h.Data[i*h.N+j]
}

// Trace returns the sum of the diagonal.
func (h *Hermitian) Trace() float64 {
	sum := 0.0
	for i := range h.N {
		sum += real(h.Data[i*h.N+i])
	}
	return sum
}

// tileVectors is how many vectors AddOuter transposes at a time: enough for
// long dot products, few enough to stay in cache.
const tileVectors = 128

// AddOuter adds scale·Σ xxᴴ, where x is the first N values of each vector of
// length stride.
func (h *Hermitian) AddOuter(scale float64, vectors []complex128, stride int) {
	n := h.N
	for len(vectors) > 0 {
		count := min(len(vectors)/stride, tileVectors)
		h.tile = Resize(h.tile, n*count)
		for k := range count {
			for i, z := range vectors[k*stride:][:n] {
				h.tile[i*count+k] = z
			}
		}
		gonum.Implementation{}.Zherk(blas.Lower, blas.NoTrans, n, count, scale, h.tile, count, 1, h.Data, n)
		vectors = vectors[count*stride:]
	}
}

// SetInner sets h to scale·XᴴX, where the columns of X are the vectors.
func (h *Hermitian) SetInner(scale float64, vectors []complex128, length int) {
	count := len(vectors) / length
	h.Reset(count)
	for i := range count {
		x := vectors[i*length:][:length]
		for j := range i + 1 {
			h.Data[i*count+j] = Real(scale) * Dot(x, vectors[j*length:][:length])
		}
	}
}
