package adapt

import (
	"errors"

	"beamtop/internal/cmat"
)

// conventional is the matched filter under a taper. In space-time it tapers both the elements and the pulses.
type conventional struct {
	weights      []complex128
	across, down window
}

func (c *conventional) Reset() {}

var errNoTaper = errors.New("a taper needs a pulse train or a uniform line array; set conventional.taper to none")

func (c *conventional) Adapt(in *Input) (Result, error) {
	if err := in.checkSettings(); err != nil {
		return Result{}, err
	}
	if in.params().Taper != NoTaper && !in.evenlySpaced() {
		return Result{}, errNoTaper
	}
	elements, pulses := in.shape()
	across, down := c.across.of(elements, in.params()), c.down.of(in.pulse(pulses-1)+1, in.params())
	c.weights = cmat.Resize(c.weights, len(in.Steering))
	for i, z := range in.Steering {
		c.weights[i] = z * cmat.Real(across[i%elements]*down[in.pulse(i/elements)])
	}
	if !unitGain(c.weights, in.Steering) {
		return Result{}, errNotFinite
	}
	return Result{Weights: c.weights}, nil
}
