// Package adapt holds the adaptive filters. They see snapshots, the look
// and a noise power, and nothing else: no I/O, and no scene's truth.
//
// A filter's output is wᴴx, and every filter returns w scaled so that wᴴa = 1.
// Once its sizes are steady a filter allocates nothing.
package adapt

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// Filter turns one dwell's training snapshots into weights.
type Filter interface {
	// Adapt returns a result whose slices are valid until the next call.
	Adapt(in *Input) (Result, error)
	// Reset forgets earlier dwells. Call it when the look, geometry or tuning changes.
	Reset()
}

// Result is what a filter learnt from a dwell.
type Result struct {
	Weights []complex128
	// Alphas is the diagonal loading at each iteration, linear and in the
	// data's units. The last made the weights. It is nil for a filter without loading.
	Alphas []float64
	// Learning is the output power since the last Reset, for a filter that learns snapshot by snapshot.
	Learning []LearningPoint
	// Route is nil but for auto.
	Route *Route
}

// Clone returns a result that stays valid.
func (r Result) Clone() Result {
	r.Weights, r.Alphas, r.Learning = slices.Clone(r.Weights), slices.Clone(r.Alphas), slices.Clone(r.Learning)
	r.Route = r.Route.clone()
	return r
}

// Params holds the settings of all filters.
type Params struct {
	// Step is the LMS step as a share of 1 / xᴴx.
	Step float64
	// Damping is the weight of quad-lms's constraint term; 0 means √N.
	Damping float64
	// LoadingDB is the loading of rsmi-fixed, and StartDB the first loading of rsmi-opt, over the noise.
	LoadingDB, StartDB float64
	// Iterations is how many times rsmi-opt raises its loading.
	Iterations int
	// Tolerance widens the sector that auto protects to this far either side of the look, in the axis's units.
	Tolerance float64

	// Taper is the conventional filter's window, and SidelobeDB how far down Chebyshev and Taylor put the sidelobes.
	Taper      Taper
	SidelobeDB float64
	// Rank is how many eigenvectors the eigencanceler nulls; 0 means those above the noise.
	Rank int
	// Forgetting is the share of its covariance that rls keeps at each snapshot.
	Forgetting float64
	// GradientSteps is how many steps conjugate-gradient takes; 0 means until it reaches the noise.
	GradientSteps int
	// SearchTrials is how many output powers a random search measures in a dwell.
	SearchTrials, SearchSeed int
	// Order is that of burg's model; 0 means N / 2.
	Order int
	// Uncertainty is the squared error that robust-capon allows the steering vector, as a share of N.
	Uncertainty float64
}

// DefaultParams returns the default settings. Those of the main filters are the published ones.
func DefaultParams() Params {
	return Params{
		Step: 0.5, LoadingDB: 10, Iterations: 3,
		Taper: NoTaper, SidelobeDB: 40, Forgetting: 0.999, SearchTrials: 500, SearchSeed: 1, Uncertainty: 0.1,
	}
}

// Input is one dwell as the filters see it. Filters given the same Input share its covariance.
type Input struct {
	// Steering is the look's steering vector, with entries of unit modulus.
	Steering []complex128
	// Manifold and Look are where Steering came from, for the filters that model the whole axis.
	Manifold *radar.Manifold
	Look     radar.Direction
	// Noise is the noise power per sample.
	Noise  float64
	Params Params

	training   radar.Snapshots
	covariance cmat.Covariance
	prepared   bool
}

// SetTraining gives the dwell's training snapshots, which must not change while in is in use.
func (in *Input) SetTraining(x radar.Snapshots) { in.training, in.prepared = x, false }

// Prepare forms the sample covariance now, so that a caller can time it apart
// from the filters. Otherwise the first filter to need it does.
func (in *Input) Prepare() {
	if !in.prepared && in.training.Len() > 0 {
		in.covariance.Set(1/float64(in.training.Len()), in.training.Data, in.training.N)
		in.prepared = true
	}
}

func (in *Input) check() error {
	switch {
	case in.training.Len() == 0:
		return errors.New("there are no training snapshots")
	case in.training.N != len(in.Steering):
		return errors.New("the snapshots and the steering vector differ in length")
	}
	return nil
}

var errNotFinite = errors.New("the weights are not finite: the samples are NaN or too large")

