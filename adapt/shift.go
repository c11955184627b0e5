package adapt

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
)

// shiftTest checks gain corrections without a grid. On a perfect uniform line or pulse train, any plane waves
// look alike to all values but the last and to all but the first. True corrections restore that; those that
// only move a signal onto a point of the grid do not.
type shiftTest struct {
	// run is how many values in a row step evenly: the elements, or else the pulses.
	run      int
	parts    [3]cmat.Hermitian
	cholesky cmat.Cholesky
}

// suits reports whether the test applies to the input, and readies it if so. In very few snapshots chance hides what it looks for.
func (t *shiftTest) suits(in *Input, snapshots float64) bool {
	elements, pulses := in.shape()
	if t.run = elements; elements == 1 {
		t.run = pulses
	}
	return t.run > 2 && 4*snapshots >= float64(len(in.Steering)) && in.evenlySpaced() && (elements > 1 || in.pulse(pulses-1) == pulses-1)
}

// variance returns how far the two views of a full covariance differ, as a log-likelihood for each snapshot. The noise power is 1.
func (t *shiftTest) variance(sample *cmat.Hermitian) float64 {
	size := sample.N / t.run * (t.run - 1)
	for k := range t.parts {
		t.parts[k].Reset(size)
	}
	for i := range size {
		for j := range i + 1 {
			row, column := i+i/(t.run-1), j+j/(t.run-1)
			early, late := sample.Row(row)[column], sample.Row(row + 1)[column+1]
			t.parts[0].Row(i)[j], t.parts[1].Row(i)[j], t.parts[2].Row(i)[j] = early, late, (early+late)*0.5
		}
	}
	sum := 0.0
	for k, weight := range [...]float64{-0.5, -0.5, 1} {
		if !t.cholesky.Factorize(&t.parts[k], 1) {
			return math.NaN()
		}
		sum += weight * t.cholesky.LogDet()
	}
	return sum
}

// gainError returns the rms of some corrections about 1, leaving out an even slope of phase, which is only a change of direction.
func (t *shiftTest) gainError(corrections []complex128) float64 {
	centred := func(i int) float64 { return float64(i%t.run) - float64(t.run-1)/2 }
	moment, spread, sum := 0.0, 0.0, 0.0
	for i, h := range corrections {
		moment, spread = moment+centred(i)*cmplx.Phase(h), spread+centred(i)*centred(i)
	}
	for i, h := range corrections {
		sum += cmat.Abs2(h*cmplx.Rect(1, -moment/spread*centred(i)) - 1)
	}
	return math.Sqrt(sum / float64(len(corrections)))
}
