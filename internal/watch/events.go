package watch

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// Kind says what sort of thing happened.
type Kind string

// The kinds of event. Scripts rely on these words.
const (
	Raised       Kind = "raised"
	Acknowledged Kind = "acknowledged"
	Cleared      Kind = "cleared"
	Recording    Kind = "recording"
	Action       Kind = "action"
	Started      Kind = "started"
	Stopped      Kind = "stopped"
	UncleanExit  Kind = "unclean-exit"
	Crashed      Kind = "crash"
	Source       Kind = "source"
	Carrier      Kind = "carrier"
	Fault        Kind = "fault"
	Troubled     Kind = "trouble"
	Recovered    Kind = "recovered"
	Damaged      Kind = "damaged"
	Warning      Kind = "warning"
	Refused      Kind = "refused"
	Visited      Kind = "console"
	Test         Kind = "test"
)

// Event is one line of the event log.
type Event struct {
	Time  time.Time `json:"time"`
	Kind  Kind      `json:"kind"`
	Alarm string    `json:"alarm,omitempty"`
	Who   string    `json:"who,omitempty"`
	Text  string    `json:"text,omitempty"`
}

// String words the event, without its time. That of a crash has its stack on further lines.
func (e Event) String() string {
	switch e.Kind {
	case Raised:
		return "ALARM " + e.Alarm + ": " + e.Text
	case Acknowledged:
		return e.Who + " acknowledged " + e.Alarm
	case Cleared:
		return "cleared " + e.Alarm + " " + e.Text
	case Recording:
		return "recording " + e.Text
	case Action:
		return strings.TrimPrefix(e.Who+": "+e.Text, ": ")
	case Visited:
		return e.Who + " " + e.Text
	case Source, Carrier:
		return e.Text
	}
	return strings.ReplaceAll(string(e.Kind), "-", " ") + ": " + e.Text
}

const recentEvents, maxTextBytes = 1000, 4096

func (e Event) check() error {
	if e.Time.IsZero() || e.Kind == "" {
		return errors.New("an event needs a time and a kind")
	}
	return nil
}

// eventLog holds the recent events.
type eventLog struct {
	events []Event
	// unsaved counts the last events that the files have yet to be given.
	unsaved   int
	throttles map[string]*throttle
}

// Log adds what someone did to the event log.
func (s *Station) Log(who, what string) { s.log(Event{Kind: Action, Who: who, Text: what}) }

// Refuse logs a client that was not let in.
func (s *Station) Refuse(what string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.noteThrottled(string(Refused), Event{Kind: Refused, Text: what})
}

// Crashed logs a panic outside the engine, with its stack.
func (s *Station) Crashed(what string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.noteThrottled(string(Crashed), Event{Kind: Crashed, Text: what})
}

func (s *Station) log(e Event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.note(e)
}

// note is log for a caller that holds the lock. It returns the event as it is logged.
func (s *Station) note(e Event) Event {
	e.Time = s.Now().UTC().Truncate(time.Millisecond)
	if s.options.Tell != nil {
		s.options.Tell(e)
	}
	if len(e.Text) > maxTextBytes {
		e.Text = strings.ToValidUTF8(e.Text[:maxTextBytes], "") + "…"
	}
	s.remember(e)
	s.unsaved = min(s.unsaved+1, recentEvents)
	s.hurry()
	return e
}

func (j *eventLog) remember(e Event) {
	j.events = append(j.events[max(len(j.events)+1-recentEvents, 0):], e)
}

// Events returns the recent events, the newest first.
func (s *Station) Events() []Event {
	s.mu.Lock()
	defer s.mu.Unlock()
	events := slices.Clone(s.events)
	slices.Reverse(events)
	return events
}

// throttle lets a burst of like events through, and then one an interval, so that no flood pushes the alarms out of the log.
type throttle struct {
	// paidUntil runs ahead of the clock by an interval for each event of the burst.
	paidUntil time.Time
	// latest is the last of some events that are held back.
	latest Event
	held   int
}

const throttleBurst, throttleInterval = 30, 30 * time.Second

func (t *throttle) admits(now time.Time) bool {
	if t.paidUntil.Sub(now) > (throttleBurst-1)*throttleInterval {
		return false
	}
	if t.paidUntil.Before(now) {
		t.paidUntil = now
	}
	t.paidUntil = t.paidUntil.Add(throttleInterval)
	return true
}

// noteThrottled is note for events that may come without end. Those of one subject share a throttle.
func (s *Station) noteThrottled(subject string, e Event) {
	if s.throttles == nil {
		s.throttles = map[string]*throttle{}
	}
	if s.throttles[subject] == nil {
		s.throttles[subject] = new(throttle)
	}
	t := s.throttles[subject]
	t.latest, t.held = e, t.held+1
	s.release(t, s.Now())
}

func (s *Station) releaseThrottled(now time.Time) {
	for _, subject := range slices.Sorted(maps.Keys(s.throttles)) {
		s.release(s.throttles[subject], now)
	}
}

func (s *Station) release(t *throttle, now time.Time) {
	if t.held == 0 || !t.admits(now) {
		return
	}
	if t.held > 1 {
		t.latest.Text += fmt.Sprintf(" (the last of %d like events)", t.held)
	}
	s.note(t.latest)
	t.held = 0
}
