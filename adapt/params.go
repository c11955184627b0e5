package adapt

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Params holds the settings of all filters. The zero value stands for DefaultParams. Otherwise a zero field
// takes its default, unless zero is a setting of its own, as for the loadings, Iterations and SearchSeed.
type Params struct {
	// Step is the LMS step as a share of 1 / xᴴx.
	Step float64
	// Damping is the weight of quad-lms's constraint term; 0 means √N.
	Damping float64
	// LoadingDB is the loading of rsmi-fixed, and StartDB the first loading of rsmi-opt, over the noise.
	LoadingDB, StartDB float64
	// Iterations is how many times rsmi-opt raises its loading.
	Iterations int
	// Tolerance is how far either side of the look auto protects a target, in the axis's units; 0 means half a resolution cell.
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

// withDefaults returns p with its zeros filled in.
func (p Params) withDefaults() Params {
	defaults := DefaultParams()
	if p == (Params{}) {
		return defaults
	}
	p.Step, p.Taper, p.SidelobeDB = cmp.Or(p.Step, defaults.Step), cmp.Or(p.Taper, defaults.Taper), cmp.Or(p.SidelobeDB, defaults.SidelobeDB)
	p.Forgetting, p.Uncertainty = cmp.Or(p.Forgetting, defaults.Forgetting), cmp.Or(p.Uncertainty, defaults.Uncertainty)
	p.SearchTrials = cmp.Or(p.SearchTrials, defaults.SearchTrials)
	return p
}

// check refuses a value that no filter can use.
func (p Params) check() error {
	const unbounded = math.MaxFloat64
	for _, field := range [...]struct {
		name             string
		value, low, high float64
	}{
		{"Step", p.Step, 0, 2}, {"Damping", p.Damping, 0, unbounded}, {"Tolerance", p.Tolerance, 0, unbounded},
		{"LoadingDB", p.LoadingDB, -unbounded, unbounded}, {"StartDB", p.StartDB, -unbounded, unbounded}, {"SidelobeDB", p.SidelobeDB, 0, unbounded},
		{"Forgetting", p.Forgetting, 0, 1}, {"Uncertainty", p.Uncertainty, 0, 1},
		{"Iterations", float64(p.Iterations), 0, unbounded}, {"Rank", float64(p.Rank), 0, unbounded}, {"Order", float64(p.Order), 0, unbounded},
		{"GradientSteps", float64(p.GradientSteps), 0, unbounded}, {"SearchTrials", float64(p.SearchTrials), 0, unbounded},
	} {
		if !(field.value >= field.low && field.value <= field.high) {
			return fmt.Errorf("adapt.Params.%s cannot be %g; start from adapt.DefaultParams", field.name, field.value)
		}
	}
	if !slices.Contains([]Taper{NoTaper, Hann, Hamming, Blackman, Chebyshev, Taylor}, p.Taper) {
		return fmt.Errorf("adapt.Params.Taper cannot be %q; use one of the package's constants", p.Taper)
	}
	return nil
}
