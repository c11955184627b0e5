package report

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"beamtop/adapt"
	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/radar/track"
)

// sampleFrame is of four channels, of which channel 2 was dropped. auto is selected, and smi has failed.
func sampleFrame(dwell int, sinrDB float64) *engine.Frame {
	nan, mover := math.NaN(), track.Point{Range: 1.25, Speed: -0.5, Azimuth: 20}
	signal := radar.Signal{Peak: radar.Peak{At: -12.34567, Power: 200}, Fit: 0.9, Aliases: []float64{48}}
	return &engine.Frame{
		Dwell: dwell, Time: time.Date(2026, 1, 2, 3, 4, 5, 0, time.FixedZone("", 3600)), Snapshots: 64, Training: 32,
		Settings: testkit.Must(presets.Resolve(presets.Values{"filters": "auto,smi"})),
		Layout:   presets.Layout{Manifold: radar.Spatial(radar.Line(3, 0.5)), Channels: []int{0, 1, 3}},
		Noise:    radar.Noise{Power: 2}, NoiseEstimated: true, SINRKind: radar.SINRMeasured, OptimumDB: nan,
		Signals: []radar.Signal{signal}, Peaks: []radar.Peak{signal.Peak},
		Health: []health.Finding{{Code: health.Clipping, Channel: 3, Message: "lower the gain"}},
		Filters: []engine.Figures{
			{
				Name: "auto", Result: adapt.Result{Weights: []complex128{1, -0.5i, 0.25}}, SINRDB: sinrDB, Uncertain: "a reason",
				LossDB: nan, SuppressionDB: 30 + sinrDB, VisibilityDB: math.Inf(-1), Compute: 2 * time.Millisecond,
			},
			{Name: "smi", Failure: "too few", SINRDB: nan, LossDB: nan, SuppressionDB: nan},
		},
		Range: &engine.RangeView{Filter: "auto", BankFilter: "rsmi-opt", Detections: []engine.Detection{
			{Cell: 7, Filter: "rsmi-opt", SNRDB: 20, Doppler: -100, Bin: -2, Point: mover},
			{Cell: 9, Filter: "auto", SNRDB: 15, Point: track.Point{Range: nan, Speed: nan, Azimuth: nan}},
		}, Tracks: []track.Track{{ID: 4, Point: mover, Missed: 2}}},
	}
}

func written(t *testing.T, format string, weights bool, frames ...*engine.Frame) string {
	t.Helper()
	var out strings.Builder
	w := New(format, &out, weights)
	for _, f := range frames {
		if err := w.Write(f); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Finish(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func decode(t *testing.T, text string) (value any) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return value
}

const (
	wantSignals    = `[{"at":-12.346,"power_db":20,"fit":0.9,"aliases":[48]}]`
	wantDetections = `[{"cell":7,"snr_db":20,"over_background_db":0,"doppler_hz":-100,"doppler_bin":-2,"range_m":1.25,"speed_mps":-0.5,"azimuth_deg":20},` +
		`{"cell":9,"snr_db":15,"over_background_db":0,"doppler_hz":0,"doppler_bin":0,"range_m":null,"speed_mps":null,"azimuth_deg":null,"filter":"auto"}]`
	wantTracks = `[{"id":4,"range_m":1.25,"speed_mps":-0.5,"azimuth_deg":20,"missed":2}]`
)

func TestJSONLines(t *testing.T) {
	line := decode(t, written(t, "jsonl", true, sampleFrame(5, 3)))
	for path, want := range map[string]string{
		"schema": `1`, "dwell": `5`, "time": `"2026-01-02T02:04:05Z"`, "optimum_db": `null`, "peaks": `[-12.346]`,
		"signals": wantSignals, "channels": `[0,1,3]`, "detections": wantDetections, "detector_filter": `"rsmi-opt"`, "tracks": wantTracks,
		"health":               `[{"code":"clipping","channel":3,"message":"lower the gain"}]`,
		"filters.auto.weights": `[[1,0],[0,-0.5],[0.25,0]]`, "filters.auto.sinr_uncertain": `"a reason"`,
		"filters.auto.visibility_db": `null`, "filters.auto.compute_ms": `2`,
		"filters.smi.sinr_db": `null`, "filters.smi.compute_ms": `null`, "filters.smi.failure": `"too few"`,
	} {
		got, found := line, false
		for name := range strings.SplitSeq(path, ".") {
			got, found = got.(map[string]any)[name]
		}
		if !found || !reflect.DeepEqual(got, decode(t, want)) {
			t.Errorf("%s is %v, want %s", path, got, want)
		}
	}
}

func TestCSV(t *testing.T) {
	for _, weights := range []bool{false, true} {
		rows := testkit.Must(csv.NewReader(strings.NewReader(written(t, "csv", weights, sampleFrame(0, 3), sampleFrame(1, 4)))).ReadAll())
		if len(rows) != 5 {
			t.Fatalf("%d rows, want a header and four", len(rows))
		}
		want := map[string][2]string{
			"filter": {"auto", "smi"}, "sinr_db": {"3", ""}, "visibility_db": {"", "0"}, "health": {"clipping:3", "clipping:3"},
			"peaks": {"[-12.346]", "[-12.346]"}, "signals": {wantSignals, wantSignals}, "channels": {"[0,1,3]", "[0,1,3]"},
			"detections": {wantDetections, ""}, "detector_filter": {"rsmi-opt", ""}, "sinr_uncertain": {"a reason", ""}, "tracks": {wantTracks, ""},
		}
		if weights {
			want["weights"] = [2]string{"[[1,0],[0,-0.5],[0.25,0]]", ""}
		}
		for i, column := range rows[0] {
			if cells, checked := want[column]; checked && cells != [2]string{rows[1][i], rows[2][i]} {
				t.Errorf("%s is %q and %q, want %q", column, rows[1][i], rows[2][i], cells)
			}
			delete(want, column)
		}
		if len(want) > 0 {
			t.Errorf("no columns for %v", want)
		}
	}
}

func TestTable(t *testing.T) {
	got := strings.Join(strings.Fields(written(t, "table", true, sampleFrame(0, 0), sampleFrame(1, 10), sampleFrame(2, 20))), " ")
	for _, want := range []string{
		"1 -12.3 3.0 ?10.0 40.0 - - clipping:3",
		"channel of each weight: [0 1 3]",
		"-100.0 Hz, bin -2, 1.25 m, -0.50 m/s, 20.0°, by rsmi-opt cell 9",
		"track 4: 1.25 m, -0.50 m/s, 20.0°, not seen for 2 dwells",
		// The mean is of 1, 10 and 100, and the median suppression that of 30, 40 and 50 dB.
		"auto ?15.68 - 40.00",
		"auto's SINR is uncertain in 3 dwells: a reason",
		"smi gave no weights in 3 dwells: too few",
		"clipping:3 in 3 dwells: lower the gain",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
	if count := strings.Count(got, "? marks an uncertain SINR: a reason"); count != 1 {
		t.Errorf("the mark is explained %d times", count)
	}
}

func TestAnEmptyRunWritesNothing(t *testing.T) {
	for _, format := range Formats() {
		if got := written(t, format, true); got != "" {
			t.Errorf("%s: %q", format, got)
		}
	}
}

func TestMedian(t *testing.T) {
	m := median{}
	for _, db := range []float64{4, math.NaN(), -1, 100, 2} {
		m.add(db)
	}
	if got := m.value(); got != 3 || !math.IsNaN(median{}.value()) {
		t.Errorf("the median is %g, want 3", got)
	}
}
