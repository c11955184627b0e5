package adapt

import "beamtop/internal/cmat"

// nlms is normalized LMS with no constraint: w ← w − μ x (xᴴw). Only the scale
// is restored, so nothing draws it back to the look, and on a long run it drifts.
type nlms struct{ lms }

func (f *nlms) Adapt(in *Input) (Result, error) {
	if err := f.begin(in); err != nil {
		return Result{}, err
	}
	step := in.params().Step
	for i := range in.training.Len() {
		x := in.training.At(i)
		if energy := cmat.Energy(x); !(energy < smallestEnergy) {
			y := cmat.Dot(x, f.weights)
			f.curve.add(cmat.Abs2(y))
			cmat.Axpy(f.weights, times(-step/energy, y), x)
			unitGain(f.weights, in.Steering) // finish reports a failure
		}
	}
	return f.finish(in)
}
