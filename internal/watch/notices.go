package watch

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

const maxUnseen = 20

// MaxSilence is the longest that the hooks can be silenced for at a time.
const MaxSilence = 7 * 24 * time.Hour

// Silence is a time during which the hooks are not called. Alarms are raised, logged and recorded as ever.
type Silence struct {
	Until time.Time `json:"until"`
	By    string    `json:"by"`
}

// Notice is something that is over, and that nobody has acknowledged.
type Notice struct {
	// Event is the latest of Count like ones. For an alarm, its time is when that was raised.
	Event
	Count int `json:"count"`
}

func (n Notice) String() string {
	words := n.Event.String()
	if n.Kind == Cleared {
		words = "alarm " + n.Alarm + ", cleared " + n.Text
	}
	if n.Count > 1 {
		return fmt.Sprintf("%d times, last at %s UTC: %s", n.Count, n.Time.UTC().Format(time.Stamp), words)
	}
	return fmt.Sprintf("at %s UTC: %s", n.Time.UTC().Format(time.Stamp), words)
}

// notices is what people and hooks have yet to be told.
type notices struct {
	unseen  []Notice
	silence *Silence
	// withheld holds the clearings that the hooks get when the silence ends.
	withheld []Event
}

// addUnseen puts an event first among the notices, in place of any like it.
func (n *notices) addUnseen(e Event) {
	count := 1
	like := func(old Notice) bool {
		return old.Kind == e.Kind && old.Alarm == e.Alarm && (e.Kind != Damaged || old.Text == e.Text)
	}
	if i := slices.IndexFunc(n.unseen, like); i >= 0 {
		count += n.unseen[i].Count
		n.unseen = slices.Delete(n.unseen, i, i+1)
	}
	n.unseen = slices.Insert(n.unseen[:min(len(n.unseen), maxUnseen-1)], 0, Notice{e, count})
}

// Announce logs an event, and keeps it on show until someone acknowledges it.
func (s *Station) Announce(kind Kind, format string, args ...any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.addUnseen(s.note(Event{Kind: kind, Text: fmt.Sprintf(format, args...)}))
}

// Unseen returns the notices, the newest first.
func (s *Station) Unseen() []Notice {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.unseen)
}

// Acknowledge notes who has seen some alarms and notices, and names those that nobody had.
// An alarm stays raised until its cause goes, and a notice is removed.
func (s *Station) Acknowledge(who string, alarms []Alarm, notices []Notice) (names []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	who = cmp.Or(who, "console")
	for _, a := range alarms {
		if l := s.latches[a.Name]; l != nil && a.Raised && l.Raised && l.AcknowledgedBy == "" {
			l.AcknowledgedBy = who
			names = append(names, s.note(Event{Kind: Acknowledged, Alarm: a.Name, Who: who}).Alarm)
		}
	}
	for _, n := range notices {
		if i := slices.Index(s.unseen, n); i >= 0 {
			s.unseen = slices.Delete(s.unseen, i, i+1)
			names = append(names, s.note(Event{Kind: Acknowledged, Alarm: cmp.Or(n.Alarm, string(n.Kind)), Who: who}).Alarm)
		}
	}
	return names
}

// ParseSilence reads the length of a silence, such as 30m or 1h30m. That of "off" is 0.
func ParseSilence(words string) (time.Duration, error) {
	if words == "off" {
		return 0, nil
	}
	length, err := time.ParseDuration(words)
	if err != nil || length < 0 || length > MaxSilence {
		return 0, fmt.Errorf("%.40q is not a length of silence; give one such as 30m or 2h, up to %.0fh, or off", words, MaxSilence.Hours())
	}
	return length, nil
}

// SetSilence stops calling the hooks for a time. A length of 0 ends a silence.
func (s *Station) SetSilence(who string, length time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := s.Now()
	if length == 0 {
		if s.silence != nil {
			s.note(Event{Kind: Action, Who: who, Text: "end the silence"})
			s.resumeHooks()
		}
		return
	}
	s.silence = &Silence{Until: now.Add(length).UTC().Truncate(time.Millisecond), By: who}
	s.note(Event{Kind: Action, Who: who, Text: "silence the hooks until " + s.silence.Until.Format(time.RFC3339)})
}

// Silence returns the silence in force, or nil.
func (s *Station) Silence() *Silence {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.silence
}

// endSilence ends one whose time is up, or that a clock set back has made longer than any may be.
func (s *Station) endSilence(now time.Time) {
	if s.silence != nil && (!now.Before(s.silence.Until) || s.silence.Until.Sub(now) > MaxSilence) {
		s.note(Event{Kind: Action, Text: "the silence has ended"})
		s.resumeHooks()
	}
}
