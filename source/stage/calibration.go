package stage

import (
	"math/cmplx"
	"slices"

	"beamtop/radar"
)

// calibration undoes each channel's gain and phase.
type calibration struct{ storage radar.Snapshots }

func (c *calibration) apply(d *radar.Dwell, f *flow) (*radar.Dwell, error) {
	if f.config.Corrections == nil {
		return d, nil
	}
	corrections := slices.Clone(f.config.Corrections)
	for i, isMirrored := range f.config.Mirrored {
		if isMirrored { // a calibration describes the channels as they came
			corrections[i] = cmplx.Conj(corrections[i])
		}
	}
	out := f.own(d, &c.storage)
	for k := range out.Len() {
		snapshot := out.At(k)
		for i, correction := range corrections {
			snapshot[i] *= correction
		}
	}
	out.FullScale = 0
	if d.Truth != nil {
		out.Truth = d.Truth.Corrected(corrections)
	}
	return out, nil
}
