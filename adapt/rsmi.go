package adapt

import "beamtop/internal/cmat"

// rsmi is the workspace of the filters that invert a loaded sample covariance.
type rsmi struct {
	solver        cmat.LoadedSolver
	weights, look []complex128
	alphas        []float64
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
	if in.ManyLooks && !in.reduced {
		in.reduced = in.covariance.Reduce(&in.tridiagonal)
	}
	if in.reduced { // the steps are the same in any orthonormal basis
		r.look = append(r.look[:0], a...)
		a = r.look
		in.tridiagonal.ToBasis(a)
	}
	for {
		solved := r.solve(in, alpha, a)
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
	if in.reduced {
		in.tridiagonal.FromBasis(r.weights)
	}
	if !unitGain(r.weights, in.Steering) {
		return Result{}, errNotFinite
	}
	return Result{Weights: r.weights, Alphas: r.alphas}, nil
}

// solve sets the weights to α(R̂ + αI)⁻¹a. After the first call of a run, α only rises.
func (r *rsmi) solve(in *Input, alpha float64, a []complex128) bool {
	switch {
	case in.reduced:
		return in.tridiagonal.Solve(r.weights, alpha, a)
	case len(r.alphas) == 0:
		return r.solver.Solve(r.weights, &in.covariance, alpha, a)
	}
	return r.solver.Raise(r.weights, alpha)
}
