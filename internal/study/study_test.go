package study

import (
	"context"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"beamtop/adapt"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
)

var full = flag.Bool("full", false, "check every row of the table of loading")

func kind(name string) Kind {
	return kinds[slices.IndexFunc(kinds, func(k Kind) bool { return k.Name == name })]
}

func run(t *testing.T, name string, o Options) *Result {
	t.Helper()
	r, err := kind(name).Run(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestLoadingMatchesTheReferenceTable(t *testing.T) {
	if testing.Short() {
		t.Skip("its limits need hundreds of trials")
	}
	o, want := Options{Sizes: []int{8, 16}}, 64
	if *full {
		o, want = Options{}, 160
	}
	panels := run(t, "loading", o).Panels
	table, err := os.ReadFile("../../adapt/testdata/loading.csv")
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(table))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	checked, worst := 0, 0.0
	for _, record := range records[1:] {
		var row [8]float64
		for i, field := range record {
			row[i], _ = strconv.ParseFloat(field, 64)
		}
		title := fmt.Sprintf("SIR %g dB, M/N %g, contamination %g", row[2], row[1]/row[0], row[3])
		series := panels[slices.IndexFunc(panels, func(p Panel) bool { return p.Title == title })].Series
		at := slices.IndexFunc(series[0].Points, func(p Point) bool { return p.X == row[0] })
		if at < 0 {
			continue
		}
		checked++
		for k, reference := range []float64{row[5], row[6], row[4]} {
			miss := math.Abs(series[k].Points[at].Value - reference)
			worst = max(worst, miss)
			if !(miss <= 0.5+2*row[7]) {
				t.Errorf("%v: %s is off by %.2f dB", record, series[k].Name, miss)
			}
		}
	}
	t.Logf("largest difference %.2f dB", worst)
	if checked != want {
		t.Errorf("checked %d rows, want %d", checked, want)
	}
}

func TestLearningMatchesTheReferenceTable(t *testing.T) {
	testkit.Slow(t)
	panels := run(t, "learning", Options{Sizes: []int{256}, SIRs: []float64{-60}, Trials: 50}).Panels
	for i, row := range [][]float64{{32, 22, 22, 22}, {111, 90, 90, 90}} {
		for k, want := range row {
			if s := panels[i].Series[k]; !(math.Abs(s.Figures[0].Value/want-1) <= 0.15) {
				t.Errorf("%s, %s: %g snapshots, want %g", panels[i].Title, s.Name, s.Figures[0].Value, want)
			}
		}
	}
}

func TestPatternMatchesTheReferenceTable(t *testing.T) {
	testkit.Slow(t)
	series := run(t, "pattern", Options{Trials: 50}).Panels[0].Series
	for k, want := range []struct{ low, high, sinr float64 }{{4.6, 4.6, 5.3}, {4.6, 4.6, 5.4}, {-38, -28, 30.8}} {
		s := series[k]
		for _, gain := range s.Figures[:3] {
			if !(gain.Value >= want.low-2 && gain.Value <= want.high+2) {
				t.Errorf("%s: %+v", s.Name, gain)
			}
		}
		if sinr, look := s.Figures[3].Value, s.Points[patternSteps/2]; !(math.Abs(sinr-want.sinr) <= 2) || look.X != 0 || math.Abs(look.Value) > 1e-9 {
			t.Errorf("%s: SINR %.1f dB, and %+v at the look", s.Name, sinr, look)
		}
	}
	if look := series[3].Points[patternSteps/2]; !(look.Value < -20) {
		t.Errorf("the unconstrained LMS keeps %.1f dB at the look", look.Value)
	}
}

func TestPlainLMSFromTheUsualStartIsFrost(t *testing.T) {
	manifold := radar.Spatial(radar.Line(8, 0.5))
	s := scenario{radar.Scene{SIRDB: -30, Interferers: []radar.Interferer{{Azimuth: 40, Share: 1}}}, manifold, radar.Direction{Azimuth: 9}, adapt.DefaultParams()}
	var x radar.Snapshots
	truth := s.truths()(0)
	s.draw(&x, 20, truth, rand.New(rand.NewPCG(1, 2)))
	want, _ := product("frost").start(s.input())(x)
	if got, _ := plainLMS(s.input(), 8, true)(x); !(math.Abs(truth.SINR(got)/truth.SINR(want)-1) < 1e-9) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func small(name string) Options {
	o := Options{Trials: 70, Sizes: []int{8}, SIRs: []float64{-30}, Chosen: presets.Values{"dwell.training": "12", "scene.gain_error": "0.02"}.Stack()}
	if testing.Short() {
		o.Trials = 4
	}
	if name == "robustness" { // a trial runs every scene
		o.Trials, o.Chosen = 2, o.Chosen.Push(presets.Origin{}, presets.Values{"filters": "rsmi-opt"})
	}
	if name == "loading" || name == "sweep" {
		o.Chosen = o.Chosen.Push(presets.Origin{}, presets.Values{"filters": "frost, rsmi-opt, auto"})
	}
	o.Sweep = Sweep{Key: "array.elements", Values: []float64{6, 4}, Dwells: 2}
	return o
}

func TestResultDependsOnTheSeedAndNotTheJobs(t *testing.T) {
	for _, k := range kinds {
		if k.Name == "robustness" && testing.Short() {
			continue
		}
		o := small(k.Name)
		o.Jobs = 1
		one := run(t, k.Name, o)
		o.Jobs = 3
		if !reflect.DeepEqual(one, run(t, k.Name, o)) {
			t.Errorf("%s differs between 1 and 3 jobs", k.Name)
		}
		o.Chosen = o.Chosen.Push(presets.Origin{}, presets.Values{"scene.seed": "2"})
		if reflect.DeepEqual(one.Panels, run(t, k.Name, o).Panels) {
			t.Errorf("%s ignores the seed", k.Name)
		}
	}
}

func TestNarrowingKeepsTheNumbers(t *testing.T) {
	o := Options{Trials: 5, Sizes: []int{8, 16}, SIRs: []float64{-20}, Ratios: []float64{1}}
	wide := run(t, "loading", o).Panels[1].Series[1].Points[1]
	o.Sizes, o.Chosen = []int{16}, presets.Values{"filters": "rsmi-opt", "scene.contamination": "1"}.Stack()
	if narrow := run(t, "loading", o).Panels[0].Series[0].Points[0]; narrow.Estimate != wide.Estimate {
		t.Errorf("%+v became %+v", wide, narrow)
	}
}

// Reed, Mallett and Brennan (1974): with no loading, the mean SINR is (M + 2 − N) / (M + 1) of the optimum.
func TestSweepMatchesTheClassicalLoss(t *testing.T) {
	if testing.Short() {
		t.Skip("its limits need hundreds of trials")
	}
	r := run(t, "sweep", Options{
		Trials: 400, Chosen: presets.Values{"filters": "rsmi-fixed", "rsmi.loading_db": "-60", "array.elements": "6"}.Stack(),
		Sweep: Sweep{Key: "dwell.training", Values: []float64{8, 12, 30}, Figure: "loss"},
	})
	for _, p := range r.Panels[0].Series[0].Points {
		if want := -radar.DB((p.X - 4) / (p.X + 1)); !(math.Abs(p.Value-want) < p.High-p.Low && p.High-p.Low < 0.4) {
			t.Errorf("%+v, want %.2f dB", p, want)
		}
	}
}

func TestIntervalsCoverTheMean(t *testing.T) {
	testkit.Slow(t)
	experiments := make([]experiment, 2000)
	for i := range experiments {
		experiments[i] = experiment{fmt.Sprint(i), 1, func() trial {
			return func(rng *rand.Rand, tallies []tally) error { tallies[0].add(3 + rng.NormFloat64()); return nil }
		}}
	}
	for _, trials := range []int{3, 100} {
		totals, _ := (&Options{Jobs: 2}).simulate(t.Context(), experiments, trials)
		covered := 0.0
		for _, total := range totals {
			if e := total[0].estimate(); e.Low < 3 && e.High > 3 && e.Samples == trials {
				covered += 1 / float64(len(totals))
			}
		}
		if math.Abs(covered-0.95) > 0.015 {
			t.Errorf("%d trials: %.3f of the intervals hold the mean", trials, covered)
		}
	}
}

func TestSettingsThatAreNotUsedChangeNothingAndAreNamed(t *testing.T) {
	o := small("pattern")
	want := run(t, "pattern", o).Panels
	o.Chosen = o.Chosen.Push(presets.Origin{}, presets.Values{"input.drop": "2", "scene.sir_db": "5"})
	r := run(t, "pattern", o)
	if !reflect.DeepEqual(r.Panels, want) || !slices.Contains(r.Notes, "Not used by this study: input.drop, scene.sir_db.") {
		t.Errorf("the panels changed, or the notes do not say so: %q", r.Notes)
	}
}

func TestInterruptGivesNoResult(t *testing.T) {
	testkit.Slow(t)
	for _, k := range kinds {
		ctx, cancel := context.WithCancel(t.Context())
		o := small(k.Name)
		o.Trials, o.Progress = math.MaxInt32, func(float64) { cancel() }
		if r, err := k.Run(ctx, o); r != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", k.Name, err)
		}
	}
}
