package engine

import (
	"math"
	"math/cmplx"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/presets"
	"beamtop/radar"
)

// largestSample keeps the squares and fourth powers of samples finite.
const largestSample = 1e70

// conditioner makes a source's dwell fit for the filters, leaving the original as it is.
type conditioner struct {
	channels []int
	// mirrored and corrections are by chosen channel, or nil. Corrections come last of all.
	mirrored    []bool
	corrections []complex128
	stream      streamRepair
	pulses      pulseFilter

	// repaired is the last dwell with its channels chosen and repaired, but not calibrated. It keeps its bad snapshots.
	repaired *radar.Dwell
	// discarded counts the snapshots of the last raw dwell that held a bad sample.
	discarded int
	// repairedStorage and storage hold repaired and the result, where those differ from the step before.
	repairedStorage, storage radar.Snapshots
}

// follow takes a new layout, and reports whether it changes the samples that the filters see.
func (c *conditioner) follow(layout presets.Layout, removeDC bool) (changed bool) {
	corrections := slices.Clone(layout.Corrections)
	for i := range corrections {
		// A calibration describes the channels as they came.
		if layout.Mirrored != nil && layout.Mirrored[i] {
			corrections[i] = cmplx.Conj(corrections[i])
		}
	}
	restart := !slices.Equal(c.channels, layout.Channels) || !slices.Equal(c.mirrored, layout.Mirrored) ||
		!slices.Equal(c.stream.delays, layout.Delays) || removeDC != (c.stream.now.dc != nil)
	if restart {
		c.stream = newStreamRepair(len(layout.Channels), layout.Delays, removeDC)
	}
	changed = restart || !slices.Equal(c.corrections, corrections)
	c.channels, c.mirrored, c.corrections = layout.Channels, layout.Mirrored, corrections
	return changed
}

// apply chooses channels, mirrors I/Q, undoes delays and DC, calibrates, and leaves out bad snapshots and blank pulses.
// The result is valid until the next call. It is nil if the repairs have given too few snapshots yet.
func (c *conditioner) apply(j job) *radar.Dwell {
	sound := isSound(j.raw.Data)
	c.repaired, c.discarded = j.raw, 0
	if c.mirrored != nil || len(c.channels) != j.raw.N || !slices.IsSorted(c.channels) || c.stream.isActive() || !sound {
		c.repaired = c.choose(j.raw, sound)
	}
	if c.stream.isActive() && !c.stream.apply(c.repaired, j) {
		return nil
	}
	if c.corrections == nil && sound {
		return c.pulses.apply(c.repaired)
	}
	return c.pulses.apply(c.calibrate(c.repaired))
}

// interrupt says that a dwell has gone by without being applied.
func (c *conditioner) interrupt() { c.stream.interrupted = true }

// choose copies the chosen channels, mirrored as need be. A snapshot with a bad sample becomes NaN throughout.
func (c *conditioner) choose(raw *radar.Dwell, sound bool) *radar.Dwell {
	out := *raw
	convert(&c.repairedStorage, raw.Snapshots, c.channels, c.mirrored)
	out.Snapshots = c.repairedStorage
	for i := 0; !sound && i < out.Len(); i++ {
		if snapshot := out.At(i); !isSound(snapshot) {
			c.discarded++
			for k := range snapshot {
				snapshot[k] = cmplx.NaN()
			}
		}
	}
	out.Truth = raw.Truth.Chosen(c.channels, c.mirrored)
	return &out
}

// convert copies some values of each snapshot, and conjugates those that mirrored marks.
func convert(dst *radar.Snapshots, x radar.Snapshots, values []int, mirrored []bool) {
	dst.Resize(len(values), x.Len())
	for k := range x.Len() {
		from, to := x.At(k), dst.At(k)
		for i, value := range values {
			to[i] = from[value]
		}
		for i, isMirrored := range mirrored {
			if isMirrored {
				to[i] = cmplx.Conj(to[i])
			}
		}
	}
}

// calibrate copies the sound snapshots, with their corrections.
func (c *conditioner) calibrate(d *radar.Dwell) *radar.Dwell {
	out := *d
	c.storage.Resize(d.N, d.Len())
	kept := 0
	out.Cells = nil
	for i := range d.Len() {
		snapshot := c.storage.At(kept)
		copy(snapshot, d.At(i))
		for k, correction := range c.corrections {
			snapshot[k] *= correction
		}
		switch {
		case isSound(snapshot):
			kept++
			if d.Cells != nil {
				out.Cells = append(out.Cells, d.Cells[i])
			}
		case i < d.Training:
			out.Training--
		}
	}
	out.Snapshots = c.storage.Slice(0, kept)
	if d.Truth != nil && c.corrections != nil {
		out.Truth = d.Truth.Corrected(c.corrections)
	}
	return &out
}

// isSound relies on one NaN or huge sample spoiling the whole sum.
func isSound(samples []complex128) bool {
	energy := cmat.Energy(samples)
	return !math.IsNaN(energy) && energy < largestSample*largestSample
}

func isSilent(samples []complex128) bool {
	return !slices.ContainsFunc(samples, func(z complex128) bool { return cmat.Abs2(z) > 0 })
}
