package tui

import (
	"fmt"
	"time"

	"beamtop/adapt"
	"beamtop/internal/engine"
	"beamtop/internal/setting"
	"beamtop/internal/text"
)

// figureColumn is one column of the filter table.
type figureColumn struct {
	heading string
	// need is the width from which the table has this column.
	need  int
	value func(f *engine.Frame, g *engine.Figures) string
}

const (
	nameColumns   = 13
	figureColumns = 6
)

var figureTable = []figureColumn{
	{"SINR", 0, func(f *engine.Frame, g *engine.Figures) string {
		switch {
		case f.Squelched:
			return "quiet"
		case g.Uncertain != "":
			return "?" + text.Fixed(g.SINRDB, 1)
		case g.AtLeast:
			return "≥" + text.Fixed(g.SINRDB, 1)
		}
		return text.Fixed(g.SINRDB, 1)
	}},
	{"loss", 37, func(_ *engine.Frame, g *engine.Figures) string { return text.Fixed(g.LossDB, 1) }},
	{"supp", 25, func(_ *engine.Frame, g *engine.Figures) string { return text.Fixed(g.SuppressionDB, 1) }},
	{"WNG", 49, func(_ *engine.Frame, g *engine.Figures) string { return text.Fixed(g.WhiteNoiseGainDB, 1) }},
	{"alpha", 43, func(f *engine.Frame, g *engine.Figures) string { return text.Fixed(f.LoadingDB(g), 1) }},
	{"ms", 31, func(f *engine.Frame, g *engine.Figures) string {
		switch ms := float64(g.Compute) / float64(time.Millisecond); {
		case g.Weights == nil, f.Squelched:
			return "-"
		case ms < 0.01:
			return "<0.01"
		case ms < 99:
			return text.Fixed(ms, 2)
		default:
			return text.Fixed(ms, 0)
		}
	}},
}

// drawFilters shows each filter's figures, then the facts of the dwell.
func drawFilters(r region, p *picture) {
	inside := r.box("Filters", "dB")
	y := p.drawFilterRows(inside, true)
	if facts := p.facts(); y+len(facts) < inside.height {
		p.drawFacts(inside, y+1, facts)
	} else {
		p.drawFacts(inside, y, facts)
	}
}

// drawFilterRows returns the row after the table. With no room for all, it keeps the selected filter in view.
func (p *picture) drawFilterRows(r region, heading bool) int {
	y := 0
	row := func(label string, value func(figureColumn) string, i ink) {
		line := fmt.Sprintf("%-*.*s", nameColumns, nameColumns, label)
		for _, column := range figureTable {
			if r.width >= column.need {
				line += fmt.Sprintf("%*s", figureColumns, value(column))
			}
		}
		r.text(0, y, line, i)
		y++
	}
	if heading {
		row("", func(c figureColumn) string { return c.heading }, plain)
	}
	var names []string
	for i, kind := range adapt.Kinds() {
		if i < hotkeyFilters || p.Frame.Filter(kind.Name) != nil {
			names = append(names, kind.Name)
			if kind.Name == p.selected {
				names = names[max(len(names)-max(r.height-y, 1), 0):]
			}
		}
	}
	for _, name := range names {
		pointer, g := " ", p.Frame.Filter(name)
		if name == p.selected {
			pointer = "▸"
		}
		row(pointer+filterMark(name)+" "+name, func(c figureColumn) string {
			switch {
			case g != nil:
				return c.value(p.Frame, g)
			case c.need == 0:
				return "off"
			}
			return ""
		}, plain)
		r.part(0, y-1, nameColumns, 1).recolour(p.filterInk(name))
		if name == p.selected {
			r.row(y - 1).recolour(selected)
		}
	}
	if p.pin.frame != nil {
		row(" o "+p.pin.figures.Name, func(c figureColumn) string { return c.value(p.pin.frame, p.pin.figures) }, plain)
		r.text(0, y, fmt.Sprintf("%-*s%*s", nameColumns, "   from pin", figureColumns, p.pinChange()), strong)
		y++
	}
	if isFinite(p.Frame.OptimumDB) {
		r.text(0, y, fmt.Sprintf("%-*s%*s", nameColumns, "   optimum", figureColumns, text.Fixed(p.Frame.OptimumDB, 1)), plain)
		y++
	}
	return y
}

// facts returns the selected filter's response at each interferer, and the noise.
func (p *picture) facts() []string {
	var lines []string
	f := p.Frame
	if g, _ := p.figures(); g != nil {
		for _, x := range f.Interference {
			gain := gainDB(p.scanner, g.Weights)(x)
			word := "null"
			if gain > -20 {
				word = "gain"
			}
			lines = append(lines, fmt.Sprintf(" × %s %9s %7s dB", word, p.place(x), text.Fixed(max(gain, -300), 1)))
		}
	}
	if g, _ := p.figures(); g != nil && p.inDoppler() {
		lines = append(lines, clutterFacts(g)...)
	}
	how := "scene"
	switch {
	case f.Noise.Noiseless:
		how = "none found"
	case f.Noise.Rough:
		how = "rough est."
	case f.NoiseEstimated:
		how = "estimated"
	case f.Settings.Given(setting.NoisePowerDB):
		how = "as set"
	}
	return append(lines, fmt.Sprintf(" noise %s dB, %s", text.Fixed(f.NoiseDB(), 1), how))
}

// drawFacts keeps the last fact in view, at the cost of those before it.
func (p *picture) drawFacts(r region, y int, facts []string) {
	if room := r.height - y; room > 1 && len(facts) > room {
		facts = append(facts[:room-1], facts[len(facts)-1])
	}
	for i, fact := range facts {
		r.text(0, y+i, fact, plain)
	}
}

// uncertaintyMessage explains the mark of an uncertain SINR, for the selected filter if it has one.
func uncertaintyMessage(f *engine.Frame, selected string) string {
	words := ""
	for _, g := range f.Filters {
		if g.Uncertain != "" && (words == "" || g.Name == selected) {
			words = "? SINR is uncertain: " + g.Uncertain
		}
	}
	return words
}
