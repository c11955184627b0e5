package tui

// overview adds panels as room allows, from plain numbers up.
type overview struct {
	baseView
	// spectrum is the Spectrum view's first panel, so that both show the same method.
	spectrum panel
}

func (overview) panels() []panel {
	return []panel{drawPattern, drawTrend, drawAdaptation, drawLoadingHistory, drawFilters}
}

func (v overview) draw(r region, p *picture) {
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
		rows = [][2]panel{{drawPattern, drawFilters}, {v.spectrum, drawAdaptation}, {drawTrend, drawLoadingHistory}}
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
