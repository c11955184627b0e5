package watch

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/record"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/source"
	"beamtop/source/catalog"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

// rig is a station whose clock and frames the test supplies.
type rig struct {
	*Station
	clock time.Time
	shown engine.State
	dwell int
}

func settingsOf(pairs ...string) *presets.Settings {
	chosen := presets.Values{"filters": "frost"}
	for _, pair := range pairs {
		key, value, _ := strings.Cut(pair, "=")
		chosen = testkit.Must(chosen.With(key, value))
	}
	return testkit.Must(presets.Resolve(chosen))
}

func newRig(t *testing.T, folder string, pairs ...string) *rig {
	t.Helper()
	r := &rig{clock: noon, shown: engine.State{Mode: engine.Running, Class: catalog.Live, Settings: settingsOf(pairs...)}}
	r.Station = testkit.Must(OpenWithClock(folder, func() *engine.State { return &r.shown }, nil, func() time.Time { return r.clock }))
	t.Cleanup(func() { _ = r.Close() })
	return r
}

func (r *rig) frame(sinr float64, codes ...health.Code) *engine.Frame {
	r.dwell++
	f := &engine.Frame{Dwell: r.dwell, Settings: r.shown.Settings, OptimumDB: math.NaN(), Filters: []engine.Figures{{Name: "frost", SINRDB: sinr}}}
	for _, code := range codes {
		f.Health = append(f.Health, health.Finding{Code: code, Message: "why"})
	}
	return f
}

func (r *rig) wait(seconds int) {
	for range seconds {
		r.clock = r.clock.Add(time.Second)
		r.tick()
	}
}

// feed gives a dwell a second.
func (r *rig) feed(sinrs ...float64) {
	for _, sinr := range sinrs {
		r.Observe(nil, r.frame(sinr))
		r.wait(1)
	}
}

