package dsp

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
)

// MaxDelay bounds a channel's delay, in samples.
const MaxDelay = 1e6

// The interpolator is a Kaiser-windowed sinc whose stop band starts at half the sample rate.
const (
	interpolatorTaps = 64
	kaiserBeta       = 7
	cutoff           = 0.465 // cycles a sample
	// wholeTolerance is the fraction of a sample under which a delay counts as whole.
	wholeTolerance = 1e-6
)

// Aligner undoes the delays of a stream's channels. Snapshots are interleaved, a value for each channel.
//
// It gives a snapshot only once it has every sample that goes into it, so there is no transient, and the
// output does not depend on how the input is cut. The output is Span snapshots shorter than the input.
//
// If the delays differ by whole samples, the samples are only moved. Otherwise every channel goes through the
// same low-pass filter, flat to 0.43 of the sample rate either side. No finite filter delays the edge of the
// band by a fraction, and channels that differed there would limit the depth of a null.
type Aligner struct {
	channels []alignedChannel
	span     int
	// held counts the snapshots of input that are still needed, at most span.
	held int
	work []complex128
}

type alignedChannel struct {
	// Output k is made of the input from k+skip on: by taps, or if they are nil that sample itself.
	skip int
	taps []complex128
	// history is the channel's last held samples.
	history []complex128
}

// NewAligner returns the aligner of channels that are late by some samples each. Only their differences count.
func NewAligner(delays []float64) *Aligner {
	a := &Aligner{channels: make([]alignedChannel, len(delays))}
	earliest, whole := slices.Min(delays), AreWhole(delays)
	for i, delay := range delays {
		c := &a.channels[i]
		c.skip = int(math.Floor(delay - earliest + wholeTolerance))
		if !whole {
			c.taps = interpolator(delay - earliest - float64(c.skip))
		}
		a.span = max(a.span, c.skip+max(len(c.taps)-1, 0))
	}
	return a
}

// AreWhole reports whether delays differ by whole samples only.
func AreWhole(delays []float64) bool {
	earliest := slices.Min(delays)
	return !slices.ContainsFunc(delays, func(d float64) bool { return math.Abs(math.Remainder(d-earliest, 1)) > wholeTolerance })
}

// interpolator returns the taps that give the signal a fraction of a sample after tap interpolatorTaps/2 − 1.
func interpolator(fraction float64) []complex128 {
	const half = interpolatorTaps / 2
	taps, sum := make([]complex128, interpolatorTaps), 0.0
	for k := range taps {
		t := float64(k-half+1) - fraction
		tap := besselI0(kaiserBeta * math.Sqrt(max(1-t*t/(half*half), 0)))
		if x := 2 * math.Pi * cutoff * t; x != 0 {
			tap *= math.Sin(x) / x
		}
		taps[k], sum = cmat.Real(tap), sum+tap
	}
	cmat.Scale(taps, cmat.Real(1/sum))
	return taps
}

func besselI0(x float64) float64 {
	sum := 1.0
	for k, term := 1.0, 1.0; term > 1e-17*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

// Span returns how many snapshots go in, after a Reset, before the first comes out.
func (a *Aligner) Span() int { return a.span }

// Lead returns the index in the input at which the earliest channel has the first snapshot of the output.
func (a *Aligner) Lead() int { return max(len(a.channels[0].taps)/2-1, 0) }

// Held returns how many snapshots have gone in, since a Reset, beyond those that have come out.
func (a *Aligner) Held() int { return a.held }

// NoiseGain returns the share of white noise's power that passes.
func (a *Aligner) NoiseGain() float64 {
	if a.channels[0].taps == nil {
		return 1
	}
	return cmat.Energy(a.channels[0].taps)
}

// Reset forgets the input so far. Call it at a break in the stream.
func (a *Aligner) Reset() { a.held = 0 }

// Clone returns an aligner that goes on from the same place. The two must not be used at the same time.
func (a *Aligner) Clone() *Aligner {
	clone := *a
	clone.channels = slices.Clone(a.channels)
	for i := range clone.channels {
		clone.channels[i].history = slices.Clone(a.channels[i].history[:a.held])
	}
	return &clone
}

// Apply takes the next snapshots, overwrites the first of them with those that are now complete, and returns these.
// A NaN spoils every snapshot that it goes into.
func (a *Aligner) Apply(x []complex128) []complex128 {
	// Blocks keep the work in the cache.
	const blockSnapshots = 4096
	n, done := len(a.channels), 0
	for block := range slices.Chunk(x, n*max(blockSnapshots, a.span)) {
		done += n * a.applyBlock(x[done:], block)
	}
	return x[:done]
}

// applyBlock returns how many snapshots it wrote to dst, which may overlap src.
func (a *Aligner) applyBlock(dst, src []complex128) int {
	n := len(a.channels)
	total := a.held + len(src)/n
	count := max(total-a.span, 0)
	for i := range a.channels {
		c := &a.channels[i]
		a.work = append(a.work[:0], c.history[:a.held]...)
		for k := i; k < len(src); k += n {
			a.work = append(a.work, src[k])
		}
		for k := range count {
			if c.taps == nil {
				dst[k*n+i] = a.work[k+c.skip]
			} else {
				dst[k*n+i] = cmat.Dot(c.taps, a.work[k+c.skip:][:len(c.taps)])
			}
		}
		c.history = append(c.history[:0], a.work[count:]...)
	}
	a.held = total - count
	return count
}
