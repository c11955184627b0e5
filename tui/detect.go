package tui

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"beamtop/internal/engine"
	"beamtop/internal/text"
)

func hasCells(f *engine.Frame) bool { return f.Range != nil }

// detectView shows the range profile, the range-Doppler map and the detections.
type detectView struct{ baseView }

func (detectView) panels() []panel { return []panel{drawProfile, drawRangeDoppler, drawDetections} }

func (detectView) draw(r region, p *picture) {
	if r.width < 64 || r.height < 16 {
		stacked(drawProfile, drawDetections)(r, p)
		return
	}
	upper, lower := r.splitBelow(r.height / 2)
	drawProfile(upper, p)
	rangeDoppler, list := lower.splitAt(r.width - narrowTable)
	drawRangeDoppler(rangeDoppler, p)
	drawDetections(list, p)
}

// cellAxis runs over the range cells.
func (p *picture) cellAxis() xAxis {
	cells := p.Frame.Range.Cells
	return xAxis{limits: limits{float64(cells[0]), float64(max(cells[len(cells)-1], cells[0]+1))}, tick: wholeStep, label: shortNumber,
		place: func(x float64) string { return "cell " + text.Fixed(x, 0) }}
}

// strongest returns, for each column, the index of the cell in it with the highest level, or −1.
// A column that falls between two cells takes the nearer.
func strongest(x scale, cells []int, levels []float64) []int {
	picks := make([]int, x.cells)
	for column := range picks {
		picks[column] = -1
	}
	for i, cell := range cells {
		if !x.holds(float64(cell)) || math.IsNaN(levels[i]) {
			continue
		}
		centre := x.cell(float64(cell))
		for column := x.cell(float64(cell) - 0.5); column <= x.cell(float64(cell)+0.5); column++ {
			mine := column == centre || math.Round(x.value(float64(column))) == float64(cell)
			if mine && (picks[column] < 0 || levels[i] > levels[picks[column]]) {
				picks[column] = i
			}
		}
	}
	return picks
}

func pick(levels []float64, picks []int) []float64 {
	values := make([]float64, len(picks))
	for column, i := range picks {
		values[column] = math.NaN()
		if i >= 0 {
			values[column] = levels[i]
		}
	}
	return values
}

// rangeView returns the frame's, or nil after saying that there is none.
func (p *picture) rangeView(inside region) *engine.RangeView {
	switch v := p.Frame.Range; {
	case v == nil || len(v.Cells) == 0:
		inside.centre("this dwell has no range cells")
	case v.Failure != "" && !slices.ContainsFunc(v.After, isFinite):
		inside.centre(v.Failure)
	default:
		return v
	}
	return nil
}

func drawProfile(r region, p *picture) {
	name := p.selected
	if p.Frame.Range != nil {
		name = p.Frame.Range.Filter
	}
	inside := r.box("Range profile at the look", name, "dB over noise", "by cell")
	v := p.rangeView(inside)
	if v == nil {
		return
	}
	r.footnote(cmp.Or(v.Failure, "· before  ─ after  ┄ threshold  ◆ detection at any Doppler"), plain)
	axis := p.zoomed(p.cellAxis())
	x := scale{limits: axis.limits, cells: axis.window(inside).Count}
	picks := strongest(x, v.Cells, v.After)
	before, after, threshold := pick(v.Before, strongest(x, v.Cells, v.Before)), pick(v.After, picks), pick(v.Threshold, picks)
	needed := limits{0, 10}
	for _, curve := range [][]float64{before, after, threshold} {
		for _, level := range curve {
			needed.include(max(level, -10))
		}
	}
	c, ok := newChart(inside, axis, p.steadyRange("profile", needed.rounded(10)))
	if !ok {
		return
	}
	c.dots(before, '·', faint)
	c.dots(threshold, '┄', plain)
	c.line(after, seriesInk(filterIndex(name), true), false)
	c.addColumnSeries("before", before)
	c.addColumnSeries("after", after)
	c.addColumnSeries("threshold", threshold)
	for _, d := range v.Detections {
		c.mark(float64(d.Cell), '◆', alarm)
	}
}

func drawRangeDoppler(r region, p *picture) {
	title := []string{"Range-Doppler", "Hz by cell", "dB over noise"}
	if v := p.Frame.Range; v != nil && v.BankFilter != "" && v.BankFilter != v.Filter {
		title = []string{"Range-Doppler", v.BankFilter + " off the look", "Hz by cell"}
	}
	inside := r.box(title...)
	v := p.rangeView(inside)
	if v == nil {
		return
	}
	if len(v.Dopplers) < 2 {
		inside.centre("there is no Doppler bank in this domain")
		return
	}
	c, ok := newFrame(inside, p.zoomed(p.cellAxis()))
	if !ok {
		return
	}
	c.y = scale{limits: limits{v.Dopplers[0], v.Dopplers[len(v.Dopplers)-1]}, cells: c.plot.height}
	levels, needed := make([][]float64, c.plot.height), limits{0, 25}
	for k, doppler := range v.Dopplers {
		row := pick(v.Map[k], strongest(c.x, v.Cells, v.Map[k]))
		needed.include(row...)
		for y := range levels {
			if v.NearestRow(c.y.value(float64(len(levels)-1-y))) != k && c.row(doppler) != y {
				continue
			}
			if levels[y] == nil {
				levels[y] = append(levels[y], row...)
			}
			for x, level := range row {
				levels[y][x] = max(levels[y][x], level)
			}
		}
	}
	// The lightest shade starts above the peaks of the noise.
	r.footnote(c.heat(levels, limits{5, p.steadyRange("range-doppler", needed.rounded(5)).high}), plain)
	c.labelRows(inside)
	for _, d := range v.Detections {
		c.point(float64(d.Cell), d.Doppler, '◆', alarm)
	}
}

func drawDetections(r region, p *picture) {
	inside := r.box("Detections")
	v := p.rangeView(inside)
	if v == nil {
		return
	}
	lines := []string{fmt.Sprintf(" %6s %7s %9s %5s", "cell", "SNR dB", "Hz", "bin")}
	for _, d := range v.Detections {
		bin := "-"
		if isFinite(d.Doppler) {
			bin = fmt.Sprintf("%+d", d.Bin)
		}
		lines = append(lines, fmt.Sprintf(" %6d %7s %9s %5s", d.Cell, text.Fixed(d.SNRDB, 1), text.Fixed(d.Doppler, 0), bin))
	}
	var figures []string
	if g := p.Frame.Filter(v.Filter); g != nil && inside.height >= 7 {
		figures = clutterFacts(g)
	}
	room := inside.height - len(figures)
	r.footnote(fmt.Sprintf("%d of %d shown", max(min(len(lines), room)-1, 0), len(v.Detections)), plain)
	for y, line := range lines[:max(min(len(lines), room), 0)] {
		inside.text(0, y, line, plain)
	}
	for y, line := range figures {
		inside.text(0, room+y, line, plain)
	}
}

func clutterFacts(g *engine.Figures) []string {
	return []string{
		fmt.Sprintf(" clutter attenuation %6s dB", text.Fixed(g.ClutterAttenuationDB, 1)),
		fmt.Sprintf(" improvement factor  %6s dB", text.Fixed(g.ImprovementDB, 1)),
		fmt.Sprintf(" sub-clutter visib.  %6s dB", text.Fixed(g.VisibilityDB, 1)),
	}
}
