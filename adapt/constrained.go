package adapt

import (
	"math/cmplx"

	"beamtop/internal/cmat"
)

// constrained runs both constrained LMS filters. Each steps against the gradient,
// and then along the look a: frost by just enough to keep unit gain, and quad-lms by g·μ·|y|².
//
// The step along a and the rescaling to unit gain would each cost a pass over the
// weights at every snapshot. Instead both are kept as scalars, and applied now and then.
type constrained struct{ lms }

const (
	// shortSnapshot is the length up to which plain loops beat calls to the vector kernels.
	shortSnapshot = 8
	// settleEvery bounds the steps over which rounding can build up in the scalars.
	settleEvery = 256
)

// adapt takes g, or 0 for frost.
func (c *constrained) adapt(in *Input, damping float64) (Result, error) {
	if err := c.begin(in); err != nil {
		return Result{}, err
	}
	// The weights are (u + along·a) / gain.
	u, a, n := c.weights, in.Steering, float64(len(c.weights))
	step := in.params().Step
	along, gain, perGain2 := complex128(0), complex128(1), 1.0
	for i := range in.training.Len() {
		x := in.training.At(i)
		energy, y, toward := measure(x, u, a)
		if energy < smallestEnergy {
			continue
		}
		y += along * cmplx.Conj(toward)
		mu, power := step/energy, cmat.Abs2(y)*perGain2
		c.curve.add(power)
		down := times(-mu, y)
		move(u, down, x)
		if damping == 0 {
			along -= times(1/n, down*toward)
		} else {
			rise := times(mu*damping*power, gain)
			along, gain = along+rise, gain+down*toward+times(n, rise)
			perGain2 = 1 / cmat.Abs2(gain)
		}
		if i%settleEvery == 0 || !(perGain2 > 1e-4 && perGain2 < 1e4) {
			cmat.Axpy(u, along, a)
			unitGain(u, a)
			along, gain, perGain2 = 0, 1, 1
		}
	}
	cmat.Axpy(u, along, a)
	return c.finish(in)
}

// measure returns xᴴx, xᴴw and aᴴx.
func measure(x, w, a []complex128) (energy float64, y, toward complex128) {
	if len(x) > shortSnapshot {
		return cmat.Energy(x), cmat.Dot(x, w), cmat.Dot(a, x)
	}
	w, a = w[:len(x)], a[:len(x)]
	for i, z := range x {
		energy, y, toward = energy+cmat.Abs2(z), y+cmplx.Conj(z)*w[i], toward+cmplx.Conj(a[i])*z
	}
	return energy, y, toward
}

// move adds down·x to w.
func move(w []complex128, down complex128, x []complex128) {
	if len(x) > shortSnapshot {
		cmat.Axpy(w, down, x)
		return
	}
	w = w[:len(x)]
	for i, z := range x {
		w[i] += down * z
	}
}
