package adapt

import "beamtop/internal/cmat"

// rsmi is the workspace of the filters that invert a loaded sample covariance.
type rsmi struct {
	solver  cmat.LoadedSolver
	weights []complex128
	alphas  []float64
}

func (r *rsmi) Reset() {}

// minLoading, as a share of the covariance's trace, keeps the system
// solvable when the noise power given is far too small.
const minLoading = 1e-13

// run solves w ∝ (R̂ + αI)⁻¹a, after raising α iterations times by
// α ← Re(vᴴa) / vᴴv, where v = (R̂ + αI)⁻¹a.
func (r *rsmi) run(in *Input, alpha float64, iterations int) (Result, error) {
	if err := in.check(); err != nil {
		return Result{}, err
	}
	if !isPositive(in.Noise) {
		return Result{}, errNoNoise
	}
	in.Prepare()
	a := in.Steering
	r.weights, r.alphas = cmat.Resize(r.weights, len(a)), r.alphas[:0]
	alpha = max(alpha, minLoading*in.covariance.Trace())
	for solved := r.solver.Solve(r.weights, &in.covariance, alpha, a); ; solved = r.solver.Raise(r.weights, alpha) {
		r.alphas = append(r.alphas, alpha)
		if !solved {
			return Result{}, errNotFinite
		}
		if len(r.alphas) > iterations {
			break
		}
		// The solver returns αv. The ratio is at least 1 but for rounding.
		alpha *= max(real(cmat.Dot(r.weights, a))/cmat.Energy(r.weights), 1)
	}
	if !unitGain(r.weights, a) {
		return Result{}, errNotFinite
	}
	return Result{Weights: r.weights, Alphas: r.alphas}, nil
}
