package tui

import "beamtop/source/catalog"

// panel draws one boxed part of the screen.
type panel func(r region, p *picture)

// view is one of the screens that tab turns through.
type view struct {
	name string
	draw panel
	// standalone marks a view that can be drawn before the first frame.
	standalone bool
}

const healthView = "Health"

var views = []view{
	{name: "Overview", draw: drawOverview},
	{name: healthView, draw: drawHealth, standalone: true},
}

func (m *model) view() view { return views[m.viewIndex] }

func (m *model) turnView(steps int) { m.viewIndex = (m.viewIndex + steps + len(views)) % len(views) }

// draw paints the whole screen.
func (m *model) draw() *canvas {
	c := newCanvas(m.width, m.height)
	status, rest := c.all().splitBelow(1)
	m.drawStatus(status)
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
	body, _ := rest.splitBelow(rest.height - messageRows)
	switch p := m.picture(); {
	case m.helping:
		m.drawHelp(rest)
		return c
	case p.Frame == nil && !m.view().standalone:
		body.centre(m.shown.Why)
	case m.view().standalone:
		m.view().draw(rest, p)
		messageRows = 0
	default:
		if m.view().draw(body, p); m.outdated() {
			body.recolour(faint)
		}
	}
	m.drawMessages(rest, messageRows)
	m.drawPrompt(c.all().row(m.height - 1))
	return c
}

// drawOverview adds panels as room allows, from plain numbers up.
func drawOverview(r region, p *picture) {
	const narrowTable, wideTable = 33, 51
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
