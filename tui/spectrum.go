package tui

import (
	"fmt"
	"slices"

	"beamtop/internal/engine"
	"beamtop/radar"
)

// spectrumView shows the input's spectrum over those of recent dwells.
type spectrumView struct {
	baseView
	method    radar.Method
	waterfall waterfall
}

func (v *spectrumView) panels() []panel { return []panel{v.drawSpectrum, v.drawWaterfall} }

func (v *spectrumView) draw(r region, p *picture) { stacked(v.drawSpectrum, v.drawWaterfall)(r, p) }

func (v *spectrumView) observe(f *engine.Frame) { v.waterfall.add(f) }

func (v *spectrumView) bindings() []binding {
	return []binding{
		{keys: keys("m"), label: "m", hint: "method", help: "Capon, Bartlett or MUSIC spectrum", mainOnly: true, act: always(v.nextMethod)},
	}
}

var methods = []radar.Method{radar.Capon, radar.Bartlett, radar.MUSIC}

func (v *spectrumView) nextMethod() {
	v.method = methods[(slices.Index(methods, v.method)+1)%len(methods)]
}

// drawSpectrum shows where the input's power comes from.
func (v *spectrumView) drawSpectrum(r region, p *picture) {
	unit := "dB over noise"
	if v.method == radar.MUSIC {
		unit = "dB, not a power"
	}
	inside, f := r.box("Input spectrum", string(v.method)+" estimate", unit), p.Frame
	if f.Subspace.Count == 0 {
		inside.centre("no signal")
		return
	}
	axis := p.zoomed(p.directionAxis())
	heights := p.whole.Scanner().Spectrum(v.method, f.Subspace, f.Peaks, axis.window(inside))
	needed := limits{0, 20}
	needed.include(heights...)
	if c, ok := newChart(inside, axis, p.steadyRange("spectrum"+string(v.method), needed.rounded(10))); ok {
		c.line(heights, plain, false)
		c.addColumnSeries(string(v.method), heights)
		p.markDirections(c)
		p.spectrumAxis = &axis
	}
}

// waterfall keeps the frames that a viewer has been shown, newest first, and their spectra as last drawn.
type waterfall struct {
	frames []*engine.Frame
	rows   map[*engine.Frame][]float64
	window radar.Window
	method radar.Method
}

const waterfallRows = 80

func (w *waterfall) add(f *engine.Frame) {
	if f == nil || slices.Contains(w.frames, f) {
		return
	}
	w.frames = slices.DeleteFunc(w.frames, func(old *engine.Frame) bool {
		gone := old.Dwell >= f.Dwell || old.Settings.Domain != f.Settings.Domain || len(w.frames) >= waterfallRows && old == w.frames[len(w.frames)-1]
		if gone {
			delete(w.rows, old)
		}
		return gone
	})
	w.frames = slices.Insert(w.frames, 0, f)
}

func (w *waterfall) row(f *engine.Frame, method radar.Method, window radar.Window) []float64 {
	if w.window != window || w.method != method || w.rows == nil {
		w.window, w.method, w.rows = window, method, map[*engine.Frame][]float64{}
	}
	if w.rows[f] == nil && f.Subspace.Count > 0 {
		w.rows[f] = f.Scanner().Spectrum(method, f.Subspace, f.Peaks, window)
	}
	return w.rows[f]
}

// drawWaterfall shows the spectra of recent dwells, under the same axis as the spectrum.
func (v *spectrumView) drawWaterfall(r region, p *picture) {
	inside := r.box("Waterfall", "newest first", "dwells ago")
	if p.spectrumAxis == nil {
		axis := p.zoomed(p.directionAxis())
		p.spectrumAxis = &axis
	}
	axis := *p.spectrumAxis
	axis.cursor = nil
	c, ok := newFrame(inside, axis)
	if !ok {
		return
	}
	frames := v.waterfall.frames[:min(len(v.waterfall.frames), c.plot.height)]
	needed := limits{0, 20}
	for _, f := range frames {
		needed.include(v.waterfall.row(f, v.method, c.x.window())...)
	}
	var levels [][]float64
	for y, f := range frames {
		levels = append(levels, v.waterfall.row(f, v.method, c.x.window()))
		if y%2 == 0 {
			inside.text(0, y, fmt.Sprintf("%*s", gutterColumns-1, shortNumber(float64(p.Frame.Dwell-f.Dwell))), plain)
		}
	}
	r.footnote(c.heat(levels, limits{0, p.steadyRange("waterfall"+string(v.method), needed.rounded(5)).high}), plain)
	c.mark(p.Frame.Look(), '▲', strong)
}
