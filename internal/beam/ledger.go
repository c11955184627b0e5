package beam

import (
	"fmt"
	"sync"

	"beamtop/internal/text"
	"beamtop/presets"
)

// ledger keeps a destination's status, and tells the user of its changes.
type ledger struct {
	tell func(line string)

	mu      sync.Mutex
	now     Status
	failure error
}

func (l *ledger) status() Status {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.now
}

func (l *ledger) update(change func(*Status)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change(&l.now)
}

func (l *ledger) count(samples, dropped int64) {
	l.update(func(s *Status) { s.Samples, s.Dropped = s.Samples+samples, s.Dropped+dropped })
}

func (l *ledger) say(line string) { l.tell(l.status().Name + ": " + line) }

func (l *ledger) note(format string, args ...any) {
	line := text.Printable(fmt.Sprintf(format, args...))
	l.update(func(s *Status) { s.Note = line })
	l.say(line)
}

// setTrouble replaces the trouble of a destination that has not stopped. The empty string clears it.
func (l *ledger) setTrouble(trouble string) {
	trouble = text.Printable(trouble)
	var changed bool
	l.update(func(s *Status) {
		changed = !s.Stopped && s.Trouble != trouble
		if changed {
			s.Trouble = trouble
		}
	})
	if changed && trouble != "" {
		l.say(trouble)
	}
}

// stop ends the destination. Only the first failure counts.
func (l *ledger) stop(err error) {
	trouble := text.Printable(err.Error())
	var first bool
	l.update(func(s *Status) {
		first = !s.Stopped
		if first {
			s.Stopped, s.Trouble, l.failure = true, trouble, fmt.Errorf("the beam to %s stopped early: %w", s.Name, err)
		}
	})
	if first {
		l.say(trouble)
	}
}

func (l *ledger) err() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.failure
}

// followRate records the rate of the latest samples. It returns words for a change, or "" if there was none.
func (l *ledger) followRate(c *chunk) (change string) {
	l.update(func(s *Status) {
		if s.Rate > 0 && s.Rate != c.Rate {
			change = "the rate changed from " + hertz(s.Rate) + " to " + hertz(c.Rate)
		}
		s.Rate = c.Rate
	})
	return change
}

// warnOfRate is followRate for a stream that has no way to state its rate.
func (l *ledger) warnOfRate(c *chunk) {
	if change := l.followRate(c); change != "" {
		l.note("%s, which this stream cannot say; set the program that reads it to the new rate", change)
	}
}

func hertz(hz float64) string {
	if hz == 0 {
		return "an unknown one"
	}
	return presets.FormatHertz(hz)
}
