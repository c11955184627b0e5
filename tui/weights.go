package tui

import (
	"math"
	"math/cmplx"

	"beamtop/internal/text"
	"beamtop/radar"
)

// The weights are shown relative to the conventional filter's, which takes out the steering.

func drawWeightSizes(r region, p *picture) {
	p.drawWeights(r, "size", "dB", 2, func(ratio complex128) float64 { return max(20*math.Log10(cmplx.Abs(ratio)), -60) })
}

func drawWeightPhases(r region, p *picture) {
	p.drawWeights(r, "phase", "degrees", 10, func(ratio complex128) float64 { return cmplx.Phase(ratio) * 180 / math.Pi })
}

func (p *picture) drawWeights(r region, part, unit string, step float64, measure func(ratio complex128) float64) {
	index := map[radar.Domain]string{radar.Space: "element", radar.Time: "pulse", radar.SpaceTime: "index"}[p.Frame.Layout.Manifold.Domain()]
	inside := r.box("Weight "+part+" by "+index, p.selected, unit, "from the conventional filter's")
	g, why := p.figures()
	if g == nil {
		inside.centre(why)
		return
	}
	values, needed := make([]float64, len(g.Weights)), limits{0, 0}
	for i, conventional := range p.Frame.Conventional() {
		values[i] = measure(g.Weights[i] / conventional)
	}
	needed.include(values...)
	axis := p.zoomed(horizontal{limits: limits{0, float64(len(values) - 1)}, tick: wholeStep, label: shortNumber,
		place: func(x float64) string { return index + " " + text.Fixed(x, 0) }})
	c, ok := newChart(inside, axis, p.settle("weight "+part, needed.rounded(step)))
	if !ok {
		return
	}
	c.level(0, "", faint)
	for i, y := range values {
		c.point(float64(i), y, '●', p.filterInk(p.selected))
	}
	c.offer(part, func(x float64) float64 { return values[int(math.RoundToEven(x))] })
}
