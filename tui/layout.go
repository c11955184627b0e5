package tui

import (
	"beamtop/internal/engine"
	"beamtop/radar"
	"beamtop/source/catalog"
)

// panel draws one boxed part of the screen.
type panel func(r region, p *picture)

// view is one of the screens that tab turns through.
type view struct {
	name string
	draw panel
	// panels can each be given the whole screen.
	panels []panel
	// standalone marks a view that can be drawn before the first frame, and that shows the messages itself.
	standalone bool
	// suits says whether tab stops at the view. It may be nil.
	suits func(f *engine.Frame) bool
}

const (
	overview   = "Overview"
	healthView = "Health"
)

var views = []view{
	{name: overview, draw: drawOverview, panels: []panel{drawPattern, drawTrend, drawAdaptation, drawLoadingHistory, drawFilters}},
	{name: "Detect", draw: drawDetect, panels: []panel{drawProfile, drawRangeDoppler, drawDetections}, suits: hasCells},
	{name: "Angle-Doppler", draw: drawAngleDoppler, suits: inSpaceTime},
	{name: healthView, draw: drawHealth, panels: []panel{drawChannels, drawArray, drawEigenvalues, drawFindings, drawLink}, standalone: true},
	{name: explorerView, draw: drawExplorer},
	{name: "All patterns", draw: drawOverlay},
	{name: spectrumView, draw: stacked(drawSpectrum, drawWaterfall), panels: []panel{drawSpectrum, drawWaterfall}},
	{name: "Polar", draw: drawPolar, suits: func(f *engine.Frame) bool { return f.Layout.Manifold.Domain() == radar.Space }},
	{name: "Weights", draw: stacked(drawWeightSizes, drawWeightPhases), panels: []panel{drawWeightSizes, drawWeightPhases}},
	{name: eventsView, draw: drawEvents, standalone: true},
}

func stacked(upper, lower panel) panel {
	return func(r region, p *picture) {
		if r.height < 14 {
			upper(r, p)
			return
		}
		top, bottom := r.splitBelow(r.height / 2)
		upper(top, p)
		lower(bottom, p)
	}
}

func (m *model) view() view { return views[m.viewIndex] }

func (m *model) turnView(steps int) {
	m.leaveView()
	m.expanded, m.cursor = 0, newCursor()
	for {
		m.viewIndex = (m.viewIndex + steps + len(views)) % len(views)
		if suits := m.view().suits; suits == nil || m.shown.Frame != nil && suits(m.shown.Frame) {
			break
		}
	}
	if m.view().name == explorerView {
		m.release = m.loop.Explore()
	}
}

// leaveView lets the engine stop computing what only this view wanted.
func (m *model) leaveView() {
	if m.release != nil {
		m.release()
		m.release = nil
	}
}

// draw paints the whole screen.
func (m *model) draw() *canvas {
	c := newCanvas(m.width, m.height, m.options.Glyphs)
	rest := c.all()
	if m.height > 1 || m.shown.Frame == nil || m.outdated() { // one line is best spent on the figures
		m.drawStatus(rest.row(0))
		_, rest = rest.splitBelow(1)
	}
	takeLine := func() (line region) {
		rest, line = rest.splitBelow(rest.height - 1)
		return line
	}
	messageRows := 0
	if m.height >= 8 {
		m.drawHints(takeLine(), 1, false)
		messageRows = 1 + m.height/40
	}
	if m.height >= 20 {
		m.drawSourceLine(takeLine())
	}
	if m.height >= 24 && m.shown.Class != catalog.Synthetic {
		messageRows++ // a scene has little to report, and its charts can use the row
	}
	if m.tuner.open && m.height >= 12 {
		messageRows = max(messageRows, 2) // for the help of the chosen setting
	}
	if m.helping {
		m.drawHelp(rest)
		return c
	}
	if m.view().standalone && !m.tuner.open {
		messageRows = 0
	}
	body, _ := rest.splitBelow(rest.height - messageRows)
	if m.picker.open {
		m.drawPicker(body)
	} else {
		m.drawBody(body)
	}
	m.drawCursor(c)
	m.drawMessages(rest, messageRows, c.reading())
	m.drawPrompt(c.all().row(m.height - 1))
	return c
}

const narrowTable, wideTable = 33, 51

func (m *model) drawBody(r region) {
	p, draw := m.picture(), m.view().draw
	if m.expanded > 0 && p.Frame != nil {
		draw = m.view().panels[m.expanded-1]
	}
	if m.tuner.open {
		var side region
		r, side = r.splitAt(r.width - max(narrowTable, min(r.width/4, wideTable)))
		if r.width < 30 {
			r, side = region{canvas: r.canvas}, region{r.canvas, r.left, r.top, r.width + side.width, r.height}
		}
		// A wide overview has the table already.
		whole := m.view().name == overview && m.expanded == 0 && r.width >= 110
		if p.Frame != nil && side.height >= 16 && !whole {
			_, side = side.splitBelow(p.drawFilterRows(side.part(1, 0, side.width-2, side.height/2), true))
		}
		m.drawTuner(side)
		if m.view().name == overview && m.expanded == 0 && !whole {
			draw = stacked(drawPattern, drawTrend)
		}
	}
	switch {
	case p.Frame == nil && !m.view().standalone:
		drawWaiting(r, p)
	case p.Frame != nil && !m.tuner.open && (r.width < 20 || r.height < 7):
		p.drawFilterRows(r, r.height > hotkeyFilters)
	default:
		draw(r, p)
		if m.outdated() && !m.view().standalone {
			r.recolour(faint)
		}
	}
}

// drawOverview adds panels as room allows, from plain numbers up.
func drawOverview(r region, p *picture) {
	side := narrowTable
	if r.width >= 130 {
		side = wideTable
	}
	// Each row of panels is a chart and its companion.
	rows := [][2]panel{{drawPattern, drawFilters}, {drawTrend, drawAdaptation}}
	heights := []int{(r.height + 2) / 2, r.height}
	switch {
	case r.width < 34 || r.height < 8:
		p.drawFilterRows(r, r.height > hotkeyFilters)
		return
	case r.width < 64:
		drawNarrow(r, p)
		return
	case r.height < 16:
		rows, heights = rows[:1], heights[1:]
	case r.height >= 34:
		rows = [][2]panel{{drawPattern, drawFilters}, {drawSpectrum, drawAdaptation}, {drawTrend, drawLoadingHistory}}
		heights = []int{r.height * 2 / 5, r.height * 27 / 100, r.height}
	}
	for i, pair := range rows {
		var row region
		row, r = r.splitBelow(heights[i])
		left, right := row.splitAt(row.width - side)
		pair[0](left, p)
		pair[1](right, p)
	}
}

// drawNarrow stacks the table and as many charts as fit.
func drawNarrow(r region, p *picture) {
	const chartRows = 8
	_, r = r.splitBelow(p.drawFilterRows(r, true))
	charts := []panel{drawPattern, drawTrend, drawAdaptation}
	charts = charts[:min(len(charts), r.height/chartRows)]
	for i, chart := range charts {
		var row region
		row, r = r.splitBelow(r.height / (len(charts) - i))
		chart(row, p)
	}
}
