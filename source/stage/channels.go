package stage

import (
	"math/cmplx"
	"slices"

	"beamtop/internal/list"
	"beamtop/radar"
)

// channelChoice chooses and orders the channels, and mirrors their I and Q. A snapshot with a
// bad sample on a chosen channel becomes NaN throughout, so that later stages keep their place in time.
type channelChoice struct{ storage radar.Snapshots }

func (c *channelChoice) apply(d *radar.Dwell, f *flow) (*radar.Dwell, error) {
	chosen, mirrored := f.config.Channels, f.config.Mirrored
	sound := isSound(d.Data)
	if sound && mirrored == nil && slices.Equal(chosen, count(d.N)) {
		return d, nil
	}
	out := *d
	pick(&c.storage, d.Snapshots, chosen, mirrored)
	out.Snapshots, out.Truth = c.storage, d.Truth.Chosen(chosen, mirrored)
	for i := 0; !sound && i < out.Len(); i++ {
		if snapshot := out.At(i); !isSound(snapshot) {
			f.Discarded, f.spoilt = f.Discarded+1, true
			for k := range snapshot {
				snapshot[k] = cmplx.NaN()
			}
		}
	}
	if f.options.Domain != radar.Time {
		renumberChannels(&out, chosen[:len(chosen)/max(d.Pulses, 1)])
	}
	return &out, nil
}

// renumberChannels keeps what the receiver says of the chosen channels.
func renumberChannels(d *radar.Dwell, chosen []int) {
	clipped := d.Clipped
	d.Clipped = 0
	for i, channel := range chosen {
		d.Clipped |= clipped >> channel & 1 << i
	}
	if slices.Max(chosen) < len(d.Gains) {
		d.Gains = list.Pick(d.Gains, chosen)
	} else {
		d.Gains = nil
	}
}

// pick copies some values of each snapshot, and conjugates those that mirrored marks.
func pick(dst *radar.Snapshots, x radar.Snapshots, values []int, mirrored []bool) {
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
