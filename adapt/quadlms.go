package adapt

import (
	"math"

	"beamtop/internal/cmat"
)

// quadLMS is Oreshkin's LMS with a quadratic constraint (2008):
// w ← w − μ (x y − g |y|² a) with y = xᴴw, rescaled to unit gain.
//
// The printed equation has g = 1 and behaves like Frost. The published results
// need g = √N, which acts as loading in proportion to the output power.
type quadLMS struct{ lms }

func (q *quadLMS) Adapt(in *Input) (Result, error) {
	a := in.Steering
	damping := in.Params.Damping
	if damping == 0 {
		damping = math.Sqrt(float64(len(a)))
	}
	return q.run(in, func(w, x []complex128, y complex128, mu float64) {
		cmat.Axpy(w, -cmat.Real(mu)*y, x)
		cmat.Axpy(w, cmat.Real(mu*damping*cmat.Abs2(y)), a)
		unitGain(w, a)
	})
}
