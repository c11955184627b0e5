package study

import (
	"math"
	"testing"

	"beamtop/presets"
)

// With ample training a loaded filter is the optimum, and cell averaging has a closed form.
func TestDetectionMeetsTheory(t *testing.T) {
	if testing.Short() {
		t.Skip("its limits need hundreds of trials")
	}
	settings := presets.Values{
		"filters": "rsmi-fixed", "dwell.training": "200", "detect.method": "ca", "detect.pfa": "1e-3", "scene.sir_db": "100",
	}
	kind := Kind{Name: "detection", Domain: "time", run: detection}
	result, err := kind.Run(t.Context(), Options{Chosen: settings.Stack(), Trials: 1500, Sizes: []int{4}})
	if err != nil {
		t.Fatal(err)
	}
	series := result.Panels[0].Series
	for i, p := range series[0].Points {
		want := math.Pow(1+(math.Pow(1e3, 1.0/32)-1)/(1+4*math.Pow(10, p.X/10)), -32)
		if theory := series[1].Points[i].Value / 100; math.Abs(theory-want) > 1e-4 || math.Abs(p.Value/100-want) > 0.04 {
			t.Errorf("at %g dB: measured %.3f, theory %.4f, want %.4f", p.X, p.Value/100, theory, want)
		}
	}
}
