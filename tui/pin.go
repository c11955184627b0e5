package tui

import (
	"fmt"

	"beamtop/internal/engine"
	"beamtop/internal/text"
)

// pin is one filter in one dwell, kept to compare with. While nothing is pinned, frame is nil.
type pin struct {
	*session
	frame   *engine.Frame
	figures *engine.Figures
}

func (p *pin) toggle() {
	f := p.patternFrame()
	if p.frame != nil || f == nil {
		p.frame, p.figures = nil, nil
		return
	}
	g, why := figuresOf(f, p.selected)
	if g == nil {
		p.notice = why
		return
	}
	p.frame, p.figures = f, g
	p.notice = fmt.Sprintf("pinned %s of dwell %d; change something and compare, p unpins", g.Name, f.Dwell)
}

// drawPin draws the pinned pattern, and reports whether there is one that fits the chart.
func (p *picture) drawPin(c chart) bool {
	if !p.pinFits() {
		return false
	}
	scanner := p.pin.frame.Scanner()
	c.dots(scanner.Envelope(p.pin.figures.Weights, c.x.window()), 'o', plain)
	c.addSeries("pinned", gainDB(scanner, p.pin.figures.Weights))
	return true
}

func (p *picture) pinFits() bool {
	return p.pin.frame != nil && p.pin.frame.Layout.Manifold.Domain() == p.Frame.Layout.Manifold.Domain()
}

// pinChange returns how far the selected filter's SINR is from the pinned one's.
func (p *picture) pinChange() string {
	now := p.Frame.Filter(p.selected)
	if now == nil || !isFinite(now.SINRDB-p.pin.figures.SINRDB) {
		return "-"
	}
	change := text.Fixed(now.SINRDB-p.pin.figures.SINRDB, 1)
	if change[0] != '-' {
		change = "+" + change
	}
	return change
}
