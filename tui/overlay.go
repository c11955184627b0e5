package tui

// overlayView shows every running filter's pattern on one chart.
type overlayView struct{ baseView }

func (overlayView) draw(r region, p *picture) {
	inside := r.box("All patterns", "dB", p.look())
	r.footnote("▲ look  × interference  each curve carries its key", plain)
	axis := p.zoomed(p.directionAxis())
	window := axis.window(inside)
	needed, curves := defaultGains, map[string][]float64{}
	for i := range p.Frame.Filters {
		if g := &p.Frame.Filters[i]; g.Weights != nil {
			curves[g.Name] = p.scanner.Envelope(g.Weights, window)
			l := p.gainLimits(g.Weights, curves[g.Name])
			needed.include(l.low, l.high)
		}
	}
	c, ok := newChart(inside, axis, p.steadyRange("overlay", needed))
	if !ok {
		return
	}
	p.drawPin(c)
	for i := range p.Frame.Filters {
		if g := &p.Frame.Filters[i]; g.Weights != nil {
			c.addSeries(g.Name, gainDB(p.scanner, g.Weights))
			if g.Name != p.selected {
				c.line(curves[g.Name], p.filterInk(g.Name), false)
			}
		}
	}
	if g, _ := p.figures(); g != nil {
		c.envelope(p.scanner.Pattern(g.Weights, window), p.filterInk(g.Name))
	}
	p.tagCurves(c, curves)
	// Each filter's key stands at its own depth in each null.
	for _, x := range p.Frame.Interference {
		for i := range p.Frame.Filters {
			if g := &p.Frame.Filters[i]; g.Weights != nil {
				c.point(x, gainDB(p.scanner, g.Weights)(x), rune(filterMark(g.Name)[0]), p.filterInk(g.Name))
			}
		}
	}
	p.markDirections(c)
}
