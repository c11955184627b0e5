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
	"beamtop/source/catalog"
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
		if l := s.latches[name]; l != nil && l.Raised {
			alarms[i] = l.Alarm
		}
	}
	return alarms
}

// Faults returns the messages of the faults that have lasted for alarm.hold, and that no alarm is armed for.
func (s *Station) Faults() (messages []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, code := range health.Codes() {
		if l := s.faults[string(code)]; l != nil && l.Raised {
			messages = append(messages, l.Message)
		}
	}
	return messages
}

func latchOf(latches map[string]*latch, name string) *latch {
	if latches[name] == nil {
		latches[name] = &latch{Alarm: Alarm{Name: name}}
	}
	return latches[name]
}

// judge raises or clears an alarm. One that spreads to another channel is raised anew.
func (s *Station) judge(name string, e evidence, times presets.AlarmSettings, now time.Time) {
	l := latchOf(s.latches, name)
	switch l.take(e, times, now) {
	case raised, widened:
		l.AcknowledgedBy, l.due, l.restored = "", true, false
		s.trigger = cmp.Or(s.trigger, name)
		s.note(Event{Kind: Raised, Alarm: name, Text: l.Message})
	case cleared:
		s.clear(l, "after "+now.Sub(l.Since).Round(time.Second).String())
	case unchanged:
		if l.restored && e.verdict == bad { // the hooks may not have got through before the restart
			l.restored, l.due = false, true
		}
		if times.Record > 0 && l.onset().Equal(now) {
			s.hurry()
		}
	}
	s.tellRaised(l)
}

func (s *Station) clear(l *latch, how string) {
	event := s.note(Event{Kind: Cleared, Alarm: l.Name, Text: how})
	if l.AcknowledgedBy == "" {
		s.addUnseen(Event{Time: l.Since, Kind: Cleared, Alarm: l.Name, Text: how + ": " + l.Message})
	}
	if l.told {
		s.tellHooks(event)
	}
	delete(s.latches, l.Name)
}

// judgeFault logs a fault that raises no alarm, by the same times.
func (s *Station) judgeFault(name string, e evidence, times presets.AlarmSettings, now time.Time) {
	switch l := latchOf(s.faults, name); l.take(e, times, now) {
	case raised, widened:
		s.noteThrottled(name, Event{Kind: Fault, Text: name + ": " + l.Message})
	case cleared:
		s.noteThrottled(name, Event{Kind: Recovered, Text: fmt.Sprintf("%s, after %v", name, now.Sub(l.Since).Round(time.Second))})
		delete(s.faults, name)
	case unchanged:
	}
}

func (s *Station) judgeFrame(f *engine.Frame, now time.Time) {
	names := armed(f.Settings)
	for _, name := range names {
		e := evidenceOf(name, f.Health, good)
		if name == lowSINR {
			e.verdict, e.message = judgeSINR(f)
		}
		s.judge(name, e, f.Settings.Alarm, now)
	}
	for _, code := range health.Codes() {
		if name := string(code); code.IsFault() && !slices.Contains(names, name) {
			s.judgeFault(name, evidenceOf(name, f.Health, good), f.Settings.Alarm, now)
		} else {
			delete(s.faults, name)
		}
	}
}

// judgeSilence drops alarms that are no longer armed, and judges the lack of dwells.
func (s *Station) judgeSilence(state *engine.State, now time.Time) {
	names, times := armed(state.Settings), state.Settings.Alarm
	for _, name := range slices.Sorted(maps.Keys(s.latches)) {
		switch l := s.latches[name]; {
		case slices.Contains(names, name):
		case l.Raised:
			s.clear(l, "by turning it off")
		default:
			delete(s.latches, name)
		}
	}
	condition := state.Condition(now)
	for _, name := range names {
		switch quiet := now.Sub(s.lastSeen); {
		case name == noDwells && quiet >= times.NoDwells:
			message := strings.TrimSuffix(fmt.Sprintf("no dwell for %v: %s", quiet.Round(time.Second), condition.Why), ": ")
			s.judge(name, evidence{verdict: bad, message: message}, presets.AlarmSettings{}, now)
		case name != noDwells && !condition.Flowing:
			s.judge(name, evidenceOf(name, findingsOfSilence(state, condition), undecided), times, now)
		}
	}
}

// findingsOfSilence counts it as no data too when samples come and cannot be used, or a live source stops of itself.
func findingsOfSilence(state *engine.State, condition engine.Condition) []health.Finding {
	findings := health.OfStatus(state.Status)
	routine := state.Mode == engine.Waiting || state.Class != catalog.Live && (state.Held || state.Mode == engine.Ended)
	if findings == nil && !routine {
		return []health.Finding{{Code: health.NoData, Channel: health.NoChannel, Message: condition.Why}}
	}
	return findings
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
