package tui

import (
	"errors"
	"slices"
	"strings"

	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/setting"
	"beamtop/presets"
)

const maxUndos = 200

// change edits the settings, and remembers how they were.
func (s *session) change(edit func(now *presets.Settings, chosen presets.Stack) (presets.Stack, error)) error {
	if s.options.ReadOnly {
		return errors.New(readOnly)
	}
	var before presets.Stack
	err := s.loop.Change(func(now *presets.Settings, chosen presets.Stack) (presets.Stack, error) {
		before = chosen
		return edit(now, chosen)
	})
	if err == nil {
		if changes := s.loop.State().Chosen.Values().Changes(before.Values()); len(changes) > 0 {
			s.audit("set " + strings.Join(changes, " "))
		}
		s.undos = append(s.undos[max(len(s.undos)-maxUndos, 0):], before)
	}
	return err
}

func (s *session) replace(chosen presets.Stack) error {
	return s.change(func(*presets.Settings, presets.Stack) (presets.Stack, error) { return chosen, nil })
}

func (s *session) undo() {
	last := len(s.undos) - 1
	if last < 0 {
		s.notice = "there is nothing to undo"
		return
	}
	earlier, before := s.undos[:last], s.undos[last]
	s.notice = "back to " + strings.Join(before.Values().Changes(s.loop.State().Chosen.Values()), " ")
	s.report(s.replace(before))
	s.undos = earlier
}

func (s *session) resetAll() {
	s.notice = "back to the settings of the start; u undoes this"
	s.report(s.replace(s.started))
}

// set changes one setting to what value makes of the present ones.
func (s *session) set(value func(now *presets.Settings) (key, text string)) {
	s.report(s.change(func(now *presets.Settings, chosen presets.Stack) (presets.Stack, error) {
		key, text := value(now)
		return chosen.With(presets.ConsoleLayer, key, text)
	}))
}

// selectFilter shows a filter at once, and starts it if it is not running. Since
// the first filter is the one that detects and makes the beam, and the last to be paused, it may also become that.
func (s *session) selectFilter(name string) {
	filters := s.loop.State().Settings.Filters
	running := slices.Contains(filters, name)
	if running || !s.options.ReadOnly {
		s.selected = name
	}
	detecting := s.shown.Settings.Scene.Cells > 0 || s.shown.Frame != nil && hasCells(s.shown.Frame)
	if !running || (detecting || s.overloaded() || len(s.beamStatus()) > 0) && filters[0] != name && !s.options.ReadOnly {
		s.set(func(now *presets.Settings) (string, string) { return setting.Filters, leading(name, now.Filters) })
	}
}

func (s *session) overloaded() bool {
	return slices.ContainsFunc(s.shown.Findings, func(f engine.DatedFinding) bool { return f.Code == health.Overloaded })
}

func (s *session) toggleTarget() {
	s.set(func(now *presets.Settings) (string, string) {
		if now.Scene.Contamination == 1 {
			return setting.SceneContamination, "0"
		}
		return setting.SceneContamination, "1"
	})
}

// leading returns the value of the filters setting with one name first.
func leading(name string, filters []string) string {
	others := slices.DeleteFunc(slices.Clone(filters), func(other string) bool { return other == name })
	return strings.Join(append([]string{name}, others...), ",")
}
