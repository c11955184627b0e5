package tui

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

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

const undoDepth = 200

// change edits the settings, and remembers how they were.
func (m *model) change(edit func(s *presets.Settings, chosen presets.Values) (presets.Values, error)) error {
	if m.options.ReadOnly {
		return errors.New(readOnly)
	}
	var before presets.Values
	err := m.loop.Change(func(s *presets.Settings, chosen presets.Values) (presets.Values, error) {
		before = chosen
		return edit(s, chosen)
	})
	if err == nil {
		m.undone = append(m.undone[max(len(m.undone)-undoDepth, 0):], before)
	}
	return err
}

func (m *model) replace(chosen presets.Values) error {
	return m.change(func(*presets.Settings, presets.Values) (presets.Values, error) { return chosen, nil })
}

func (m *model) undo() {
	last := len(m.undone) - 1
	if last < 0 {
		m.notice = "there is nothing to undo"
		return
	}
	earlier, before := m.undone[:last], m.undone[last]
	m.notice = "back to " + strings.Join(before.Changes(m.loop.State().Chosen), " ")
	m.report(m.replace(before))
	m.undone = earlier
}

func (m *model) resetAll() {
	m.notice = "back to the settings of the start; u undoes this"
	m.report(m.replace(m.started))
}

// set changes one setting to what value makes of the present ones.
func (m *model) set(value func(s *presets.Settings) (key, text string)) {
	m.report(m.change(func(s *presets.Settings, chosen presets.Values) (presets.Values, error) { return chosen.With(value(s)) }))
}

// selectFilter shows a filter at once, and starts it if it is not running.
func (m *model) selectFilter(name string) {
	running := slices.Contains(m.loop.State().Settings.Filters, name)
	if running || !m.options.ReadOnly {
		m.selected = name
	}
	if !running {
		m.set(func(s *presets.Settings) (string, string) {
			return "filters", strings.Join(s.Filters, ", ") + ", " + name
		})
	}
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
	if axis.Domain() == radar.Time {
		step = roundStep((high - low) / 200)
	}
	m.set(func(s *presets.Settings) (string, string) {
		x := axis.Coordinate(s.Look) + float64(steps)*step
		if axis.Wraps() {
			x = math.Remainder(x, high-low)
		}
		return presets.LookKey(s.Domain, ""), fmt.Sprintf("%.10g", min(max(x, low), high)+0)
	})
}

func (m *model) toggleTarget() {
	m.set(func(s *presets.Settings) (string, string) {
		if s.Scene.Contamination == 1 {
			return "scene.contamination", "0"
		}
		return "scene.contamination", "1"
	})
}

func (m *model) toggleFreeze() {
	if m.frozen = !m.frozen; !m.frozen {
		m.shown = m.loop.State()
	}
}

func (m *model) redraw() { m.command = tea.ClearScreen }

func (m *model) quit() { m.command = tea.Quit }