func (r *rig) wantStory(t *testing.T, want ...string) {
	t.Helper()
	var got []string
	for _, e := range slices.Backward(r.Events()) {
		got = append(got, strings.TrimSpace(fmt.Sprint(e.Time.Sub(noon).Seconds(), " ", e.Kind, " ", e.Alarm, " ", e.Who)))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestLowSINRHasHoldAndHysteresis(t *testing.T) {
	r := newRig(t, "", "alarm.sinr_db=10", "alarm.hold=2", "alarm.clear=1")
	r.feed(20, 4, 4, 10, 4, 4, 4)
	r.Acknowledge("desk", lowSINR)
	r.Acknowledge("other", lowSINR)
	r.feed(10.5, 10.5, 10.5, 11, 9, 11, 11)
	r.feed(math.NaN(), math.Inf(-1), math.NaN())
	r.wantStory(t, "6 raised low-sinr", "7 acknowledged low-sinr desk", "13 cleared low-sinr", "16 raised low-sinr")
	if a := r.Alarms(); len(a) != 1 || !a[0].Raised || a[0].AcknowledgedBy != "" || !strings.Contains(a[0].Message, "no SINR") {
		t.Errorf("%+v", a)
	}
}

func TestALowerBoundRaisesNothing(t *testing.T) {
	r := newRig(t, "", "alarm.sinr_db=10", "alarm.hold=0")
	f := r.frame(4)
	f.Filters[0].AtLeast = true
	r.Observe(nil, f)
	r.wantStory(t)
}

func TestOnlyChosenFindingsRaise(t *testing.T) {
	for list, want := range map[string][]string{
		"none": nil, "faults": {"0 raised dead-channel"}, "clipping, grating-lobes": {"0 raised grating-lobes"},
	} {
		r := newRig(t, "", "alarm.health="+list, "alarm.hold=0")
		r.Observe(nil, r.frame(20, health.DeadChannel, health.GratingLobes))
		r.wantStory(t, want...)
	}
}

func TestEveryFindingCanRaise(t *testing.T) {
	for _, code := range health.Codes() {
		list := string(code)
		if code.IsFault() {
			list = "faults"
		}
		r := newRig(t, "", "alarm.health="+list, "alarm.hold=0")
		r.Observe(nil, r.frame(20, code))
		r.wantStory(t, "0 raised "+string(code))
	}
}

func TestSilenceRaisesAndProvesNothingElse(t *testing.T) {
	r := newRig(t, "", "alarm.no_dwells=10 s", "alarm.health=no-data", "alarm.sinr_db=10", "alarm.clear=1")
	r.feed(4)
	r.shown.Mode, r.shown.Status.State = engine.Disconnected, source.Disconnected
	r.wait(19)
	r.shown.Mode, r.shown.Status = engine.Running, source.Status{}
	r.feed(4, 20)
	r.wantStory(t, "4 raised no-data", "10 raised no-dwells", "21 cleared no-dwells", "21 cleared no-data")
}

func TestAHeldDwellIsNotNews(t *testing.T) {
	r := newRig(t, "", "alarm.no_dwells=3")
	f := r.frame(20)
	for r.shown.Held = true; r.clock.Sub(noon) < 5*time.Second; r.wait(1) {
		r.Observe(nil, f)
	}
	if r.Trend(r.clock.Add(-time.Second), time.Second, 1)[0].Trace("frost").SINR.Known {
		t.Error("the held figures went into the trend")
	}
	r.shown.Settings = settingsOf()
	r.wait(1)
	r.wantStory(t, "3 raised no-dwells", "6 cleared no-dwells")
}

// recordingRig returns a rig with a recorder, and a function that gives both a second's dwell of a scene.
func recordingRig(t *testing.T, pairs ...string) (*rig, func(sinr float64)) {
	t.Helper()
	r := newRig(t, t.TempDir(), append(pairs, "alarm.sinr_db=10", "alarm.hold=0", "alarm.clear=0", "alarm.record=3")...)
	r.recorder = record.New(record.Options{LeadIn: time.Hour})
	e := testkit.Must(engine.New(testkit.Must(catalog.Open("")), presets.Values{"filters": "frost", "dwell.snapshots": "64"}.Stack()))
	e.Tap = r.recorder.Observe
	return r, func(sinr float64) {
		testkit.Must(e.Next(context.Background()))
		r.feed(sinr)
	}
}

func (r *rig) recordings() int {
	return len(testkit.Must(filepath.Glob(filepath.Join(r.folder, "recordings", "*.sigmf-meta"))))
}

func TestAnAlarmRecordsTheTimeBeforeAndStops(t *testing.T) {
	r, step := recordingRig(t)
	for _, sinr := range []float64{20, 20, 4, 4, 4, 4, 4, 4} {
		step(sinr)
	}
	if s := r.recorder.Status(); s.Recording || s.Dwells != 6 || r.recordings() != 1 {
		t.Errorf("want the 3 dwells up to the alarm and 3 after, got %+v", s)
	}
}

func TestAFlappingAlarmRecordsOnceAMinute(t *testing.T) {
	r, step := recordingRig(t)
	for second := range 150 {
		step(float64(second%2) * 20)
	}
	if got := r.recordings(); got != 3 {
		t.Errorf("%d recordings in 150 s", got)
	}
}

func TestRecordingsOfAnEarlierRunCountTowardsTheLimit(t *testing.T) {
	r, step := recordingRig(t, "alarm.record_limit_mb=1")
	if err := os.WriteFile(testkit.Must(r.recordingPath())+".sigmf-data", make([]byte, 1e6), 0o600); err != nil {
		t.Fatal(err)
	}
	step(4)
	if r.recorder.Status().Recording || !strings.Contains(r.Events()[0].Text, "alarm.record_limit_mb is reached") {
		t.Errorf("%+v", r.Events())
	}
}

func TestARecordingByHandIsLeftAlone(t *testing.T) {
	r, step := recordingRig(t)
	step(4)
	if r.recorder.Stop() != nil || r.recorder.Start(filepath.Join(r.folder, "by-hand")) != nil {
		t.Fatal("cannot record by hand")
	}
	for range 5 {
		step(4)
	}
	if !r.recorder.Status().Recording || r.recorder.Stop() != nil {
		t.Error("the alarm stopped it")
	}
}
