package engine

import (
	"slices"

	"beamtop/internal/list"
	"beamtop/presets"
	"beamtop/radar"
)

// pulseMask has a byte for each pulse of a dwell, which is 1 if the pulse is blank: zero in every snapshot.
// It is empty if none is, or all are.
//
// Blank pulses are left out, as dropped channels are. A filter that was steered to them would
// take its gain at the look from samples that hold nothing, and cancel every real echo.
type pulseMask string

func blankPulses(d *radar.Dwell, domain radar.Domain) pulseMask {
	pulses := d.Pulses
	if domain == radar.Time {
		pulses = d.N
	}
	var mask []byte
	for pulse := range pulses {
		if isBlank(d.Snapshots, pulse*d.N/pulses, d.N/pulses) {
			if mask == nil {
				mask = make([]byte, pulses)
			}
			mask[pulse] = 1
		}
	}
	if !slices.Contains(mask, 0) {
		return ""
	}
	return pulseMask(mask)
}

// isBlank reports that count values from first on are zero in every snapshot.
func isBlank(x radar.Snapshots, first, count int) bool {
	for i := range x.Len() {
		if !isSilent(x.At(i)[first:][:count]) {
			return false
		}
	}
	return true
}

// pulseFilter leaves out the blank pulses of a dwell.
type pulseFilter struct {
	// values lists what is kept of a snapshot, and is nil if all is. lone means that too little would be.
	values  []int
	lone    bool
	storage radar.Snapshots
}

// follow takes a new mask, and returns the manifold of the pulses that are there.
func (f *pulseFilter) follow(mask pulseMask, whole *radar.Manifold) *radar.Manifold {
	var present []int
	for pulse, blank := range []byte(mask) {
		if blank == 0 {
			present = append(present, pulse)
		}
	}
	f.values, f.lone = nil, len(present) == 1
	if len(present) < 2 {
		return whole
	}
	elements := whole.N() / len(mask)
	for _, pulse := range present {
		for element := range elements {
			f.values = append(f.values, pulse*elements+element)
		}
	}
	return whole.WithPulses(present)
}

// apply returns a dwell without its blank pulses, valid until the next call. One pulse alone has no Doppler, and counts as silence.
func (f *pulseFilter) apply(d *radar.Dwell) *radar.Dwell {
	if f.values == nil && !f.lone {
		return d
	}
	out := *d
	if f.lone {
		f.storage.Resize(d.N, d.Len())
		clear(f.storage.Data)
	} else {
		convert(&f.storage, d.Snapshots, f.values, nil)
	}
	out.Snapshots, out.Pulses, out.Truth = f.storage, d.Pulses*f.storage.N/d.N, nil
	return &out
}

// narrow returns a layout whose lists have an entry for each value that is kept, as its manifold has.
func (f *pulseFilter) narrow(l presets.Layout) presets.Layout {
	if f.values != nil {
		l.Channels, l.Corrections, l.Mirrored = list.Pick(l.Channels, f.values), list.Pick(l.Corrections, f.values), list.Pick(l.Mirrored, f.values)
	}
	return l
}
