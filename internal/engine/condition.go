package engine

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// largestSample keeps the squares and fourth powers of samples finite.
const largestSample = 1e70

// conditioner makes a source's dwell fit for the filters, leaving the original as it is.
type conditioner struct {
	channels  []int
	conjugate bool
	storage   radar.Snapshots
}

// apply chooses channels, mirrors I/Q, and leaves out snapshots that hold a bad
// sample. The result is valid until the next call.
func (c *conditioner) apply(raw *radar.Dwell) (dwell *radar.Dwell, discarded int) {
	unchanged := !c.conjugate && len(c.channels) == raw.N && slices.IsSorted(c.channels)
	if unchanged && isSound(raw.Data) {
		return raw, 0
	}
	out := *raw
	c.storage.Resize(len(c.channels), raw.Len())
	kept := 0
	for i := range raw.Len() {
		c.convert(c.storage.At(kept), raw.At(i))
		switch {
		case isSound(c.storage.At(kept)):
			kept++
		case i < raw.Training:
			out.Training--
		}
	}
	out.Snapshots = c.storage.Slice(0, kept)
	if raw.Truth != nil && !unchanged {
		out.Truth = raw.Truth.Mapped(c.convertAll)
	}
	return &out, raw.Len() - kept
}

func (c *conditioner) convert(dst, snapshot []complex128) {
	for i, channel := range c.channels {
		dst[i] = snapshot[channel]
	}
	if c.conjugate {
		cmat.Conjugate(dst)
	}
}

func (c *conditioner) convertAll(x radar.Snapshots) radar.Snapshots {
	var out radar.Snapshots
	out.Resize(len(c.channels), x.Len())
	for i := range x.Len() {
		c.convert(out.At(i), x.At(i))
	}
	return out
}

// isSound relies on one NaN or huge sample spoiling the whole sum.
func isSound(samples []complex128) bool {
	energy := cmat.Energy(samples)
	return !math.IsNaN(energy) && energy < largestSample*largestSample
}

func isSilent(samples []complex128) bool {
	return !slices.ContainsFunc(samples, func(z complex128) bool { return cmat.Abs2(z) > 0 })
}
