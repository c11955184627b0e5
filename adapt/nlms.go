package adapt

import "beamtop/internal/cmat"

// nlms is normalized LMS with no constraint: w ← w − μ x (xᴴw). Only the scale
// is restored, so nothing draws it back to the look, and on a long run it drifts.
type nlms struct{ lms }

func (f *nlms) Adapt(in *Input) (Result, error) {
	return f.run(in, func(w, x []complex128, y complex128, mu float64) {
		cmat.Axpy(w, -cmat.Real(mu)*y, x)
		unitGain(w, in.Steering) // run reports a failure
	})
}
