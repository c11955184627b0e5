package engine

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/presets"
	"beamtop/radar"
)

// largestSample keeps the squares and fourth powers of samples finite.
const largestSample = 1e70

// conditioner makes a source's dwell fit for the filters, leaving the original as it is.
type conditioner struct {
	channels  []int
	conjugate bool
	// corrections multiply the chosen channels last of all, or are nil.
	corrections []complex128
	storage     radar.Snapshots
}

// apply chooses channels, mirrors I/Q, calibrates, and leaves out snapshots that hold
// a bad sample. The result is valid until the next call.
func (c *conditioner) apply(raw *radar.Dwell) *radar.Dwell {
	unchanged := !c.conjugate && len(c.channels) == raw.N && slices.IsSorted(c.channels)
	if unchanged && c.corrections == nil && isSound(raw.Data) {
		return raw
	}
	out := *raw
	c.storage.Resize(len(c.channels), raw.Len())
	kept := 0
	out.Cells = nil
	for i := range raw.Len() {
		c.convert(c.storage.At(kept), raw.At(i))
		for k, correction := range c.corrections {
			c.storage.At(kept)[k] *= correction
		}
		switch {
		case isSound(c.storage.At(kept)):
			if kept++; raw.Cells != nil {
				out.Cells = append(out.Cells, raw.Cells[i])
			}
		case i < raw.Training:
			out.Training--
		}
	}
	out.Snapshots = c.storage.Slice(0, kept)
	if raw.Truth != nil && !unchanged {
		out.Truth = raw.Truth.Mapped(c.convertAll)
	}
	if raw.Truth != nil && c.corrections != nil {
		out.Truth = out.Truth.Corrected(c.corrections)
	}
	return &out
}

func (c *conditioner) follow(layout presets.Layout, conjugate bool) {
	c.channels, c.conjugate, c.corrections = layout.Channels, conjugate, slices.Clone(layout.Corrections)
	if conjugate {
		cmat.Conjugate(c.corrections)
	}
}

// unevenness returns how far the corrections can part the noise powers of two channels, or 0 if there are none.
func (c *conditioner) unevenness() float64 {
	least, most := math.Inf(1), 0.0
	for _, correction := range c.corrections {
		least, most = min(least, cmat.Abs2(correction)), max(most, cmat.Abs2(correction))
	}
	return most / least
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
