package adapt

import (
	"fmt"
	"slices"
)

// Route is how auto reached a dwell's weights.
type Route struct {
	// Fallback is empty if the weights come from the rebuilt spectrum.
	// Otherwise they are those of rsmi-opt, and it says why.
	Fallback string
	// Target reports a signal in the protected sector.
	Target bool
	// GainError is the rms error of the channel gains that was found and corrected, or 0.
	GainError float64
	// Leaks counts the parts of the input that the model missed and that were cancelled directly.
	Leaks int
	// Spectrum is the fitted spectrum, or nil if there is none.
	Spectrum []SpectrumPoint
}

// SpectrumPoint is one direction or Doppler of a fitted spectrum.
type SpectrumPoint struct {
	// At is the place on the axis.
	At float64
	// Input and Rebuilt are over the noise that a conventional beam passes. They differ only where Protected.
	Input, Rebuilt float64
	Protected      bool
}

// Name returns "rebuilt" or "rsmi-opt".
func (r *Route) Name() string {
	if r.Fallback != "" {
		return "rsmi-opt"
	}
	return "rebuilt"
}

// Why explains the route in a few words.
func (r *Route) Why() string {
	if r.Fallback != "" {
		return r.Fallback
	}
	why := "the model fits"
	if r.Target {
		why = "a target is in the training data"
	}
	if r.GainError > 0 {
		why += fmt.Sprintf("; %.2g%% gain errors corrected", 100*r.GainError)
	}
	if r.Leaks > 0 {
		why += "; leaks cancelled"
	}
	return why
}

func (r *Route) clone() *Route {
	if r == nil {
		return nil
	}
	route := *r
	route.Spectrum = slices.Clone(r.Spectrum)
	return &route
}
