package tui

import (
	"math"
	"strings"

	"github.com/guptarohit/asciigraph"

	"beamtop/radar"
)

// chart is a plot area with two labelled axes.
type chart struct {
	plot, axis region
	x, y       scale
	seriesAxis *seriesAxis
}

// xAxis describes a chart's x axis.
type xAxis struct {
	limits
	// tick returns a round distance between labels, given the least that fits.
	tick  func(minStep float64) float64
	label func(x float64) string
	// place writes the cursor's place. If it is nil, label does.
	place  func(x float64) string
	cursor *cursor
}

const gutterColumns = 5

// window returns the columns that a chart in r will have.
func (h xAxis) window(r region) radar.Window {
	count := max(r.width-gutterColumns, 1)
	if h.low == -h.high && count%2 == 0 {
		count-- // so that zero has a column of its own
	}
	return radar.Window{Low: h.low, High: h.high, Count: count}
}

// newChart draws the axes in r. It reports false if r is too small for a chart.
func newChart(r region, x xAxis, y limits) (chart, bool) {
	c, ok := newFrame(r, x)
	if !ok {
		return c, false
	}
	c.y = verticalScale(y, c.plot.height)
	for _, tick := range c.y.ticks() {
		label := shortNumber(tick)
		r.text(gutterColumns-1-columns(label), c.row(tick), label, plain)
		r.put(gutterColumns-1, c.row(tick), '┤', faint)
	}
	return c, true
}

// newFrame is newChart without a vertical scale.
func newFrame(r region, x xAxis) (chart, bool) {
	if r.width < gutterColumns+8 || r.height < 5 {
		return chart{}, false
	}
	c := chart{
		plot: r.part(gutterColumns, 0, x.window(r).Count, r.height-2),
		axis: r.part(gutterColumns, r.height-2, x.window(r).Count, 1),
	}
	c.x = scale{x.limits, c.plot.width, x.tick(minTick(x.limits, c.plot.width))}
	c.seriesAxis = &seriesAxis{r.canvas.title, c.x, x.place, x.cursor}
	if x.place == nil {
		c.seriesAxis.place = x.label
	}
	if x.cursor != nil {
		x.cursor.columns, r.canvas.cursorPlot = c.plot.width, r.part(gutterColumns, 0, r.width, r.height-1)
	}
	for row := range c.plot.height {
		r.put(gutterColumns-1, row, '│', faint)
	}
	r.put(gutterColumns-1, r.height-2, '└', faint)
	c.axis.each(func(on *cell) { *on = cell{'─', faint} })
	free := 0
	for _, tick := range c.x.ticks() {
		column, label := c.x.cell(tick), x.label(tick)
		c.axis.put(column, 0, '┬', faint)
		if start := min(gutterColumns+column-columns(label)/2, r.width-columns(label)); start >= free {
			free = r.text(start, r.height-1, label, plain) + 1
		}
	}
	return c, true
}

// height is row, to a fraction of a cell.
func (c chart) height(y float64) float64 { return float64(c.plot.height-1) - c.y.position(y) }

// point puts a glyph at a place, if that is within the x axis.
func (c chart) point(x, y float64, glyph rune, i ink) {
	if c.x.holds(x) && !math.IsNaN(y) {
		c.plot.put(c.x.cell(x), c.row(y), glyph, i)
	}
}

// fineLine is line in braille.
func (c chart) fineLine(values []float64, i ink, heavy bool) {
	for column, y := range values {
		next := values[min(column+1, len(values)-1)]
		if math.IsNaN(next) {
			next = y
		}
		for offset := 0.0; !math.IsNaN(y) && (offset == 0 || heavy && offset <= 0.25); offset += 0.25 {
			c.plot.stroke(float64(column), c.height(y)+offset, float64(column+1), c.height(next)+offset, i)
		}
	}
}

// row returns the row of the plot that shows y. A value off the scale, infinite or not, is put at its edge.
func (c chart) row(y float64) int { return c.plot.height - 1 - c.y.cell(y) }

var heavyStrokes = strings.NewReplacer("─", "━", "│", "┃", "╭", "┏", "╮", "┓", "╰", "┗", "╯", "┛", "╴", "╸", "╶", "╺")

// line joins one value for each column. NaN is a gap.
func (c chart) line(values []float64, i ink, heavy bool) {
	if c.plot.canvas.glyphs == Braille {
		c.fineLine(values, i, heavy)
		return
	}
	// asciigraph is given whole rows, within its bounds and at its own width:
	// it panics on an infinite value, and its resampling loses nulls.
	rows := make([]float64, len(values), len(values)+1)
	for column, y := range values {
		rows[column] = math.Round(c.y.position(y))
	}
	top := c.plot.height - 1
	drawn := asciigraph.Plot(append(rows, rows[len(rows)-1]),
		asciigraph.Height(top), asciigraph.LowerBound(0), asciigraph.UpperBound(float64(top)))
	if heavy {
		drawn = heavyStrokes.Replace(drawn)
	}
	for row, line := range strings.Split(drawn, "\n") {
		glyphs := []rune(line[strings.IndexAny(line, "┤┼"):])[1:]
		for column, glyph := range glyphs {
			if glyph != ' ' {
				c.plot.put(column, row, glyph, i)
			}
		}
	}
}

// dots marks one value for each column, without joining them.
func (c chart) dots(values []float64, glyph rune, i ink) {
	for column, y := range values {
		switch {
		case math.IsNaN(y):
		case glyph == '·' && c.plot.canvas.glyphs == Braille:
			c.plot.spot(float64(column), c.height(y), i)
		default:
			c.plot.put(column, c.row(y), glyph, i)
		}
	}
}

// sample returns a curve's value at each column.
func (c chart) sample(curve func(x float64) float64) []float64 {
	values := make([]float64, c.plot.width)
	for column := range values {
		values[column] = curve(c.x.value(float64(column)))
	}
	return values
}

// level draws a dashed line at y, with a label at its right end.
func (c chart) level(y float64, label string, i ink) {
	c.dots(c.sample(func(float64) float64 { return y }), '┄', i)
	c.plot.text(c.plot.width-columns(label), c.row(y), label, i)
}

// upright draws a dotted line at x, behind whatever is there.
func (c chart) upright(x float64, i ink) {
	for row := range c.plot.height {
		if on := c.plot.at(c.x.cell(x), row); on.glyph == ' ' && c.x.holds(x) {
			*on = cell{'┊', i}
		}
	}
}

// mark puts a glyph on the x axis.
func (c chart) mark(x float64, glyph rune, i ink) {
	if c.x.holds(x) {
		c.axis.put(c.x.cell(x), 0, glyph, i)
	}
}

// interpolate returns the curve through the points, whose xs rise. It is NaN outside them.
func interpolate(xs, ys []float64) func(x float64) float64 {
	return func(x float64) float64 {
		for k := 1; k < len(xs); k++ {
			if x >= xs[k-1] && x <= xs[k] {
				return ys[k-1] + (ys[k]-ys[k-1])*(x-xs[k-1])/(xs[k]-xs[k-1])
			}
		}
		return math.NaN()
	}
}

func wholeStep(minStep float64) float64 { return roundStep(max(minStep, 1)) }
