package tui

import (
	"beamtop/internal/engine"
	"beamtop/radar"
)

func inSpaceTime(f *engine.Frame) bool { return f.Layout.Manifold.Domain() == radar.SpaceTime }

// angleDopplerView shows a space-time filter's gain over the whole plane, where a clutter ridge becomes a trench.
type angleDopplerView struct{ baseView }

func (angleDopplerView) draw(r region, p *picture) {
	inside := r.box("Angle-Doppler response", p.selected, "Hz by azimuth")
	g, why := p.figures()
	if !inSpaceTime(p.Frame) {
		g, why = nil, "this map is for the space-time domain"
	}
	if g == nil {
		inside.centre(why)
		return
	}
	m, look := p.Frame.Layout.Manifold, p.Frame.Settings.Look
	c, ok := newFrame(inside, p.zoomed(azimuthAxis(radar.Spatial(m.Array()))))
	if !ok {
		return
	}
	low, high := m.Span()
	c.y = scale{limits: limits{low, high}, cells: c.plot.height}
	levels := m.ResponseMap(g.Weights, look.Elevation, c.x.window(), radar.Window{Low: high, High: low, Count: c.plot.height})
	r.footnote("▲ look  "+c.heat(levels, limits{-50, 0}), plain)
	c.labelRows(inside)
	c.point(radar.Spatial(m.Array()).Coordinate(look), p.Frame.Look(), '▲', alarm)
	for row := range levels {
		c.addColumnSeries(p.place(c.y.value(float64(len(levels)-1-row))), levels[row])
	}
}
