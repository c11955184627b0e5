package watch

import (
	"errors"
	"slices"
	"strings"
	"time"
)

// Kind says what sort of thing happened.
type Kind string

// The kinds of event.
const (
	Raised       Kind = "raised"
	Acknowledged Kind = "acknowledged"
	Cleared      Kind = "cleared"
	Recording    Kind = "recording"
	Action       Kind = "action"
)

// Event is one line of the event log.
type Event struct {
	Time  time.Time `json:"time"`
	Kind  Kind      `json:"kind"`
	Alarm string    `json:"alarm,omitempty"`
	Who   string    `json:"who,omitempty"`
	Text  string    `json:"text,omitempty"`
}

const recentEvents, maxTextBytes = 1000, 4096

func (e Event) check() error {
	if e.Time.IsZero() || e.Kind == "" {
		return errors.New("an event needs a time and a kind")
	}
	return nil
}

// Log adds what someone did to the event log.
func (s *Station) Log(who, what string) { s.log(Event{Kind: Action, Who: who, Text: what}) }

func (s *Station) log(e Event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.note(e)
}

// note is log for a caller that holds the lock.
func (s *Station) note(e Event) {
	e.Time = s.now().UTC().Truncate(time.Millisecond)
	if len(e.Text) > maxTextBytes {
		e.Text = strings.ToValidUTF8(e.Text[:maxTextBytes], "") + "…"
	}
	s.remember(e)
	s.unsaved = min(s.unsaved+1, recentEvents)
}

func (s *Station) remember(e Event) {
	s.events = append(s.events[max(len(s.events)+1-recentEvents, 0):], e)
}

// Events returns the recent events, the newest first.
func (s *Station) Events() []Event {
	s.mu.Lock()
	defer s.mu.Unlock()
	events := slices.Clone(s.events)
	slices.Reverse(events)
	return events
}
