package sigmf

import (
	"cmp"
	"slices"
	"sort"

	"beamtop/internal/text"
)

// stretch is the positions from start up to end.
type stretch struct{ start, end int64 }

// findCalibrations sets r.calibrations from the captures that have spatial:calibration.
func (r *recording) findCalibrations() {
	var all []stretch
	for _, d := range r.members {
		for i, s := range d.segments {
			end := r.length
			if i+1 < len(d.segments) {
				end = min(end, d.segments[i+1].start)
			}
			if s.Calibration != nil && s.start < end {
				all = append(all, stretch{s.start, end})
			}
		}
	}
	slices.SortFunc(all, func(a, b stretch) int { return cmp.Compare(a.start, b.start) })
	for _, s := range all {
		if last := len(r.calibrations) - 1; last >= 0 && s.start <= r.calibrations[last].end {
			r.calibrations[last].end = max(r.calibrations[last].end, s.end)
		} else {
			r.calibrations = append(r.calibrations, s)
		}
	}
	var total int64
	for _, s := range r.calibrations {
		total += s.end - s.start
	}
	switch total {
	case 0:
	case r.length: // it can only have been opened to look at the calibration
		r.calibrations = nil
		r.note("every capture has spatial:calibration, so these are the samples of a calibration signal, not of the antennas")
	default:
		r.note("%s left out, from the captures that have spatial:calibration", text.Count(total, "snapshot"))
	}
}

// calibrationsIn returns the calibrations that overlap some positions.
func (r *recording) calibrationsIn(s stretch) []stretch {
	after := r.calibrations[sort.Search(len(r.calibrations), func(i int) bool { return r.calibrations[i].end > s.start }):]
	return after[:sort.Search(len(after), func(i int) bool { return after[i].start >= s.end })]
}

// withoutCalibrations returns the parts of some runs that came from the antennas.
func (r *recording) withoutCalibrations(runs []run) (kept []run) {
	for _, whole := range runs {
		start, end := whole.start, whole.start+whole.length
		for _, c := range append(slices.Clone(r.calibrationsIn(stretch{start, end})), stretch{end, end}) {
			if c.start > start {
				kept = append(kept, run{start: start, length: c.start - start, recorded: whole.recorded})
			}
			start = c.end
		}
	}
	return kept
}
