package cmat

import "math"

// diagonalize turns the tridiagonal matrix in Values and offDiag into its eigenvalues, in no order.
//
// gonum's Dsteqr does the same, but rotates the columns of a row-major matrix,
// which misses the cache at every value. Here the eigenvectors are rows.
func (e *Eigen) diagonalize() bool {
	const stepsPerValue, epsilon = 40, 0x1p-53
	n, d, off := e.n, e.Values, e.offDiag
	e.rotation = Resize(e.rotation, n*n)
	clear(e.rotation)
	for i := range n {
		e.rotation[i*n+i] = 1
	}
	// The matrix was scaled to entries of about 1, so the last term only ends a run of underflows.
	negligible := func(k int) bool { return math.Abs(off[k]) <= epsilon*(math.Abs(d[k])+math.Abs(d[k+1]))+1e-30 }
	for last, steps := n-1, 0; last > 0; {
		if negligible(last - 1) {
			last--
			continue
		}
		steps++
		if steps > stepsPerValue*n {
			return false
		}
		first := last - 1
		for first > 0 && !negligible(first-1) {
			first--
		}
		e.chase(first, last)
	}
	return true
}

// chase makes one QR step, with Wilkinson's shift, on rows first to last.
func (e *Eigen) chase(first, last int) {
	n, d, off := e.n, e.Values, e.offDiag
	half, corner := (d[last-1]-d[last])/2, off[last-1]
	shift := d[last] - corner*corner/(half+math.Copysign(math.Hypot(half, corner), half))
	x, bulge := d[first]-shift, off[first]
	for k := first; k < last; k++ {
		cos, sin, length := 1.0, 0.0, math.Sqrt(x*x+bulge*bulge)
		if length > 0 {
			cos, sin = x/length, bulge/length
		}
		if k > first {
			off[k-1] = length
		}
		turn := sin*(d[k+1]-d[k]) + 2*cos*off[k]
		d[k], d[k+1], off[k] = d[k]+sin*turn, d[k+1]-sin*turn, cos*turn-off[k]
		x = off[k]
		if k+1 < last {
			bulge, off[k+1] = sin*off[k+1], cos*off[k+1]
		}
		upper, lower := e.rotation[k*n:][:n], e.rotation[(k+1)*n:][:n]
		for j, u := range upper {
			upper[j], lower[j] = cos*u+sin*lower[j], cos*lower[j]-sin*u
		}
	}
}
