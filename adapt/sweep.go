package adapt

import (
	"beamtop/internal/cmat"
)

// Sweep calls visit with the loaded filter's weights for each α, which are valid during the call.
// One eigendecomposition serves them all.
func Sweep(in *Input, alphas []float64, visit func(alpha float64, weights []complex128)) {
	if in.check() != nil {
		return
	}
	in.Prepare()
	var principal cmat.Principal
	values, ok := principal.Factorize(&in.covariance)
	if !ok {
		return
	}
	a := in.Steering
	floor := minLoading * in.covariance.Trace()
	// a is the sum of its parts along each eigenvector, and of a rest that R̂ does not touch.
	var parts [][]complex128
	rest := append([]complex128(nil), a...)
	for i := 0; i < len(values) && values[i] > floor; i++ {
		part := make([]complex128, len(a))
		principal.Vector(part, i)
		cmat.Scale(part, cmat.Dot(part, rest))
		cmat.Axpy(rest, -1, part)
		parts = append(parts, part)
	}
	w := make([]complex128, len(a))
	for _, alpha := range alphas {
		copy(w, rest)
		for i, part := range parts {
			cmat.Axpy(w, cmat.Real(alpha/(alpha+values[i])), part)
		}
		if alpha >= floor && unitGain(w, a) {
			visit(alpha, w)
		}
	}
}
