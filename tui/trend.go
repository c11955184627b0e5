package tui

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"beamtop/internal/engine"
	"beamtop/internal/watch"
	"beamtop/radar"
)

// figure is something that a trend can chart, by dwell and by the clock.
type figure struct {
	name        string
	value       func(engine.Trace) float64
	span        func(watch.Trace) watch.Span
	withOptimum bool
}

var (
	sinrFigure = figure{"sinr",
		func(t engine.Trace) float64 { return t.SINRDB }, func(t watch.Trace) watch.Span { return t.SINR }, true}
	suppressionFigure = figure{"suppression",
		func(t engine.Trace) float64 { return t.SuppressionDB }, func(t watch.Trace) watch.Span { return t.Suppression }, false}
	loadingFigure = figure{"loadings",
		func(t engine.Trace) float64 { return t.LoadingDB }, func(t watch.Trace) watch.Span { return t.Loading }, false}
)

// drawTrend shows each running filter's SINR, or its suppression when no SINR can be estimated.
func drawTrend(r region, p *picture) {
	f := p.Frame
	if f.Squelched && p.hadSINR() {
		p.drawHistory(r.box("SINR", "dB", "estimated", p.trend.columnLabel()), sinrFigure)
		r.footnote("gaps are quiet dwells", plain)
		return
	}
	if f.SINRKind == radar.SINRUnknown {
		p.drawHistory(r.box("Suppression", "dB", p.trend.columnLabel()), suppressionFigure)
		r.footnote(f.SINRReason, caution)
		return
	}
	kind, note := "true", "┄ optimum  ◆ a change"
	if p.trend.level > 0 {
		note = "█ low to high  · others' low  ┄ optimum"
	}
	switch f.SINRKind {
	case radar.SINRMeasured:
		kind, note = "measured", "estimated for the signal in the beam"
	case radar.SINRReference:
		kind, note = "reference", fmt.Sprintf("beam empty: estimated for SNR %g dB", f.Settings.ReferenceSNRDB)
	default:
	}
	p.drawHistory(r.box("SINR", "dB", kind, p.trend.columnLabel()), sinrFigure)
	if g, _ := p.figures(); g != nil && g.Uncertain != "" {
		r.footnote("uncertain now", caution)
		return
	}
	r.footnote(note, plain)
}

// hadSINR reports that the last dwell with any figures had a SINR, or that there has been none.
func (p *picture) hadSINR() bool {
	for _, point := range slices.Backward(p.History) {
		if !math.IsNaN(traceOf(point, p.selected, suppressionFigure.value)) {
			return !math.IsNaN(traceOf(point, p.selected, sinrFigure.value))
		}
	}
	return true
}

// drawLoadingHistory shows the loading that made each dwell's weights.
func drawLoadingHistory(r region, p *picture) {
	p.drawHistory(r.box("α over noise", "dB", p.trend.columnLabel()), loadingFigure)
}

// drawHistory charts one figure of every running filter, a dwell to a column.
func (p *picture) drawHistory(r region, f figure) {
	p.trend.charted = true
	if p.trend.level > 0 {
		p.drawLongHistory(r, f)
		return
	}
	width := max(r.width-gutterColumns, 2)
	at := func(x float64) (engine.Point, bool) {
		if i := len(p.History) - 1 + int(math.Round(x)); i >= 0 && i < len(p.History) {
			return p.History[i], true
		}
		return engine.Point{}, false
	}
	axis := p.zoomed(xAxis{limits: limits{float64(1 - width), 0}, tick: wholeStep,
		label: func(x float64) string { return cmp.Or(strings.TrimLeft(shortNumber(x), "0"), "now") },
		place: func(x float64) string {
			point, _ := at(x)
			return strings.TrimSpace(fmt.Sprintf("dwell %d %s", p.Frame.Dwell+int(math.Round(x)), point.Change))
		}})
	series := func(value func(engine.Point) float64) []float64 {
		values := make([]float64, width)
		for column := range values {
			values[column] = math.NaN()
			if point, ok := at(scale{limits: axis.limits, cells: width}.value(float64(column))); ok {
				values[column] = value(point)
			}
		}
		return values
	}
	needed, curves := noLimits(), map[string][]float64{}
	for _, filter := range p.filterNames() {
		curves[filter] = series(func(point engine.Point) float64 { return traceOf(point, filter, f.value) })
		needed.include(curves[filter]...)
	}
	var optimum []float64
	if f.withOptimum {
		optimum = series(func(point engine.Point) float64 { return point.OptimumDB })
	}
	needed.include(optimum...)
	c, ok := p.drawCurves(r, f, axis, needed, curves, optimum)
	if !ok {
		return
	}
	if curve := curves[p.selected]; curve != nil {
		c.line(curve, p.filterInk(p.selected), true)
	}
	p.tagCurves(c, curves)
	for x := float64(1 - width); x <= 0; x++ {
		if point, _ := at(x); point.Change != "" {
			c.upright(x, faint)
			c.mark(x, '◆', strong)
		}
	}
}

// drawCurves starts a trend's chart, with the optimum and every filter but the selected one.
func (p *picture) drawCurves(r region, f figure, axis xAxis, needed limits, curves map[string][]float64, optimum []float64) (chart, bool) {
	if needed.low > needed.high {
		r.centre(map[bool]string{true: "waiting for a signal over the squelch", false: "no figures"}[p.Frame != nil && p.Frame.Squelched])
		return chart{}, false
	}
	c, ok := newChart(r, axis, p.steadyRange(f.name, needed.rounded(2)))
	if !ok {
		return chart{}, false
	}
	c.dots(optimum, '┄', plain)
	if f.withOptimum {
		c.addColumnSeries("optimum", optimum)
	}
	for _, filter := range p.filterNames() {
		c.addColumnSeries(filter, curves[filter])
		if filter != p.selected {
			c.dots(curves[filter], '·', p.filterInk(filter))
		}
	}
	return c, true
}

// tagCurves repeats each filter's key along its curve, in columns of its own, so that colour is not needed.
func (p *picture) tagCurves(c chart, curves map[string][]float64) {
	filters := p.filterNames()
	for i, name := range filters {
		for column := c.plot.width - len(filters) + i; column >= 0 && curves[name] != nil; column -= max(12, 2*len(filters)) {
			if y := curves[name][column]; !math.IsNaN(y) {
				c.plot.text(column, c.row(y), filterMark(name), p.filterInk(name))
			}
		}
	}
}

func traceOf(point engine.Point, filter string, figure func(engine.Trace) float64) float64 {
	for _, trace := range point.Traces {
		if trace.Name == filter {
			return figure(trace)
		}
	}
	return math.NaN()
}
