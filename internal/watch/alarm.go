package watch

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/setting"
	"beamtop/internal/text"
	"beamtop/presets"
)

// Alarm is one thing that the settings ask to have watched.
type Alarm struct {
	// Name is "low-sinr", "no-dwells" or a health code.
	Name   string `json:"name"`
	Raised bool   `json:"raised"`
	// The rest is set only while the alarm is raised.
	Since          time.Time `json:"since,omitzero"`
	Message        string    `json:"message,omitempty"`
	AcknowledgedBy string    `json:"acknowledged_by,omitempty"`
}

const (
	lowSINR  = "low-sinr"
	noDwells = "no-dwells"
)

// verdict is what one look says of an alarm's condition.
type verdict int

const (
	undecided verdict = iota
	good
	bad
)

// latch is an alarm, and since when the evidence has been for changing it.
type latch struct {
	Alarm
	pendingSince time.Time
}

// armed lists the alarms that some settings ask for.
func armed(s *presets.Settings) (names []string) {
	if s.Alarm.NoDwells > 0 {
		names = append(names, noDwells)
	}
	for _, code := range s.Alarm.Health {
		names = append(names, string(code))
	}
	if s.Given(setting.AlarmSINRDB) {
		names = append(names, lowSINR)
	}
	return names
}

// Alarms returns every alarm that the settings arm, raised or not, the gravest first.
func (s *Station) Alarms() []Alarm {
	names := armed(s.state().Settings)
	s.mu.Lock()
	defer s.mu.Unlock()
	alarms := make([]Alarm, len(names))
	for i, name := range names {
		alarms[i].Name = name
		if s.latches[name] != nil {
			alarms[i] = s.latches[name].Alarm
		}
	}
	return alarms
}

// Acknowledge notes who has seen some alarms. Each stays raised until its cause goes.
func (s *Station) Acknowledge(who string, names ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, name := range names {
		if l := s.latches[name]; l != nil && l.Raised && l.AcknowledgedBy == "" {
			l.AcknowledgedBy = cmp.Or(who, "console")
			s.note(Event{Kind: Acknowledged, Alarm: name, Who: l.AcknowledgedBy})
		}
	}
}

// judge raises or clears an alarm once the verdict has been against its state for long enough.
func (s *Station) judge(name string, v verdict, message string, times presets.AlarmSettings, now time.Time) {
	if s.latches[name] == nil {
		s.latches[name] = &latch{Alarm: Alarm{Name: name}}
	}
	l := s.latches[name]
	if l.Raised && v == bad {
		l.Message = message
	}
	if v == undecided || l.Raised == (v == bad) {
		l.pendingSince = time.Time{}
		return
	}
	if l.pendingSince.IsZero() {
		l.pendingSince = now
	}
	switch lasted := now.Sub(l.pendingSince); {
	case !l.Raised && lasted >= times.Hold:
		*l = latch{Alarm: Alarm{Name: name, Raised: true, Since: now, Message: message}}
		s.trigger = cmp.Or(s.trigger, name)
		s.note(Event{Kind: Raised, Alarm: name, Text: message})
	case l.Raised && lasted >= times.Clear:
		s.note(Event{Kind: Cleared, Alarm: name, Text: "after " + now.Sub(l.Since).Round(time.Second).String()})
		*l = latch{Alarm: Alarm{Name: name}}
	}
}

func (s *Station) judgeFrame(f *engine.Frame, now time.Time) {
	for _, name := range armed(f.Settings) {
		v, message := judgeFindings(name, f.Health, good)
		if name == lowSINR {
			v, message = judgeSINR(f)
		}
		s.judge(name, v, message, f.Settings.Alarm, now)
	}
}

// judgeSilence does what no frame will: it drops alarms that are no longer armed, and judges the lack of dwells.
func (s *Station) judgeSilence(state *engine.State, now time.Time) {
	names, times := armed(state.Settings), state.Settings.Alarm
	for _, name := range slices.Sorted(maps.Keys(s.latches)) {
		if slices.Contains(names, name) {
			continue
		}
		if s.latches[name].Raised {
			s.note(Event{Kind: Cleared, Alarm: name, Text: "by turning it off"})
		}
		delete(s.latches, name)
	}
	why := state.Why
	if state.Held {
		why = "a dwell is being held; h resumes"
	}
	for _, name := range names {
		switch quiet := now.Sub(s.lastSeen); {
		case name == noDwells && quiet >= times.NoDwells:
			message := strings.TrimSuffix(fmt.Sprintf("no dwell for %v: %s", quiet.Round(time.Second), why), ": ")
			s.judge(name, bad, message, presets.AlarmSettings{}, now)
		case name != noDwells && (state.Held || state.Mode != engine.Running):
			v, message := judgeFindings(name, health.OfStatus(state.Status), undecided)
			s.judge(name, v, message, times, now)
		}
	}
}

func judgeFindings(code string, findings []health.Finding, otherwise verdict) (verdict, string) {
	for _, finding := range findings {
		if string(finding.Code) == code {
			return bad, finding.Message
		}
	}
	return otherwise, ""
}

// judgeSINR counts a missing figure as bad, so that an armed alarm is never silently blind.
func judgeSINR(f *engine.Frame) (verdict, string) {
	name, limits := f.Settings.Filters[0], f.Settings.Alarm
	switch g := f.Filter(name); {
	case g == nil:
	case math.IsNaN(g.SINRDB):
		return bad, name + " has no SINR: " + cmp.Or(g.Failure, f.SINRReason, "it cannot be estimated")
	case g.SINRDB >= limits.SINRDB+limits.HysteresisDB:
		return good, ""
	case g.SINRDB < limits.SINRDB && !g.AtLeast:
		words := fmt.Sprintf("%s's SINR fell to %s dB, under %g dB", name, text.Fixed(g.SINRDB, 1), limits.SINRDB)
		if g.Uncertain != "" {
			words += "; uncertain: " + g.Uncertain
		}
		return bad, words
	}
	return undecided, ""
}
