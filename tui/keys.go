package tui

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	tea "charm.land/bubbletea/v2"

	"beamtop/adapt"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/catalog"
)

// binding is one row of the table that feeds dispatch, hints, help and docs.
type binding struct {
	keys []string
	// label is how the keys are written. hint is the word for the bottom line, if it is to be there.
	label, hint, help string
	// refusal says why the keys do nothing now. It may be nil.
	refusal func(m *model) string
	act     func(m *model, key string) tea.Cmd
}

func (b binding) refused(m *model) string {
	if b.refusal == nil {
		return ""
	}
	return b.refusal(m)
}

func bindings() []binding {
	var digits, names []string
	for i, kind := range adapt.Kinds()[:min(len(adapt.Kinds()), hotkeyFilters)] {
		digits, names = append(digits, strconv.Itoa(i+1)), append(names, kind.Name)
	}
	return []binding{
		{keys: digits, label: "1-" + digits[len(digits)-1], hint: "filter", help: "select " + strings.Join(names, ", "),
			act: func(m *model, key string) tea.Cmd { return m.selectFilter(names[slices.Index(digits, key)]) }},
		{keys: []string{"left", "right"}, label: "←→", hint: "look", help: "steer the look by 1°, or about 0.5% of the PRF",
			act: func(m *model, key string) tea.Cmd { return m.steer(map[string]float64{"left": -1, "right": 1}[key]) }},
		{keys: []string{"down", "up"}, label: "↓↑", help: "steer the look ten times as far",
			act: func(m *model, key string) tea.Cmd { return m.steer(map[string]float64{"down": -10, "up": 10}[key]) }},
		{keys: []string{"c"}, label: "c", hint: "target in training", help: "put the scene's target into the training data, or take it out",
			refusal: needsScene, act: (*model).toggleTarget},
		{keys: []string{"space"}, label: "space", hint: "freeze", help: "freeze the picture; the filters run on",
			act: (*model).toggleFreeze},
		{keys: []string{"ctrl+l"}, label: "ctrl+l", help: "redraw the screen",
			act: func(*model, string) tea.Cmd { return tea.ClearScreen }},
		{keys: []string{"?", "f1"}, label: "?", hint: "help", help: "show or hide this help",
			act: func(m *model, _ string) tea.Cmd { m.helping = !m.helping; return nil }},
		{keys: []string{"q", "ctrl+c"}, label: "q", hint: "quit", help: "quit",
			act: func(*model, string) tea.Cmd { return tea.Quit }},
	}
}

func needsScene(m *model) string {
	if m.shown.Class != catalog.Synthetic {
		return "only a synthetic scene has a target to move"
	}
	return ""
}

func (m *model) press(key string) tea.Cmd {
	m.notice = ""
	if key == "esc" {
		m.helping = false
	}
	for _, b := range m.bindings {
		if slices.Contains(b.keys, key) {
			if m.notice = b.refused(m); m.notice != "" {
				return nil
			}
			return b.act(m, key)
		}
	}
	return nil
}

// set changes one setting to what value makes of the present ones.
func (m *model) set(value func(s *presets.Settings) (key, text string)) {
	err := m.loop.Change(func(s *presets.Settings) (presets.Values, error) { return s.Values.With(value(s)) })
	switch {
	case err != nil:
		m.notice = err.Error()
	case m.frozen:
		m.notice = "changed; press space to see the effect"
	}
}

// selectFilter shows a filter at once, and starts it if it is not running.
func (m *model) selectFilter(name string) tea.Cmd {
	m.selected = name
	if !slices.Contains(m.loop.State().Settings.Filters, name) {
		m.set(func(s *presets.Settings) (string, string) {
			return "filters", strings.Join(s.Filters, ", ") + ", " + name
		})
	}
	return nil
}

func (m *model) steer(steps float64) tea.Cmd {
	f := m.shown.Frame
	if f == nil {
		m.notice = "there is no dwell to steer on yet"
		return nil
	}
	axis := f.Layout.Manifold
	low, high := axis.Span()
	step := 1.0
	if axis.Domain() == radar.Time {
		step = roundStep((high - low) / 200)
	}
	m.set(func(s *presets.Settings) (string, string) {
		x := axis.Coordinate(s.Look) + steps*step
		if axis.Wraps() {
			x = math.Remainder(x, high-low)
		}
		return presets.LookKey(s.Domain, ""), fmt.Sprintf("%.10g", min(max(x, low), high)+0)
	})
	return nil
}

func (m *model) toggleTarget(string) tea.Cmd {
	m.set(func(s *presets.Settings) (string, string) {
		if s.Scene.Contamination == 1 {
			return "scene.contamination", "0"
		}
		return "scene.contamination", "1"
	})
	return nil
}

func (m *model) toggleFreeze(string) tea.Cmd {
	if m.frozen = !m.frozen; !m.frozen {
		m.shown = m.loop.State()
	}
	return nil
}

// drawHints writes the keys that work now. Help and quit are the last to be left out.
func (m *model) drawHints(r region) {
	hinted := slices.DeleteFunc(slices.Clone(m.bindings), func(b binding) bool { return b.hint == "" || b.refused(m) != "" })
	width := func() (total int) {
		for _, b := range hinted {
			total += columns(b.label+b.hint) + 3
		}
		return total - 1
	}
	for len(hinted) > 2 && width() > r.width {
		hinted = slices.Delete(hinted, len(hinted)-3, len(hinted)-2)
	}
	x := 1
	for _, b := range hinted {
		x = r.text(r.text(x, 0, b.label, strong)+1, 0, b.hint, plain) + 2
	}
}
