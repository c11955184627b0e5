package tui

import (
	"fmt"
	"math"
	"strings"

	"beamtop/internal/text"
)

// cursor is the cursor and the zoom. They act on the first chart of a view, or on the expanded one.
type cursor struct {
	on bool
	// at is the cursor's place along the whole axis, 0 to 1.
	at   float64
	zoom float64
	// window is the part of the axis shown, and columns its width, as last drawn.
	window  limits
	columns int
}

const maxZoom = 256

func newCursor() cursor { return cursor{at: 0.5, zoom: 1, window: limits{0, 1}} }

var needsCursor = &need{"the cursor", func(m *model) bool { return m.cursor.on }}

func (m *model) toggleCursor() { m.cursor.on = !m.cursor.on }

func (m *model) moveCursor(columns int) {
	l := &m.cursor
	l.at = min(max(l.at+float64(columns)/l.zoom/float64(max(l.columns-1, 1)), 0), 1)
	l.follow()
}

func (m *model) zoom(steps int) {
	if m.zoomTime(steps) {
		return
	}
	l := &m.cursor
	l.zoom = min(max(l.zoom*math.Exp2(float64(steps)), 1), maxZoom)
	l.on, l.window = true, limits{l.at - 0.5/l.zoom, l.at + 0.5/l.zoom}
	l.follow()
}

// follow slides the window as little as it can to hold the cursor and stay on the axis.
func (l *cursor) follow() {
	width := 1 / l.zoom
	low := min(max(min(max(l.window.low, l.at-width), l.at), 0), 1-width)
	l.window = limits{low, low + width}
}

// expand gives each panel of the view in turn the whole screen, and then shows them all again.
func (m *model) expand() {
	m.expanded = (m.expanded + 1) % (len(m.view().panels) + 1)
	m.cursor = newCursor()
}

// zoomed returns the part of an axis to draw. The first chart to ask gets the cursor.
func (p *picture) zoomed(axis xAxis) xAxis {
	if l := p.cursor; l != nil {
		p.cursor, axis.cursor = nil, l
		whole := scale{limits: axis.limits, cells: 2}
		axis.limits = limits{whole.value(l.window.low), whole.value(l.window.high)}
	}
	return axis
}

// series is a curve that the cursor can read and that an export writes.
type series struct {
	chart *seriesAxis
	name  string
	value func(x float64) float64
}

// seriesAxis is the x axis of a chart's series.
type seriesAxis struct {
	title  string
	x      scale
	place  func(x float64) string
	cursor *cursor
}

// addSeries makes a curve readable.
func (c chart) addSeries(name string, value func(x float64) float64) {
	c.plot.canvas.series = append(c.plot.canvas.series, series{c.seriesAxis, name, value})
}

// addColumnSeries is addSeries for a curve that has a value for each column.
func (c chart) addColumnSeries(name string, values []float64) {
	c.addSeries(name, func(x float64) float64 { return values[min(max(c.x.cell(x), 0), len(values)-1)] })
}

func (l *cursor) column() int { return scale{limits: l.window, cells: l.columns}.cell(l.at) }

// reading returns the values under the cursor, or "".
func (c *canvas) reading() string {
	var parts []string
	for _, s := range c.series {
		l := s.chart.cursor
		if l == nil || !l.on {
			continue
		}
		x := s.chart.x.value(float64(l.column()))
		if parts == nil {
			parts = append(parts, "at "+s.chart.place(x)+":")
		}
		if y := s.value(x); !math.IsNaN(y) {
			parts = append(parts, fmt.Sprintf("%s %s ", s.name, text.Fixed(max(y, -300), 2)))
		}
	}
	return strings.Join(parts, " ")
}

// drawCursor reverses the cursor's column, so that the curves show through it.
func (m *model) drawCursor(c *canvas) {
	if m.cursor.on && c.cursorPlot.canvas != nil {
		c.cursorPlot.part(m.cursor.column(), 0, 1, c.cursorPlot.height).each(func(on *cell) {
			on.ink = selected
			if on.glyph == ' ' {
				on.glyph = '┊'
			}
		})
	}
}
