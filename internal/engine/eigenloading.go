package engine

import (
	"beamtop/adapt"
	"beamtop/internal/cmat"
	"beamtop/radar"
)

const fixedLoading, optimizedLoading = "rsmi-fixed", "rsmi-opt"

func isLoaded(filter string) bool { return filter == fixedLoading || filter == optimizedLoading }

// eigenLoading gives the weights of the two loaded filters for many looks. After one
// eigendecomposition each look costs N², where the filters themselves would spend N³.
type eigenLoading struct {
	covariance cmat.Covariance
	principal  cmat.Principal
	values     []float64
	vectors    radar.Snapshots
	parts      []complex128
}

// resolvable is the share of the covariance's trace that rounding leaves meaningful.
const resolvable = 1e-13

func (e *eigenLoading) prepare(training radar.Snapshots) bool {
	e.covariance.Set(1/float64(training.Len()), training.Data, training.N)
	values, ok := e.principal.Factorize(&e.covariance)
	if !ok {
		return false
	}
	for least := resolvable * e.covariance.Trace(); len(values) > 0 && values[len(values)-1] <= least; {
		values = values[:len(values)-1]
	}
	e.values, e.parts = values, cmat.Resize(e.parts, len(values))
	e.vectors.Resize(training.N, len(values))
	for i := range values {
		e.principal.Vector(e.vectors.At(i), i)
	}
	return true
}

func (e *eigenLoading) weights(filter string, a []complex128, noise float64, params adapt.Params) []complex128 {
	// w starts as the part of a that no eigenvector spans.
	w := append([]complex128(nil), a...)
	for i := range e.parts {
		e.parts[i] = cmat.Dot(e.vectors.At(i), a)
		cmat.Axpy(w, -e.parts[i], e.vectors.At(i))
	}
	loadingDB, iterations := params.LoadingDB, 0
	if filter == optimizedLoading {
		loadingDB, iterations = params.StartDB, params.Iterations
	}
	alpha, outside := max(noise*radar.FromDB(loadingDB), resolvable*e.covariance.Trace()), cmat.Energy(w)
	for range iterations {
		gain, energy := outside, outside
		for i, value := range e.values {
			kept := alpha / (value + alpha)
			gain, energy = gain+kept*cmat.Abs2(e.parts[i]), energy+kept*kept*cmat.Abs2(e.parts[i])
		}
		alpha *= gain / energy
	}
	for i, value := range e.values {
		cmat.Axpy(w, e.parts[i]*cmat.Real(alpha/(value+alpha)), e.vectors.At(i))
	}
	cmat.Scale(w, 1/cmat.Dot(a, w))
	return w
}
