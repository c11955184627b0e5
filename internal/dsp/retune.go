package dsp

import (
	"math"
	"math/cmplx"
	"slices"
)

// Retuner gives one channel as a receiver with another centre and rate would have heard it.
// Frequencies that the input does not hold are silent in the output: nothing wraps round.
type Retuner struct {
	// The frequencies that both streams hold are moved to zero, resampled, and moved to their new place.
	before, after oscillator
	resamplers    []*Resampler
	shared        float64
	// With nothing shared the output is silence, of ratio samples for each input. owed is the fraction left over.
	ratio, owed float64
	work        [2][]complex128
}

// NewRetuner returns a retuner between two rates, whose ratio must be within MaxResampling.
// The output's centre lies offset above the input's. All are in Hz.
func NewRetuner(from, to, offset float64) *Retuner {
	low, high := max(-from/2, offset-to/2), min(from/2, offset+to/2)
	r := &Retuner{shared: high - low, ratio: to / from}
	middle := (low + high) / 2
	r.before.step, r.after.step = -middle/from, (middle-offset)/to
	switch {
	case r.shared < 0.999*max(from, to)/MaxResampling:
		r.shared = 0
	case r.shared < 0.999*min(from, to):
		r.resamplers = []*Resampler{NewResampler(from, r.shared), NewResampler(r.shared, to)}
	case from != to || offset != 0:
		r.resamplers = []*Resampler{NewResampler(from, to)}
	}
	return r
}

// Shared returns the width in Hz of the frequencies that both input and output hold.
func (r *Retuner) Shared() float64 { return r.shared }

// Apply takes the next input, and returns the output that is now complete. It is valid until the next call.
func (r *Retuner) Apply(x []complex128) []complex128 {
	in, out := r.work[0][:0], r.work[1]
	if r.shared == 0 {
		r.owed += float64(len(x)) * r.ratio
		count := int(r.owed)
		r.owed -= float64(count)
		r.work[0] = slices.Grow(in, count)[:count]
		clear(r.work[0])
		return r.work[0]
	}
	in = append(in, x...)
	r.before.mix(in)
	for _, resampler := range r.resamplers {
		in, out = resampler.Append(out[:0], in), in
	}
	r.after.mix(in)
	r.work = [2][]complex128{in, out}
	return in
}

// oscillator shifts a stream in frequency. Its step and phase are in cycles.
type oscillator struct{ step, phase float64 }

func (o *oscillator) mix(x []complex128) {
	if o.step == 0 {
		return
	}
	z, turn := cmplx.Rect(1, 2*math.Pi*o.phase), cmplx.Rect(1, 2*math.Pi*o.step)
	for i := range x {
		x[i] *= z
		z *= turn
	}
	o.phase = math.Mod(o.phase+o.step*float64(len(x)), 1)
}
