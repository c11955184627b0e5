package study

import (
	"math"
	"slices"
	"strings"
	"testing"

	"beamtop/adapt"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
)

// Times would make results differ between runs.
func init() {
	medianMicros = func(func()) Estimate { return Estimate{} }
	comparedFilters = "frost, smi, burg"
}

func TestCompareScoresEveryFilterOnClutter(t *testing.T) {
	series := run(t, "compare", Options{Trials: 2, Sizes: []int{6}, Chosen: presets.Values{"filters": "all"}.Stack()}).Panels[0].Series
	if len(series) != len(adapt.Kinds()) {
		t.Errorf("%d filters of %d", len(series), len(adapt.Kinds()))
	}
	for _, s := range series {
		if loss := s.Points[0].Value; !(loss >= 0 && loss < 80) {
			t.Errorf("%s loses %g dB", s.Name, loss)
		}
	}
}

// By Reed, Mallett and Brennan, smi keeps (M + 2 − N) / (M + 1), which first passes a half at M = 2N − 3.
func TestCompareMatchesTheClassicalLoss(t *testing.T) {
	testkit.Slow(t)
	r := run(t, "compare", Options{Trials: 400, Sizes: []int{8}, Chosen: presets.Values{"filters": "canceller-2, smi"}.Stack()})
	if len(r.Panels) != 4 {
		t.Fatalf("%d panels, want 4", len(r.Panels))
	}
	for i, panel := range r.Panels {
		smi := panel.Series[len(panel.Series)-1]
		loss, needed := smi.Points[0].Value, smi.Figures[0].Value
		if clean := i%2 == 0; clean && !(math.Abs(loss+radar.DB(10.0/17)) < 0.15 && needed == 16) || !clean && !(loss > 5) {
			t.Errorf("%s: loses %.2f dB, and needs %g snapshots", panel.Title, loss, needed)
		}
	}
	if !slices.ContainsFunc(r.Notes, func(note string) bool { return strings.HasPrefix(note, "canceller-2 is left out on interferers") }) {
		t.Errorf("the notes do not say why canceller-2 is missing: %q", r.Notes)
	}
}
