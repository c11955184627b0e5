package tui

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/setting"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/catalog"
)

var needsScene = &need{"a synthetic scene", func(m *model) bool { return m.shown.Class == catalog.Synthetic }}

// report shows why an action failed, if it did.
func (m *model) report(err error) {
	switch {
	case err != nil:
		m.notice = err.Error()
	case m.frozen:
		m.notice = "done; press space to see the effect"
	default:
		m.shown = m.loop.State()
	}
}

const maxUndos = 200

// change edits the settings, and remembers how they were.
func (m *model) change(edit func(s *presets.Settings, chosen presets.Stack) (presets.Stack, error)) error {
	if m.options.ReadOnly {
		return errors.New(readOnly)
	}
	var before presets.Stack
	err := m.loop.Change(func(s *presets.Settings, chosen presets.Stack) (presets.Stack, error) {
		before = chosen
		return edit(s, chosen)
	})
	if err == nil {
		m.auditChange(before, m.loop.State().Chosen)
		m.undone = append(m.undone[max(len(m.undone)-maxUndos, 0):], before)
	}
	return err
}

func (m *model) replace(chosen presets.Stack) error {
	return m.change(func(*presets.Settings, presets.Stack) (presets.Stack, error) { return chosen, nil })
}

func (m *model) undo() {
	last := len(m.undone) - 1
	if last < 0 {
		m.notice = "there is nothing to undo"
		return
	}
	earlier, before := m.undone[:last], m.undone[last]
	m.notice = "back to " + strings.Join(before.Values().Changes(m.loop.State().Chosen.Values()), " ")
	m.report(m.replace(before))
	m.undone = earlier
}

func (m *model) resetAll() {
	m.notice = "back to the settings of the start; u undoes this"
	m.report(m.replace(m.started))
}

// set changes one setting to what value makes of the present ones.
func (m *model) set(value func(s *presets.Settings) (key, text string)) {
	m.report(m.change(func(s *presets.Settings, chosen presets.Stack) (presets.Stack, error) {
		key, text := value(s)
		return chosen.With(presets.ConsoleLayer, key, text)
	}))
}

// selectFilter shows a filter at once, and starts it if it is not running. Since
// the first filter is the one that detects, and the last to be paused, it may also become that.
func (m *model) selectFilter(name string) {
	filters := m.loop.State().Settings.Filters
	running := slices.Contains(filters, name)
	if running || !m.options.ReadOnly {
		m.selected = name
	}
	detecting := m.shown.Settings.Scene.Cells > 0 || m.shown.Frame != nil && hasCells(m.shown.Frame)
	if !running || (detecting || m.overloaded()) && filters[0] != name && !m.options.ReadOnly {
		m.set(func(s *presets.Settings) (string, string) { return setting.Filters, leading(name, s.Filters) })
	}
}

func (m *model) overloaded() bool {
	return slices.ContainsFunc(m.shown.Findings, func(f engine.DatedFinding) bool { return f.Code == health.Overloaded })
}

// leading returns the value of the filters setting with one name first.
func leading(name string, filters []string) string {
	others := slices.DeleteFunc(slices.Clone(filters), func(other string) bool { return other == name })
	return strings.Join(append([]string{name}, others...), ",")
}

func (m *model) steer(steps int) {
	f := m.shown.Frame
	if f == nil {
		m.notice = "there is no dwell to steer on yet"
		return
	}
	axis := f.Layout.Manifold
	low, high := axis.Span()
	step := 1.0
	if axis.Domain() != radar.Space {
		step = roundStep((high - low) / 200)
	}
	m.set(func(s *presets.Settings) (string, string) {
		return axisKey(s), fmt.Sprintf("%.10g", f.Steered(s.Look, float64(steps)*step)+0)
	})
}

// axisKey returns the part of the look that lies along the pattern's axis.
func axisKey(s *presets.Settings) string {
	if s.Domain == radar.Space {
		return setting.LookAzimuth
	}
	return setting.LookDoppler
}

var needsSpaceTime = &need{"the space-time domain", func(m *model) bool { return m.shown.Settings.Domain == radar.SpaceTime }}

func (m *model) steerAzimuth(degrees int) {
	m.set(func(s *presets.Settings) (string, string) {
		return setting.LookAzimuth, fmt.Sprintf("%.10g", math.Remainder(s.Look.Azimuth+float64(degrees), 360)+0)
	})
}

func (m *model) toggleTarget() {
	m.set(func(s *presets.Settings) (string, string) {
		if s.Scene.Contamination == 1 {
			return setting.SceneContamination, "0"
		}
		return setting.SceneContamination, "1"
	})
}

func (m *model) toggleFreeze() {
	m.frozen = !m.frozen
	if !m.frozen {
		m.shown = m.loop.State()
	}
}

func (m *model) redraw() { m.command = tea.ClearScreen }

func (m *model) quit() { m.command = tea.Quit }
