package tui

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"beamtop/adapt"
	"beamtop/internal/setting"
	"beamtop/presets"
)

// picker selects a filter, by its digit or from the list of them all.
type picker struct {
	*session
	open bool
	row  int
}

func (p *picker) bindings() []binding {
	var digits, names []string
	for i, kind := range adapt.Kinds()[:min(len(adapt.Kinds()), hotkeyFilters)] {
		digits, names = append(digits, strconv.Itoa(i+1)), append(names, kind.Name)
	}
	list := &need{"the list of filters", func() bool { return p.open }}
	return []binding{
		{keys: digits, label: "1-" + digits[len(digits)-1], hint: "filter", help: "select " + strings.Join(names, ", "), mainOnly: true,
			act: func(key string) { p.selectFilter(names[slices.Index(digits, key)]) }},
		{keys: keys("up", "down"), label: "↑↓", hint: "choose", help: "choose a filter", needs: list, act: signed("up", 1, p.move)},
		{keys: keys("enter"), label: "enter", hint: "select", help: "select this filter, and start it if need be",
			needs: list, act: always(p.pick)},
		{keys: keys("x"), label: "x", hint: "stop", help: "stop this filter", needs: list, changes: true, act: always(p.stop)},
		{keys: keys("esc"), label: "esc", hint: "close", help: "close the list", needs: list, act: always(p.toggle)},
		{keys: keys("0"), label: "0", hint: "all filters", help: "list every filter", upper: true, mainOnly: true, act: always(p.toggle)},
	}
}

func (p *picker) toggle() { p.open, p.row = !p.open, filterIndex(p.selected) }

func (p *picker) move(steps int) {
	p.row = min(max(p.row+steps, 0), len(adapt.Kinds())-1)
}

func (p *picker) pick() {
	p.open = false
	p.selectFilter(adapt.Kinds()[p.row].Name)
}

func (p *picker) stop() {
	name := adapt.Kinds()[p.row].Name
	if name == p.selected {
		p.notice = "select another filter before stopping this one"
		return
	}
	p.set(func(s *presets.Settings) (string, string) {
		return setting.Filters, strings.Join(slices.DeleteFunc(slices.Clone(s.Filters), func(other string) bool { return other == name }), ", ")
	})
}

func (p *picker) draw(r region) {
	inside, kinds := r.box("Filters", "● is running"), adapt.Kinds()
	top := max(min(p.row-inside.height/2, len(kinds)-inside.height), 0)
	for y, kind := range kinds[top:] {
		mark := " "
		if slices.Contains(p.loop.State().Settings.Filters, kind.Name) {
			mark = "●"
		}
		inside.text(0, y, fmt.Sprintf(" %s %s %-19s %s", mark, filterMark(kind.Name), kind.Name, kind.Summary), plain)
		if top+y == p.row {
			inside.put(0, y, '▸', selected)
			inside.row(y).recolour(selected)
		}
	}
	r.footnote(fmt.Sprintf("%d of %d", p.row+1, len(kinds)), plain)
}
