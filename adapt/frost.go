package adapt

import "beamtop/internal/cmat"

// frost is the narrowband form of Frost's constrained LMS (1972): a gradient
// step w ← w − μ x (xᴴw), then the shortest move back to aᴴw = 1.
type frost struct{ lms }

func (f *frost) Adapt(in *Input) (Result, error) {
	a := in.Steering
	perValue := cmat.Real(1 / float64(len(a)))
	return f.run(in, func(w, x []complex128, y complex128, mu float64) {
		cmat.Axpy(w, -cmat.Real(mu)*y, x)
		cmat.Axpy(w, (1-cmat.Dot(a, w))*perValue, a)
	})
}