// unitGain scales w so that wᴴa = 1. It reports false if w cannot be.
func unitGain(w, a []complex128) bool {
	scale := 1 / cmat.Dot(a, w)
	if cmplx.IsNaN(scale) || cmplx.IsInf(scale) || scale == 0 {
		return false
	}
	cmat.Scale(w, scale)
	return true
}

func isPositive(x float64) bool { return x > 0 && !math.IsInf(x, 0) }

// Kind is one row of the table of filters.
type Kind struct {
	Name string
	// Summary is one line of help.
	Summary string
	// Main marks the filters that run unless others are named.
	Main bool
	// UsesCovariance marks the filters whose cost includes Input.Prepare.
	UsesCovariance bool
	New            func() Filter
}

var kinds = []Kind{
	{Name: "frost", Summary: "LMS with a linear unit-gain constraint", Main: true,
		New: func() Filter { return new(frost) }},
	{Name: "quad-lms", Summary: "LMS with a quadratic constraint, which resists cancelling the target", Main: true,
		New: func() Filter { return new(quadLMS) }},
	{Name: "rsmi-fixed", Summary: "covariance inversion with fixed loading", Main: true, UsesCovariance: true,
		New: func() Filter { return new(rsmiFixed) }},
	{Name: "rsmi-opt", Summary: "covariance inversion with loading raised in T steps", Main: true, UsesCovariance: true,
		New: func() Filter { return new(rsmiOpt) }},
	{Name: "auto", Summary: "rebuilds the interference without the target; needs no tuning", UsesCovariance: true,
		New: func() Filter { return new(auto) }},
	{Name: "conventional", Summary: "the matched filter, with a taper if set; does not adapt",
		New: func() Filter { return new(conventional) }},
	{Name: "canceller-2", Summary: "two-pulse canceller; does not adapt",
		New: func() Filter { return &canceller{pulses: 2} }},
	{Name: "canceller-3", Summary: "three-pulse canceller; does not adapt",
		New: func() Filter { return &canceller{pulses: 3} }},
	{Name: "smi", Summary: "covariance inversion with no loading", UsesCovariance: true,
		New: func() Filter { return new(smi) }},
	{Name: "toeplitz", Summary: "inversion of a Toeplitz covariance, by Levinson-Durbin", UsesCovariance: true,
		New: func() Filter { return new(toeplitz) }},
	{Name: "eigencanceler", Summary: "nulls the strongest eigenvectors", UsesCovariance: true,
		New: func() Filter { return new(eigencanceler) }},
	{Name: "gram-schmidt", Summary: "smi by decorrelating the channels in turn",
		New: func() Filter { return new(gramSchmidt) }},
	{Name: "rls", Summary: "recursive least squares with forgetting, in QR form",
		New: func() Filter { return new(rls) }},
	{Name: "nlms", Summary: "normalized LMS with no constraint",
		New: func() Filter { return new(nlms) }},
	{Name: "conjugate-gradient", Summary: "conjugate-gradient steps, stopped at the noise", UsesCovariance: true,
		New: func() Filter { return new(conjugateGradient) }},
	{Name: "random-linear", Summary: "random search that moves by the change in power", UsesCovariance: true,
		New: func() Filter { return new(randomLinear) }},
	{Name: "random-accelerated", Summary: "random search that doubles a step that pays", UsesCovariance: true,
		New: func() Filter { return new(randomAccelerated) }},
	{Name: "random-guided", Summary: "random search with jumps sized by the output power", UsesCovariance: true,
		New: func() Filter { return new(randomGuided) }},
	{Name: "burg", Summary: "Burg's maximum-entropy prediction-error filter", UsesCovariance: true,
		New: func() Filter { return new(burg) }},
	{Name: "robust-capon", Summary: "loading set by the steering vector's uncertainty", UsesCovariance: true,
		New: func() Filter { return new(robustCapon) }},
}

// Kinds returns every filter. The first five are in the order of their hotkeys.
func Kinds() []Kind { return slices.Clone(kinds) }

// Lookup finds a filter by name.
func Lookup(name string) (Kind, bool) {
	i := slices.IndexFunc(kinds, func(k Kind) bool { return k.Name == name })
	if i < 0 {
		return Kind{}, false
	}
	return kinds[i], true
}
