package adapt

import (
	"cmp"
	"math"
)

// quadLMS is Oreshkin's LMS with a quadratic constraint (2008):
// w ← w − μ (x y − g |y|² a) with y = xᴴw, rescaled to unit gain.
//
// The printed equation has g = 1 and behaves like Frost. The published results
// need g = √N, which acts as loading in proportion to the output power.
type quadLMS struct{ constrained }

func (q *quadLMS) Adapt(in *Input) (Result, error) {
	return q.adapt(in, cmp.Or(in.params().Damping, math.Sqrt(float64(len(in.Steering)))))
}
