package tui

import (
	"math"
)

// cursor reads and magnifies the first chart of a view, or on the expanded one.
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

func (cur *cursor) bindings() []binding {
	shown := &need{"the cursor", func() bool { return cur.on }}
	return []binding{
		{keys: keys("left", "right"), label: "←→", hint: "cursor", help: "move the cursor",
			needs: shown, mainOnly: true, act: signed("left", 1, cur.move)},
		{keys: keys("down", "up"), label: "↓↑", help: "move the cursor ten columns",
			needs: shown, act: signed("down", 10, cur.move)},
	}
}

func (cur *cursor) toggle() { cur.on = !cur.on }

func (cur *cursor) move(columns int) {
	cur.at = min(max(cur.at+float64(columns)/cur.zoom/float64(max(cur.columns-1, 1)), 0), 1)
	cur.follow()
}

// magnify doubles or halves the zoom about the cursor, and shows it.
func (cur *cursor) magnify(steps int) {
	cur.zoom = min(max(cur.zoom*math.Exp2(float64(steps)), 1), maxZoom)
	cur.on, cur.window = true, limits{cur.at - 0.5/cur.zoom, cur.at + 0.5/cur.zoom}
	cur.follow()
}

// follow slides the window as little as it can to hold the cursor and stay on the axis.
func (cur *cursor) follow() {
	width := 1 / cur.zoom
	low := min(max(min(max(cur.window.low, cur.at-width), cur.at), 0), 1-width)
	cur.window = limits{low, low + width}
}

// zoomed returns the part of an axis to draw. The first chart to ask gets the cursor.
func (p *picture) zoomed(axis xAxis) xAxis {
	if cur := p.cursor; cur != nil {
		p.cursor, axis.cursor = nil, cur
		whole := scale{limits: axis.limits, cells: 2}
		axis.limits = limits{whole.value(cur.window.low), whole.value(cur.window.high)}
	}
	return axis
}

func (cur *cursor) column() int { return scale{limits: cur.window, cells: cur.columns}.cell(cur.at) }

// draw reverses the cursor's column, so that the curves show through it.
func (cur *cursor) draw(c *canvas) {
	if cur.on && c.cursorPlot.canvas != nil {
		c.cursorPlot.part(cur.column(), 0, 1, c.cursorPlot.height).each(func(on *cell) {
			on.ink = selected
			if on.glyph == ' ' {
				on.glyph = '┊'
			}
		})
	}
}
