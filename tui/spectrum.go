package tui

// drawSpectrum shows where the input's power comes from.
func drawSpectrum(r region, p *picture) {
	inside := r.box("Input spectrum", "dB over noise", "Capon estimate")
	f := p.Frame
	if f.Subspace.Count == 0 {
		inside.centre("no signal")
		return
	}
	heights := highs(p.scanner.Spectrum(f.Subspace, f.Peaks, max(inside.width-gutterColumns, 1)))
	needed := limits{0, 20}
	needed.include(heights...)
	if c, ok := newChart(inside, p.directionAxis(), p.settle("spectrum", needed.rounded(10))); ok {
		c.line(heights, plain, false)
		p.markDirections(c)
	}
}
