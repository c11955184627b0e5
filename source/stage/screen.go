package stage

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// maxSample keeps the squares and fourth powers of samples finite.
const maxSample = 1e70

// isSound relies on one NaN or huge sample spoiling the whole sum.
func isSound(samples []complex128) bool {
	energy := cmat.Energy(samples)
	return !math.IsNaN(energy) && energy < maxSample*maxSample
}

// screen leaves out the snapshots that a bad sample has spoilt.
type screen struct{ storage radar.Snapshots }

func (s *screen) apply(d *radar.Dwell, f *flow) (*radar.Dwell, error) {
	if !f.spoilt {
		return d, nil
	}
	out, kept := f.own(d, &s.storage), 0
	out.Cells, out.Gaps = nil, slices.Clone(d.Gaps)
	for i := range d.Len() {
		if snapshot := out.At(i); isSound(snapshot) {
			copy(out.At(kept), snapshot)
			kept++
			if d.Cells != nil {
				out.Cells = append(out.Cells, d.Cells[i])
			}
			continue
		}
		if i < d.Training {
			out.Training--
		}
		for g, gap := range d.Gaps {
			if i < gap.At {
				out.Gaps[g].At--
			}
		}
	}
	out.Snapshots = out.Slice(0, kept)
	return out, nil
}
