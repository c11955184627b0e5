package engine

import (
	"math"
	"testing"

	"beamtop/adapt"
	"beamtop/presets"
	"beamtop/radar"
)

// lineFrame returns a frame of a four-element line that looks at 30°.
func lineFrame() *Frame {
	return &Frame{
		Layout:   presets.Layout{Manifold: radar.Spatial(radar.Line(4, 0.5))},
		Settings: &presets.Settings{Look: radar.Direction{Azimuth: 30}},
		Peaks:    []radar.Peak{{At: 50}, {At: -20}, {At: 30.5}},
	}
}

func TestRelativeWeightsTakeOutTheSteering(t *testing.T) {
	f := lineFrame()
	w := f.Conventional()
	w[2] *= 10i
	sizeDB, phase := f.RelativeWeights(&Figures{Result: adapt.Result{Weights: w}})
	for i, want := range [][2]float64{{0, 0}, {0, 0}, {20, 90}, {0, 0}} {
		if math.Abs(sizeDB[i]-want[0]) > 1e-9 || math.Abs(phase[i]-want[1]) > 1e-9 {
			t.Errorf("weight %d: %g dB, %g°; want %v", i, sizeDB[i], phase[i], want)
		}
	}
}

func TestPlacesOnTheAxis(t *testing.T) {
	f := lineFrame()
	for name, c := range map[string]struct{ got, want float64 }{
		"a step":                   {f.Steered(f.Settings.Look, -10), 20},
		"a step past the end":      {f.Steered(f.Settings.Look, 70), 90},
		"half the axis on":         {f.PastLook(0.5), -60},
		"the peak after the look":  {f.NextPeak(f.Settings.Look), 50},
		"the peak after the last":  {f.NextPeak(radar.Direction{Azimuth: 50}), -20},
		"the row nearest to 60 Hz": {float64((&RangeView{Dopplers: []float64{-100, 0, 100}}).NearestRow(60)), 2},
	} {
		if math.Abs(c.got-c.want) > 1e-9 {
			t.Errorf("%s is %g, want %g", name, c.got, c.want)
		}
	}
}
