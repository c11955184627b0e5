package adapt

import (
	"errors"
	"fmt"

	"beamtop/internal/cmat"
)

// canceller is the binomial pulse canceller, with its outputs summed in phase at the look. In space-time each element has its own,
// ahead of the beam. On a staggered train its taps are divided differences, so that three pulses still cancel a steady drift.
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
	w, outputs, blind := c.weights, 0, true
	clear(w)
	for first := range pulses - c.pulses + 1 {
		taps, unbroken := c.taps(in, first)
		if !unbroken {
			continue // an output that spans a missing pulse would not cancel
		}
		outputs++
		for i := first * elements; i < (first+1)*elements; i++ {
			var gain complex128
			for k, tap := range taps[:c.pulses] {
				gain += cmat.Real(tap) * a[i+k*elements]
			}
			for k, tap := range taps[:c.pulses] {
				w[i+k*elements] += cmat.Real(tap) * gain
			}
			blind = blind && cmat.Abs2(a[i+elements]-a[i]) < blindTurn*blindTurn
		}
	}
	switch {
	case outputs == 0:
		return Result{}, errMissingPulses
	case blind:
		return Result{}, errBlindSpeed
	case !unitGain(w, a):
		return Result{}, errNotFinite
	}
	return Result{Weights: w}, nil
}

// taps returns those of the output that starts at a pulse, and whether none of its pulses is missing.
func (c *canceller) taps(in *Input, first int) (taps [3]float64, unbroken bool) {
	if c.pulses == 2 {
		return [3]float64{1, -1}, in.Manifold.Follows(first + 1)
	}
	before, after := float64(in.pulse(first+1)-in.pulse(first)), float64(in.pulse(first+2)-in.pulse(first+1))
	return [3]float64{2 * after / (before + after), -2, 2 * before / (before + after)}, in.Manifold.Follows(first+1) && in.Manifold.Follows(first+2)
}
