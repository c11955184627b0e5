package stage

import (
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// blankFilter leaves out the pulses that are zero in every snapshot, as dropped channels are. A filter that was
// steered to them would take its gain at the look from samples that hold nothing, and cancel every real echo.
type blankFilter struct{ storage radar.Snapshots }

func (b *blankFilter) apply(d *radar.Dwell, f *flow) (*radar.Dwell, error) {
	received := f.Received
	pulses := received.Pulses
	if f.options.Domain == radar.Time {
		pulses = received.N
	}
	present := slices.DeleteFunc(count(pulses), func(pulse int) bool {
		return isBlank(received.Snapshots, pulse*received.N/pulses, received.N/pulses)
	})
	if len(present) == pulses || len(present) == 0 || d.N%pulses != 0 {
		return d, nil
	}
	if len(present) == 1 { // one pulse alone has no Doppler, and counts as silence
		b.storage.Resize(d.N, d.Len())
		clear(b.storage.Data)
	} else {
		f.Pulses = present
		elements := d.N / pulses
		for _, pulse := range present {
			for element := range elements {
				f.Values = append(f.Values, pulse*elements+element)
			}
		}
		pick(&b.storage, d.Snapshots, f.Values, nil)
	}
	out := *d
	out.Snapshots, out.Pulses, out.Truth = b.storage, d.Pulses*b.storage.N/d.N, nil
	return &out, nil
}

// isBlank reports that count values from first on are zero in every snapshot.
func isBlank(x radar.Snapshots, first, count int) bool {
	for i := range x.Len() {
		if slices.ContainsFunc(x.At(i)[first:][:count], func(z complex128) bool { return cmat.Abs2(z) > 0 }) {
			return false
		}
	}
	return true
}
