package record

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source/sigmf"
)

// received returns dwells of 8 ms as a receiver times them, with a calibration of 2 s in the third and a loss before the fourth.
func received() []step {
	steps := steady(5)
	at := func(ms int) time.Time { return epoch.Add(time.Duration(ms) * time.Millisecond) }
	for i, ms := range [][2]int{{0, 8}, {8, 16}, {16, 2024}, {2034, 2042}, {2042, 2050}} {
		steps[i].Start, steps[i].Time, steps[i].FullScale = at(ms[0]), at(ms[1]), 1
	}
	steps[2].Gaps = []radar.Gap{{At: 3, Cause: "calibrating", Kind: radar.GapCalibration}}
	steps[3].Gaps = []radar.Gap{{Missing: 10, Cause: "lost", Kind: radar.GapUpstream}}
	return steps
}

func TestDatetimeIsThatOfACapturesFirstSample(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	live := testkit.Must(record(t, New(Options{}), path, received()))
	wantSame(t, replay(t, path), live)

	var written sigmf.Document
	testkit.Must(0, json.Unmarshal(testkit.Must(os.ReadFile(metaPath(path))), &written))
	var got []string
	for _, c := range written.Captures {
		got = append(got, c.Datetime[len("2026-01-02T03:04:"):])
	}
	if want := []string{"05Z", "05.016Z", "07.019Z", "07.034Z"}; !slices.Equal(got, want) {
		t.Errorf("the captures start at %q, want %q", got, want)
	}
}

func TestVersion12StillReplays(t *testing.T) {
	wantSame(t, replay(t, "testdata/version1.2"), feed(t, received(), func(*radar.Dwell, *engine.Frame) {}))
}

func TestGapsRecordedWithNoKindGetOneFromTheirCause(t *testing.T) {
	for cause, want := range map[string]radar.GapKind{
		"the receiver was calibrating or settling":                       radar.GapCalibration,
		"the receiver was calibrating or settling; frames lost upstream": radar.GapUpstream,
		"the receiver was calibrating or settling; a wire came loose":    "",
		"the link was down": radar.GapReconnect,
	} {
		path, steps := filepath.Join(t.TempDir(), "x"), steady(2)
		steps[1].Gaps = []radar.Gap{{Cause: cause}}
		testkit.Must(record(t, New(Options{}), path, steps))
		if got := replay(t, path)[1].raw.Gaps[0].Kind; got != want {
			t.Errorf("%q is of the kind %q, want %q", cause, got, want)
		}
	}
}
