package engine

import (
	"time"

	"beamtop/source"
)

const pausedFilter = "paused, so that the first filter can keep up with the source"

// shedder decides when a live source leaves time for only the first filter.
type shedder struct {
	shedding bool
	lostHere int64
	// full is what a dwell took when every filter last ran, and period the recent time between dwells.
	full, period time.Duration
	last         time.Time
	// calm counts the dwells since the engine was last behind.
	calm int
}

const (
	// behind is the share of the source's queue at which the comparison filters go.
	behind = 0.25
	// They come back when all would take this share of the time, or for a fresh trial after a long calm.
	affordable           = 0.7
	minCalm, retrialCalm = 20, 500
)

// before takes the source's status as a dwell arrives, and reports whether to shed.
func (s *shedder) before(status source.Status, now time.Time) bool {
	if !s.last.IsZero() {
		s.period += (now.Sub(s.last) - s.period) / 8
	}
	s.calm++
	if status.Backlog > behind || status.LostHere > s.lostHere && s.full > time.Duration(affordable*float64(s.period)) {
		s.shedding, s.calm = true, 0
	}
	if s.calm >= retrialCalm || s.calm >= minCalm && s.full < time.Duration(affordable*float64(s.period)) {
		s.shedding = false
	}
	s.last, s.lostHere = now, status.LostHere
	return s.shedding
}

// after notes how long the dwell took.
func (s *shedder) after(took time.Duration) {
	if !s.shedding {
		s.full = took
	}
}
