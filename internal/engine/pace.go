package engine

import "time"

// pace measures the rate of dwells, and says when the next is due from a source that has no clock.
type pace struct {
	due, last time.Time
	// seconds and dwells are sums that decay, so that their ratio follows the recent rate.
	seconds, dwells float64
	unbroken        bool
}

const (
	paceMemory  = 0.9
	minPatience = 2 * time.Second
)

// tick notes a dwell. wanted is in dwells a second. Lateness of up to one dwell, or to slack, is made up for.
func (p *pace) tick(now time.Time, wanted float64, slack time.Duration) {
	if p.unbroken {
		p.seconds = paceMemory*p.seconds + now.Sub(p.last).Seconds()
		p.dwells = paceMemory*p.dwells + 1
	}
	p.last, p.unbroken = now, true
	interval := time.Duration(float64(time.Second) / wanted)
	p.due = p.due.Add(interval)
	if p.due.Before(now.Add(-max(interval, slack))) {
		p.due = now.Add(interval) // a late dwell is not made up for by a burst
	}
}

// interrupt keeps a gap out of the rate.
func (p *pace) interrupt() { p.unbroken = false }

func (p *pace) rate() float64 {
	if !p.unbroken || p.seconds == 0 {
		return 0
	}
	return p.dwells / p.seconds
}

// patience is how long a silence may last before the picture counts as stale.
func (p *pace) patience() time.Duration {
	if p.dwells == 0 {
		return minPatience
	}
	return max(minPatience, time.Duration(3*p.seconds/p.dwells*float64(time.Second)))
}

// byteMeter measures how fast a count of bytes grows.
type byteMeter struct {
	since     time.Time
	bytes     int64
	perSecond float64
}

func (m *byteMeter) rate(now time.Time, bytes int64) float64 {
	const window = 2 * time.Second
	switch elapsed := now.Sub(m.since); {
	case m.since.IsZero():
		m.since, m.bytes = now, bytes
	case elapsed >= window:
		*m = byteMeter{now, bytes, float64(bytes-m.bytes) / elapsed.Seconds()}
	}
	return m.perSecond
}
