package stage

import (
	"cmp"
	"math"
	"math/cmplx"
	"reflect"
	"slices"

	"beamtop/internal/dsp"
	"beamtop/radar"
	"beamtop/source"
)

// receipt gets the Config for a dwell, and labels the dwell with its rate and carrier.
type receipt struct {
	// last is the last Config that fitted, without its labels.
	last *Config
}

func (r *receipt) apply(d *radar.Dwell, f *flow) (_ *radar.Dwell, err error) {
	var given *Config
	if f.configure != nil {
		if given, err = f.configure(d); err != nil {
			return nil, err
		}
	}
	c := *cmp.Or(given, new(Config))
	if d.Len() == 0 && !f.Tail {
		return nil, source.Mismatch("the source gave a dwell with no samples")
	}
	if err := c.complete(d); err != nil {
		return nil, err
	}
	received, raw := *d, *f.Raw
	received.SampleRate, received.Carrier = cmp.Or(c.SampleRate, d.SampleRate), cmp.Or(c.Carrier, d.Carrier)
	raw.SampleRate, raw.Carrier = received.SampleRate, cmp.Or(raw.Carrier, received.Carrier)
	c.SampleRate, c.Carrier = 0, 0
	f.Changed = r.last != nil && !reflect.DeepEqual(r.last, &c)
	r.last, f.config = &c, &c
	f.Raw, f.Received, f.Channels = &raw, &received, c.Channels
	return &received, nil
}

// complete lists the channels if they are left out, and refuses a Config that does not fit a dwell.
func (c *Config) complete(d *radar.Dwell) error {
	if len(c.Channels) == 0 {
		c.Channels = count(d.N)
	}
	n := len(c.Channels)
	isWild := func(delay float64) bool { return !(math.Abs(delay) <= dsp.MaxDelay) }
	switch {
	case slices.Min(c.Channels) < 0 || slices.Max(c.Channels) >= d.N:
		return source.Mismatch("the channels chosen are %v, but the source has 0 to %d", c.Channels, d.N-1)
	case c.Mirrored != nil && len(c.Mirrored) != n, c.Delays != nil && len(c.Delays) != n, c.Corrections != nil && len(c.Corrections) != n:
		return source.Mismatch("Mirrored, Delays and Corrections must each be nil or have an entry for each of the %d channels chosen", n)
	case d.Pulses > 0 && n%d.Pulses != 0:
		return source.Mismatch("%d values are chosen of a snapshot of %d pulses; choose the same channels in each", n, d.Pulses)
	case slices.ContainsFunc(c.Delays, isWild), slices.ContainsFunc(c.Corrections, cmplx.IsNaN), slices.ContainsFunc(c.Corrections, cmplx.IsInf):
		return source.Mismatch("a delay must be within ±%.0f samples, and a correction finite", dsp.MaxDelay)
	case d.Cells != nil && (c.Delays != nil || c.RemoveDC):
		return source.Mismatch("delays and DC can be undone only in samples that follow each other in time, and these are range cells")
	}
	return nil
}

// count returns 0 to n−1.
func count(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}
