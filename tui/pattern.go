package tui

import (
	"math"
	"strings"

	"beamtop/radar"
)

// The pattern's scale always covers the first range, and never goes past the second, in dB.
var (
	defaultGains = limits{-50, 0}
	maxGains     = limits{-140, 60}
)

// drawPattern shows the selected filter's response, over the conventional one
// in space and over the input's spectrum in time.
func drawPattern(r region, p *picture) {
	title, legend := "Pattern", "▲ look  × interferer  · conventional"
	if p.inDoppler() {
		title, legend = "Response", "▲ look  × clutter  ░ input, peak at 0 dB"
	}
	if p.pinFits() {
		legend = strings.NewReplacer("· conventional", "o pinned", ", peak at 0 dB", "  o pinned").Replace(legend)
	}
	if p.Frame.SINRKind != radar.SINRTrue {
		legend = strings.NewReplacer("interferer", "input peak", "clutter", "peak").Replace(legend)
	}
	titles := []string{title, p.selected, "dB", p.look()}
	if p.subBand >= 0 { // it matters more than the rest, which a narrow box leaves out
		titles = []string{title, p.look(), p.selected, "dB"}
	}
	inside := r.box(titles...)
	r.footnote(legend, plain)
	g, why := p.figures()
	if g == nil {
		inside.centre(why)
		return
	}
	axis := p.zoomed(p.directionAxis())
	window := axis.window(inside)
	response := p.scanner.Pattern(g.Weights, window)
	c, ok := newChart(inside, axis, p.steadyRange("pattern", p.gainLimits(g.Weights, highs(response))))
	if !ok {
		return
	}
	gain := gainDB(p.scanner, g.Weights)
	c.addSeries(g.Name, gain)
	c.addSeries("lowest in column", func(x float64) float64 { return response[c.x.cell(x)].Low })
	c.addSeries("conventional", gainDB(p.scanner, p.Frame.Conventional()))
	if p.inDoppler() && p.Frame.Subspace.Vectors.Len() > 0 {
		c.shade(p.Frame.InputBelowPeak(p.scanner, window))
	}
	if !p.drawPin(c) && !p.inDoppler() {
		c.dots(p.scanner.Envelope(p.Frame.Conventional(), window), '·', faint)
	}
	c.envelope(response, p.filterInk(p.selected))
	for _, x := range p.Frame.Interference {
		c.point(x, gain(x), '×', alarm)
	}
	p.markDirections(c)
}

func gainDB(scanner *radar.Scanner, w []complex128) func(x float64) float64 {
	return func(x float64) float64 { return radar.DB(scanner.Gain(w, x)) }
}

func (p *picture) markDirections(c chart) {
	for _, x := range p.Frame.Interference {
		c.mark(x, '×', alarm)
	}
	c.mark(p.Frame.Look(), '▲', strong)
}

// gainLimits reaches from the highest lobe down to the response at each
// interferer, but not far past the depth at which the strongest is lost in the noise.
func (p *picture) gainLimits(w []complex128, envelope []float64) limits {
	const slack, margin = 2, 10 // dB
	l, floor := defaultGains, maxGains.low
	for _, gain := range envelope {
		l.include(max(gain-slack, 0))
	}
	if values := p.Frame.Subspace.Values; len(values) > 0 {
		floor = max(floor, -p.Frame.OverNoiseDB(values[0])-margin)
	}
	for _, x := range p.Frame.Interference {
		l.include(max(gainDB(p.scanner, w)(x), floor))
	}
	l.high = min(l.high, maxGains.high)
	return l.rounded(10)
}

func highs(curve []radar.Column) []float64 {
	values := make([]float64, len(curve))
	for i, column := range curve {
		values[i] = column.High
	}
	return values
}

// shade fills the columns from their lowest value up to each value.
func (c chart) shade(values []float64) {
	l := noLimits()
	l.include(values...)
	for column, y := range values {
		for row := c.row(y); !math.IsNaN(y) && row <= c.row(l.low); row++ {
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
		if column.Null && c.plot.canvas.glyphs == Braille {
			c.plot.stroke(float64(x), c.height(column.High), float64(x), c.height(column.Low), i)
			continue
		}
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
