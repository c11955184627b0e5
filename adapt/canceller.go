package adapt

import (
	"errors"
	"fmt"
	"math/cmplx"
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
	a := in.Steering
	elements, pulses := in.shape()
	if pulses < c.pulses {
		return Result{}, fmt.Errorf("needs at least %d pulses, in the time or space-time domain", c.pulses)
	}
	if cmplx.Abs(a[elements]-a[0]) < blindTurn {
		return Result{}, errBlindSpeed
	}
	c.weights = append(c.weights[:0], a...)
	w := c.weights
	clear(w[(pulses-c.pulses+1)*elements:])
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
