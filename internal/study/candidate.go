package study

import (
	"fmt"
	"math"

	"beamtop/adapt"
	"beamtop/internal/cmat"
	"beamtop/radar"
)

// candidate is a filter, or a variant of one, under the name of its series.
type candidate struct {
	name string
	// costsLike names the filter of the product that does about as much work.
	costsLike string
	start     func(adapt.Input) learner
}

// learner takes more snapshots and returns its weights, valid until the next call.
type learner func(radar.Snapshots) ([]complex128, error)

// product runs one of the product's filters.
func product(name string) candidate {
	kind, _ := adapt.Lookup(name)
	return candidate{name, name, func(in adapt.Input) learner {
		filter := kind.New()
		return func(x radar.Snapshots) ([]complex128, error) {
			in.SetTraining(x)
			result, err := filter.Adapt(&in)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			return result.Weights, nil
		}
	}}
}

func products(names []string) []candidate {
	candidates := make([]candidate, len(names))
	for i, name := range names {
		candidates[i] = product(name)
	}
	return candidates
}

// The variants of the LMS filters that were published.
var (
	printedQuadLMS = candidate{"quad-lms g=1", "quad-lms", func(in adapt.Input) learner {
		in.Params.Damping = 1
		return product("quad-lms").start(in)
	}}
	frostOffConstraint = candidate{"frost from a/sqrt(N)", "frost", func(in adapt.Input) learner {
		return plainLMS(in, math.Sqrt(float64(len(in.Steering))), true)
	}}
	unconstrainedLMS = candidate{"unconstrained LMS", "frost", func(in adapt.Input) learner {
		return plainLMS(in, float64(len(in.Steering)), false)
	}}
)

// plainLMS starts at a / divisor and steps down the output power. With the
// constraint it is Frost's filter; without, its gain at the look is left to fall.
func plainLMS(in adapt.Input, divisor float64, constrained bool) learner {
	a := in.Steering
	w := make([]complex128, len(a))
	cmat.Axpy(w, cmat.Real(1/divisor), a)
	return func(snapshots radar.Snapshots) ([]complex128, error) {
		for i := range snapshots.Len() {
			x := snapshots.At(i)
			cmat.Axpy(w, -cmat.Real(in.Params.Step/cmat.Energy(x))*cmat.Dot(x, w), x)
			if constrained {
				cmat.Axpy(w, (1-cmat.Dot(a, w))/cmat.Real(float64(len(a))), a)
			}
		}
		return w, nil
	}
}

// asPublished returns the scenes that the published LMS programs draw from and
// score against. Their Rayleigh amplitudes have a mean of 1, and so a power of
// 4/π, yet they score against independent interferers of the nominal power.
func (s scenario) asPublished() (drawn, scored scenario) {
	drawn, scored = s, s
	if s.scene.InterfererAmplitude == radar.Rayleigh && s.manifold.Domain() == radar.Space {
		drawn.scene.SIRDB -= radar.DB(4 / math.Pi)
		scored.scene.InterfererAmplitude = radar.Gaussian
	}
	return drawn, scored
}

const rayleighNote = "As published, Rayleigh amplitudes are real with a mean of 1, " +
	"and the SINR is scored against independent interferers of the nominal power."
