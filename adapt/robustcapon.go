package adapt

import (
	"math"

	"beamtop/internal/cmat"
)

// robustCapon is the robust Capon beamformer (Li, Stoica and Wang, 2003), for a
// true steering vector within a squared distance εN of the look's. It equals
// loading by the α for which ‖α(R̂ + αI)⁻¹a‖² = εN.
type robustCapon struct {
	rsmi
	principal cmat.Principal
	vector    []complex128
	// shares holds the share of the look's energy along each eigenvector.
	shares []float64
}

func (r *robustCapon) Adapt(in *Input) (Result, error) {
	if err := in.check(); err != nil {
		return Result{}, err
	}
	in.Prepare()
	values, ok := r.principal.Factorize(&in.covariance)
	if !ok {
		return Result{}, errNotFinite
	}
	if values[0] < smallestEnergy {
		return r.run(in, in.Noise, 0)
	}
	n := len(in.Steering)
	low, high := minLoading*values[0], values[0]/minLoading
	r.vector, r.shares = cmat.Resize(r.vector, n), cmat.Resize(r.shares, n)[:0]
	for i := 0; i < len(values) && values[i] > low; i++ {
		r.principal.Vector(r.vector, i)
		r.shares = append(r.shares, cmat.Abs2(cmat.Dot(r.vector, in.Steering))/float64(n))
	}
	const bisections = 50
	for range bisections {
		if alpha := math.Sqrt(low) * math.Sqrt(high); r.distance(values, alpha) < in.params().Uncertainty {
			low = alpha
		} else {
			high = alpha
		}
	}
	return r.run(in, high, 0)
}

// distance returns ‖α(R̂ + αI)⁻¹a‖² / N, which rises with α to 1.
func (r *robustCapon) distance(values []float64, alpha float64) float64 {
	sum := 1.0
	for i, share := range r.shares {
		kept := alpha / (values[i] + alpha)
		sum -= share * (1 - kept*kept)
	}
	return sum
}
