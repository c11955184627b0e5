package engine

import (
	"math"

	"beamtop/presets"
	"beamtop/radar/track"
)

// maxTrackedGap is the most dwells that tracks are carried across.
const maxTrackedGap = 50

// tracking follows the movers from dwell to dwell.
type tracking struct {
	// before is the tracker without the last dwell, and after is with it.
	before, after track.Tracker
	// last is that dwell's place in the stream, and seconds how long after the one before it came.
	last    trackedPlace
	seconds float64
}

type trackedPlace struct {
	index, tuning int
	scale         Scale
}

// update returns the tracks, or nil if the detections have no range or no speed.
func (t *tracking) update(v *RangeView, j job, bank *dopplerBank) []track.Track {
	if math.IsNaN(v.MetresPerCell + v.SpeedPerHertz) {
		t.after.Reset()
		return nil
	}
	now := trackedPlace{j.Report.Index, j.Tuning, v.Scale}
	dwells := 1 + missedDwells(j.Dwell)
	if !j.again {
		t.before, t.seconds = t.after, dwells*period(j.Dwell, bank)
	}
	expected := trackedPlace{t.last.index + 1, t.last.tuning, t.last.scale}
	if j.again {
		expected = t.last
	}
	if now != expected || !(dwells <= maxTrackedGap) {
		t.before.Reset()
	}
	t.after, t.last = t.before, now
	// An extended target wanders by about half a resolution cell, however strong it is.
	speed := math.Abs(v.SpeedPerHertz)
	t.after.Config = track.Config{Range: v.MetresPerCell * float64(bank.rangeStep) / 2, Speed: speed * bank.resolution / 2, SpeedSpan: speed * bank.span}
	var movers []track.Point
	for _, d := range v.Detections {
		if !d.Fixed {
			movers = append(movers, d.Point)
		}
	}
	return append([]track.Track{}, t.after.Update(t.seconds, movers)...)
}

// period returns the seconds from one dwell to the next.
func period(d *presets.Dwell, bank *dopplerBank) float64 {
	if p := d.Settings.Period; p > 0 {
		return p
	}
	return float64(max(d.Report.Received.Runs, 1)) / bank.resolution
}

// missedDwells returns how many went by unseen before this one, or +Inf if that is not known.
func missedDwells(d *presets.Dwell) (missed float64) {
	raw := d.Report.Raw
	if raw == nil {
		return 0
	}
	for _, gap := range raw.Gaps {
		if gap.Missing <= 0 {
			return math.Inf(1)
		}
		missed += float64(gap.Missing) / float64(raw.Len())
	}
	return math.Round(missed)
}
