package tui

import (
	"fmt"
	"math"

	"beamtop/internal/engine"
	"beamtop/radar"
)

const polarDepth = 40 // dB from the rim to the centre

func inSpace(f *engine.Frame) bool { return f.Layout.Manifold.Domain() == radar.Space }

// polarView shows the selected filter's gain round the horizon, with boresight up.
type polarView struct{ baseView }

func (polarView) draw(r region, p *picture) {
	inside := r.box("Polar pattern", p.selected, "from above")
	g, why := p.figures()
	if p.inDoppler() {
		g, why = nil, "a polar plot is for the space domain"
	}
	// A row is about twice as tall as a column is wide.
	radius := min(float64(inside.height-3)/2, float64(inside.width-12)/4)
	if g == nil || radius < 2 {
		inside.centre(why)
		return
	}
	const samples = 360
	gain, gains := gainDB(p.scanner, g.Weights), make([]float64, samples+1)
	needed := limits{0, 0}
	for i := range gains {
		gains[i] = gain(float64(i) * 360 / samples)
		needed.include(gains[i] - 2)
	}
	rim := p.steadyRange("polar", limits{-10, needed.high}.rounded(5)).high
	r.footnote(fmt.Sprintf("rim %g dB, ring %g, centre %g  ▲ look  × null", rim, rim-polarDepth/2, rim-polarDepth), plain)
	place := func(azimuth, share float64) (x, y float64) {
		sin, cos := math.Sincos(azimuth * math.Pi / 180)
		return float64(inside.width/2) + 2*radius*share*sin, float64(inside.height-1)/2 - radius*share*cos
	}
	write := func(azimuth, share float64, s string, i ink) {
		x, y := place(azimuth, share)
		inside.text(int(math.Round(x))-columns(s)/2, int(math.Round(y)), s, i)
	}
	for azimuth := 0.0; azimuth < 360; azimuth += 10 {
		write(azimuth, 1, "·", faint)
		if int(azimuth)%30 == 0 {
			write(azimuth, 0.5, "·", faint)
		}
	}
	share := func(db float64) float64 { return min(max(1+(db-rim)/polarDepth, 0), 1) }
	for i := range samples {
		x0, y0 := place(float64(i)*360/samples, share(gains[i]))
		x1, y1 := place(float64(i+1)*360/samples, share(gains[i+1]))
		inside.stroke(x0, y0, x1, y1, p.filterInk(p.selected))
	}
	for _, azimuth := range []float64{0, 90, 180, -90} {
		write(azimuth, 1+(1+math.Mod(math.Abs(azimuth)/90, 2))/radius, shortNumber(azimuth)+"°", plain)
	}
	for _, azimuth := range p.Frame.Interference {
		write(azimuth, 1, "×", alarm)
	}
	write(p.Frame.Look(), 1, "▲", strong)
}
