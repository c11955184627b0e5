package render

import (
	"encoding/json"
	"encoding/xml"
	"image/png"
	"math"
	"strings"
	"testing"

	"beamtop/internal/study"
	"beamtop/internal/testkit"
)

func curve(values ...float64) *study.Result {
	s := study.Series{Name: "a <filter>"}
	for i, y := range values {
		s.Points = append(s.Points, study.Point{X: float64(i + 1), Estimate: study.Estimate{Value: y, Low: y - 0.5, High: y + 0.25, Samples: 9}})
	}
	return &study.Result{Study: "test", Title: "Title", Trials: 9, Panels: []study.Panel{{Title: "one, two", XLabel: "N", YLabel: "dB", Series: []study.Series{s}}}}
}

func written(t *testing.T, r *study.Result, format string) string {
	t.Helper()
	var b strings.Builder
	if err := Write(&b, r, format, Terminal{Columns: 60}); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestStoredFormats(t *testing.T) {
	for format, name := range map[string]string{"text": "chart.txt", "csv": "schema1.csv", "json": "schema1.json"} {
		testkit.Golden(t, "testdata/"+name, written(t, curve(1, 7.5, 4, math.NaN()), format))
	}
}

func TestAwkwardCurvesInEveryFormat(t *testing.T) {
	for _, values := range [][]float64{{3}, {2, 2}, {math.NaN(), math.NaN()}, {0, math.Inf(-1), math.NaN(), math.Inf(1), -300}} {
		r := curve(values...)
		if _, err := png.Decode(strings.NewReader(written(t, r, "png"))); err != nil {
			t.Errorf("%v: %v", values, err)
		}
		if err := xml.Unmarshal([]byte(written(t, r, "svg")), new(struct{})); err != nil || !json.Valid([]byte(written(t, r, "json"))) {
			t.Errorf("%v: bad SVG or JSON: %v", values, err)
		}
		for line := range strings.Lines(written(t, r, "text")) {
			if len([]rune(line)) > 61 || strings.Contains(line, "\x1b") || strings.Contains(line, "NaN") {
				t.Errorf("%v: %q", values, line)
			}
		}
	}
}

func TestNarrowNullKeepsItsDepth(t *testing.T) {
	for at := range 300 {
		values := make([]float64, 300)
		values[at] = -60
		p := &curve(values...).Panels[0]
		if got := columns(p, p.Series[0].Points, 50)[column(p, float64(at+1), 50)]; got != -60 {
			t.Fatalf("a null at point %d shows as %g", at, got)
		}
	}
}
