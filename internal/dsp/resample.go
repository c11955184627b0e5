package dsp

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
)

// MaxResampling bounds the ratio of a Resampler's two rates, either way.
const MaxResampling = 4096

// The resampler's kernel is a Kaiser-windowed sinc. Its sizes are in samples of the lower rate.
const (
	resamplerHalfSpan = 28
	resamplerCutoff   = 0.45
	resamplerBeta     = 8.6
	// resamplerPhases is how finely the kernel is tabulated. It is interpolated between entries.
	resamplerPhases = 128
)

// Resampler changes the rate of one channel by any ratio. It is flat within 0.01 dB to 0.4 of the lower rate
// either side of zero, and 75 dB down from 0.5 of it, so that nothing aliases and no image is left.
//
// Output k is the signal at input position k·from/to, so there is no delay, and the output does not depend on
// how the input is cut. The last 28 samples of the lower rate are held back until more input comes.
type Resampler struct {
	step float64
	// phases[p] gives the signal p/(len(phases) − 1) of a sample after the middle of its span.
	phases [][]complex128
	// The next output takes its input from position on in held.
	held     []complex128
	position float64
}

// NewResampler returns a resampler between two rates, whose ratio must be within MaxResampling.
func NewResampler(from, to float64) *Resampler {
	stretch := max(from/to, 1)
	half, count := int(math.Ceil(resamplerHalfSpan*stretch)), int(math.Ceil(resamplerPhases/stretch))
	r := &Resampler{step: from / to, phases: make([][]complex128, count+1), held: make([]complex128, half-1)}
	for p := range r.phases {
		taps, sum := make([]complex128, 2*half), 0.0
		for k := range taps {
			tap := resamplerKernel((float64(k-half+1) - float64(p)/float64(count)) / stretch)
			taps[k], sum = cmat.Real(tap), sum+tap
		}
		cmat.Scale(taps, cmat.Real(1/sum))
		r.phases[p] = taps
	}
	return r
}

func resamplerKernel(t float64) float64 {
	if math.Abs(t) >= resamplerHalfSpan {
		return 0
	}
	tap := besselI0(resamplerBeta*math.Sqrt(1-t*t/(resamplerHalfSpan*resamplerHalfSpan))) - 1
	if x := 2 * math.Pi * resamplerCutoff * t; x != 0 {
		tap *= math.Sin(x) / x
	}
	return tap
}

// Append takes the next input, and appends to dst the output that is now complete.
func (r *Resampler) Append(dst, x []complex128) []complex128 {
	r.held = append(r.held, x...)
	span, count := len(r.phases[0]), len(r.phases)-1
	for ; int(r.position)+span <= len(r.held); r.position += r.step {
		first := int(r.position)
		phase := (r.position - float64(first)) * float64(count)
		p := min(int(phase), count-1)
		y := cmat.Dot(r.phases[p], r.held[first:])
		if share := phase - float64(p); share > 0 {
			y += cmat.Real(share) * (cmat.Dot(r.phases[p+1], r.held[first:]) - y)
		}
		dst = append(dst, y)
	}
	used := min(int(r.position), len(r.held))
	r.held, r.position = slices.Delete(r.held, 0, used), r.position-float64(used)
	return dst
}
