package adapt

import (
	"fmt"
	"slices"

	"beamtop/internal/text"
	"beamtop/radar"
)

// Route is how auto reached a dwell's weights.
type Route struct {
	// Fallback is empty if the weights come from the rebuilt interference.
	// Otherwise they are those of rsmi-opt, and it says why.
	Fallback string
	// Target reports a signal in the protected sector.
	Target bool
	// GainError is the rms error of the channel gains that was found and corrected, or 0.
	GainError float64
	// PositionError is the same for the elements' places, in wavelengths, and Coupling the amplitude that neighbours pass each other.
	PositionError, Coupling float64
	// ArrayChanged reports that the errors learnt from earlier dwells no longer fitted, and were forgotten.
	ArrayChanged bool
	// OffLook, if Found, is a strong signal off the look that is being kept as the target.
	OffLook OffLook
	// NulledInBeam reports an interferer in the protected sector that was told from the target.
	NulledInBeam bool
	// Outliers counts the training snapshots that were left out as impulses.
	Outliers int
	// Leaks counts the parts of the input that the model missed and that were cancelled directly.
	Leaks int
	// Spectrum is the fitted spectrum, or nil if there is none.
	Spectrum []SpectrumPoint
}

// OffLook is a signal that may be a mispointed target or an interferer in the beam. The data cannot say which.
type OffLook struct {
	Found bool
	// At is its place on the axis, and Offset its distance from the look.
	At, Offset float64
}

// A signal is reported as off the look from this many half cells, if a beam on it would hear it this far over the noise.
const clearlyOffLook, strongInBeam = 0.25, 10

// SpectrumPoint is one direction or Doppler of a fitted spectrum.
type SpectrumPoint struct {
	// At is the place on the axis.
	At float64
	// Input and Rebuilt are over the noise that a conventional beam passes. They differ by the target and its echoes.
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
	if r.OffLook.Found {
		why = "a signal off the look is kept as the target"
	} else if r.Target {
		why = "a target is in the training data"
	}
	if r.NulledInBeam {
		why += "; an interferer in the beam nulled"
	}
	if r.ArrayChanged {
		why += "; the array's errors have changed"
	}
	if r.GainError > 0 {
		why += fmt.Sprintf("; %.2g%% gain errors corrected", min(100*r.GainError, 99))
	}
	if r.PositionError > 0 {
		why += fmt.Sprintf("; %.2g lambda position errors corrected", r.PositionError)
	}
	if r.Coupling > 0 {
		why += fmt.Sprintf("; %.0f dB coupling corrected", 2*radar.DB(r.Coupling))
	}
	if r.Outliers > 0 {
		why += "; " + text.Count(r.Outliers, "impulse") + " left out"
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
