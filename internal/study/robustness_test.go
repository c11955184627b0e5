package study

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
)

func TestAutoIsRobust(t *testing.T) {
	testkit.Slow(t)
	for i, panel := range run(t, "robustness", Options{Trials: 8}).Panels {
		auto, total, count := panel.Series[0].Figures, 0.0, 0.0
		for k, scene := range fieldScenes {
			if scene.name == "target outside the sector" { // which auto nulls by design
				continue
			}
			total, count = total+auto[k].Value, count+1
			best := math.Inf(1)
			for _, loaded := range panel.Series[1:] {
				best = min(best, loaded.Figures[k].Value)
			}
			if panel.Title == "M 512" && !(auto[k].Value < best+2) {
				t.Errorf("%s: auto loses %.1f dB, and a loaded filter %.1f", scene.name, auto[k].Value, best)
			}
		}
		if most := []float64{3, 1.5}[i]; !(total/count < most) {
			t.Errorf("%s: auto loses %.2f dB, want under %g", panel.Title, total/count, most)
		}
	}
}

// The scenes that stand still must draw the covariance that they score by, and no weights may beat their optimum.
func TestFieldScenesDrawWhatTheyScore(t *testing.T) {
	const count = 4000
	for _, kind := range fieldScenes {
		s := newFieldScene(rand.New(rand.NewPCG(1, 2)))
		kind.change(s)
		var x radar.Snapshots
		x.Resize(s.manifold.N(), count)
		s.draw(x, 0, 0)
		w := s.manifold.Steer(nil, s.look)
		wanted := 0.0
		for _, v := range s.target {
			wanted += cmat.Abs2(cmat.Dot(w, v))
		}
		if measured := wanted / x.OutputPower(w); math.Abs(radar.DB(measured/s.sinr(w))) > 0.7 || s.sinr(w) > s.optimum()*(1+1e-9) {
			t.Errorf("%s: SINR %.3g, measured %.3g, optimum %.3g", kind.name, s.sinr(w), measured, s.optimum())
		}
	}
	alone := newFieldScene(rand.New(rand.NewPCG(1, 2)))
	if alone.unwanted = nil; math.Abs(alone.optimum()-12) > 1e-9 {
		t.Errorf("in noise alone the optimum is %g, want N", alone.optimum())
	}
}

func TestRobustnessGivesNoMeanToAFilterThatSkipsScenes(t *testing.T) {
	testkit.Slow(t)
	r := run(t, "robustness", Options{Trials: 1, Chosen: presets.Values{"filters": "toeplitz", "dwell.training": "20", "array.elements": "3"}.Stack()})
	figures := r.Panels[0].Series[0].Figures
	if len(r.Panels) != 1 || math.IsNaN(figures[0].Value) || !math.IsNaN(figures[len(figures)-1].Value) {
		t.Errorf("got %+v", r.Panels)
	}
	for _, want := range []string{"toeplitz gives no weights", "Not used by this study: array.elements"} {
		if !slices.ContainsFunc(r.Notes, func(note string) bool { return strings.HasPrefix(note, want) }) {
			t.Errorf("the notes lack %q: %q", want, r.Notes)
		}
	}
}
