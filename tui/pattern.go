package tui

import (
	"math"
	"strings"

	"beamtop/radar"
)

// The pattern's scale always covers the first range, and never goes past the second, in dB.
var (
	usualGains  = limits{-50, 0}
	widestGains = limits{-140, 60}
)

// drawPattern shows the selected filter's response, over the conventional one
// in space and over the input's spectrum in time.
func drawPattern(r region, p *picture) {
	title, legend := "Pattern", "▲ look  × interferer  · conventional"
	if p.inTime() {
		title, legend = "Response", "▲ look  × clutter  ░ input, peak at 0 dB"
	}
	if p.Frame.SINRKind != radar.SINRTrue {
		legend = strings.NewReplacer("interferer", "input peak", "clutter", "peak").Replace(legend)
	}
	inside := r.box(title, p.selected, "dB", "look "+p.place(p.Frame.Look()))
	r.footnote(legend, plain)
	g, why := p.figures()
	if g == nil {
		inside.centre(why)
		return
	}
	response := p.scanner.Pattern(g.Weights, max(inside.width-gutterColumns, 1))
	c, ok := newChart(inside, p.directionAxis(), p.settle("pattern", p.gainLimits(g.Weights, response)))
	if !ok {
		return
	}
	if p.inTime() {
		c.shade(belowPeak(highs(p.scanner.Spectrum(p.Frame.Subspace, p.Frame.Peaks, c.plot.width))), p.Frame.Subspace.Vectors.Len() > 0)
	} else {
		c.dots(highs(p.scanner.Pattern(p.Frame.Conventional(), c.plot.width)), '·', faint)
	}
	c.envelope(response, p.filterInk(p.selected))
	for _, x := range p.Frame.Interference {
		c.plot.put(c.x.cell(x), c.row(radar.DB(p.scanner.Gain(g.Weights, x))), '×', alarm)
	}
	p.markDirections(c)
}

func (p *picture) markDirections(c chart) {
	for _, x := range p.Frame.Interference {
		c.mark(x, '×', alarm)
	}
	c.mark(p.Frame.Look(), '▲', strong)
}

// gainLimits reaches from the highest lobe down to the response at each interferer.
func (p *picture) gainLimits(w []complex128, response []radar.Column) limits {
	const slack = 2 // dB that a lobe may pass the top by without moving it
	l := usualGains
	for _, column := range response {
		l.include(column.High - slack)
	}
	for _, x := range p.Frame.Interference {
		l.include(max(radar.DB(p.scanner.Gain(w, x)), widestGains.low))
	}
	l.high = min(l.high, widestGains.high)
	return l.rounded(10)
}

func highs(curve []radar.Column) []float64 {
	values := make([]float64, len(curve))
	for i, column := range curve {
		values[i] = column.High
	}
	return values
}

func belowPeak(values []float64) []float64 {
	l := noLimits()
	l.include(values...)
	for i := range values {
		values[i] -= l.high
	}
	return values
}

// shade fills the columns from their lowest value up to each value.
func (c chart) shade(values []float64, wanted bool) {
	l := noLimits()
	l.include(values...)
	for column, y := range values {
		for row := c.row(y); wanted && !math.IsNaN(y) && row <= c.row(l.low); row++ {
			c.plot.put(column, row, '░', faint)
		}
	}
}

// envelope draws a line through the top of each column, and a stem down to the
// bottom of each null, so that a null narrower than a column keeps its depth.
func (c chart) envelope(curve []radar.Column, i ink) {
	c.line(highs(curve), i, false)
	joins := map[rune]rune{'─': '┬', '╰': '├', '╯': '┤', '╮': '╮', '╭': '╭'}
	for x, column := range curve {
		from := max(c.row(column.High), c.row(curve[min(x+1, len(curve)-1)].High))
		to := c.row(column.Low)
		if !column.Null || to <= from {
			continue
		}
		if join, ok := joins[c.plot.at(x, from).glyph]; ok {
			c.plot.put(x, from, join, i)
		}
		for row := from + 1; row <= to; row++ {
			c.plot.put(x, row, '│', i)
		}
	}
}
