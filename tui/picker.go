package tui

import (
	"fmt"
	"slices"
	"strings"

	"beamtop/adapt"
	"beamtop/internal/setting"
	"beamtop/presets"
)

// picker is the state of the list of all filters.
type picker struct {
	open bool
	row  int
}

var needsPicker = &need{"the list of filters", func(m *model) bool { return m.picker.open }}

func (m *model) togglePicker() { m.picker = picker{!m.picker.open, filterIndex(m.selected)} }

func (m *model) movePicker(steps int) {
	m.picker.row = min(max(m.picker.row+steps, 0), len(adapt.Kinds())-1)
}

func (m *model) pickFilter() {
	m.picker.open = false
	m.selectFilter(adapt.Kinds()[m.picker.row].Name)
}

func (m *model) stopFilter() {
	name := adapt.Kinds()[m.picker.row].Name
	if name == m.selected {
		m.notice = "select another filter before stopping this one"
		return
	}
	m.set(func(s *presets.Settings) (string, string) {
		return setting.Filters, strings.Join(slices.DeleteFunc(slices.Clone(s.Filters), func(other string) bool { return other == name }), ", ")
	})
}

func (m *model) drawPicker(r region) {
	inside, kinds := r.box("Filters", "● is running"), adapt.Kinds()
	top := max(min(m.picker.row-inside.height/2, len(kinds)-inside.height), 0)
	for y, kind := range kinds[top:] {
		mark := " "
		if slices.Contains(m.loop.State().Settings.Filters, kind.Name) {
			mark = "●"
		}
		inside.text(0, y, fmt.Sprintf(" %s %s %-19s %s", mark, filterMark(kind.Name), kind.Name, kind.Summary), plain)
		if top+y == m.picker.row {
			inside.put(0, y, '▸', selected)
			inside.row(y).recolour(selected)
		}
	}
	r.footnote(fmt.Sprintf("%d of %d", m.picker.row+1, len(kinds)), plain)
}
