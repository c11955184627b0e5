package adapt

import (
	"errors"
	"fmt"
	"math/cmplx"

	"beamtop/internal/cmat"
)

// canceller is the binomial pulse canceller, with its outputs summed in phase
// at the look. In space-time each element has its own, ahead of the beam.
type canceller struct {
	pulses  int
	weights []complex128
}

func (c *canceller) Reset() {}

var errBlindSpeed = errors.New("the look is at a blind speed, a multiple of the PRF, which a canceller nulls; move look.doppler")

// blindTurn is the phase step between pulses, in radians, below which the look is in the null.
const blindTurn = 1e-4

func (c *canceller) Adapt(in *Input) (Result, error) {
	if err := in.checkSettings(); err != nil {
		return Result{}, err
	}
	a := in.Steering
	elements, pulses := in.shape()
	if pulses < c.pulses {
		return Result{}, fmt.Errorf("needs at least %d pulses, in the time or space-time domain", c.pulses)
	}
	c.weights = cmat.Resize(c.weights, len(a))
	w, outputs := c.weights, 0
	clear(w)
	for first := range pulses - c.pulses + 1 {
		if in.pulse(first+c.pulses-1)-in.pulse(first) != c.pulses-1 {
			continue // an output that spans a missing pulse would not cancel
		}
		if cmplx.Abs(a[(first+1)*elements]-a[first*elements]) < blindTurn {
			return Result{}, errBlindSpeed
		}
		copy(w[first*elements:], a[first*elements:][:elements])
		outputs++
	}
	if outputs == 0 {
		return Result{}, errMissingPulses
	}
	for range c.pulses - 1 {
		for i := len(w) - 1; i >= elements; i-- {
			w[i] -= w[i-elements]
		}
	}
	if !unitGain(w, a) {
		return Result{}, errNotFinite
	}
	return Result{Weights: w}, nil
}
