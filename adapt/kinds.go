package adapt

import "slices"

// Kind is one row of the table of filters.
type Kind struct {
	Name string
	// Summary is one line of help.
	Summary string
	// Main marks the filters that run unless others are named.
	Main bool
	// UsesCovariance marks the filters whose cost includes Input.Prepare.
	UsesCovariance bool
	// Costly marks those that do far more than a few factorizations of it, and are slow to steer to many looks.
	Costly bool
	New    func() Filter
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
	{Name: "auto", Summary: "rebuilds the interference without the target; needs no tuning", UsesCovariance: true, Costly: true,
		New: func() Filter { return new(auto) }},
	{Name: "conventional", Summary: "the matched filter, with a taper if set; does not adapt",
		New: func() Filter { return new(conventional) }},
	{Name: "canceller-2", Summary: "two-pulse canceller; does not adapt",
		New: func() Filter { return &canceller{pulses: 2} }},
	{Name: "canceller-3", Summary: "three-pulse canceller; does not adapt",
		New: func() Filter { return &canceller{pulses: 3} }},
	{Name: "smi", Summary: "covariance inversion with no loading", UsesCovariance: true, Costly: true,
		New: func() Filter { return new(smi) }},
	{Name: "toeplitz", Summary: "inversion of a Toeplitz covariance, by Levinson-Durbin", UsesCovariance: true, Costly: true,
		New: func() Filter { return new(toeplitz) }},
	{Name: "eigencanceler", Summary: "nulls the strongest eigenvectors", UsesCovariance: true, Costly: true,
		New: func() Filter { return new(eigencanceler) }},
	{Name: "gram-schmidt", Summary: "smi by decorrelating the channels in turn",
		New: func() Filter { return new(gramSchmidt) }},
	{Name: "rls", Summary: "recursive least squares with forgetting, in QR form",
		New: func() Filter { return new(rls) }},
	{Name: "nlms", Summary: "normalized LMS with no constraint",
		New: func() Filter { return new(nlms) }},
	{Name: "conjugate-gradient", Summary: "conjugate-gradient steps, stopped at the noise", UsesCovariance: true, Costly: true,
		New: func() Filter { return new(conjugateGradient) }},
	{Name: "random-linear", Summary: "random search that moves by the change in power", UsesCovariance: true, Costly: true,
		New: func() Filter { return new(randomLinear) }},
	{Name: "random-accelerated", Summary: "random search that doubles a step that pays", UsesCovariance: true, Costly: true,
		New: func() Filter { return new(randomAccelerated) }},
	{Name: "random-guided", Summary: "random search with jumps sized by the output power", UsesCovariance: true, Costly: true,
		New: func() Filter { return new(randomGuided) }},
	{Name: "burg", Summary: "Burg's maximum-entropy prediction-error filter", UsesCovariance: true, Costly: true,
		New: func() Filter { return new(burg) }},
	{Name: "robust-capon", Summary: "loading set by the steering vector's uncertainty", UsesCovariance: true, Costly: true,
		New: func() Filter { return new(robustCapon) }},
	{Name: "arma", Summary: "an autoregression in white noise, with its order chosen", UsesCovariance: true, Costly: true,
		New: func() Filter { return new(arma) }},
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
