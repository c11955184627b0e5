package watch

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/record"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/source/catalog"
)

// recordingRig returns a rig with a recorder, and a function that gives both a second's dwell of a scene.
func recordingRig(t *testing.T, leadIn time.Duration, pairs ...string) (*rig, func(sinr float64)) {
	t.Helper()
	r := newRig(t, t.TempDir(), append([]string{"alarm.sinr_db=10", "alarm.hold=0", "alarm.clear=0", "alarm.record=3"}, pairs...)...)
	r.options.Recorder = record.New(record.Options{LeadIn: leadIn})
	e := testkit.Must(engine.New(testkit.Must(catalog.Open("")), presets.Values{"filters": "frost", "dwell.snapshots": "64"}.Stack()))
	e.Tap = r.options.Recorder.Observe
	return r, func(sinr float64) {
		testkit.Must(e.Next(context.Background()))
		r.feed(sinr)
	}
}

func (r *rig) recordings() int {
	return len(testkit.Must(filepath.Glob(filepath.Join(r.folder, "recordings", "*.sigmf-meta"))))
}

func TestAnAlarmRecordsTheTimeBeforeAndStops(t *testing.T) {
	r, step := recordingRig(t, time.Hour)
	for _, sinr := range []float64{20, 20, 4, 4, 4, 4, 4, 4} {
		step(sinr)
	}
	if s := r.options.Recorder.Status(); s.Recording || s.Dwells != 6 || r.recordings() != 1 {
		t.Errorf("want the 3 dwells up to the alarm and 3 after, got %+v", s)
	}
}

func TestAFlappingAlarmRecordsOnceAMinute(t *testing.T) {
	testkit.Slow(t)
	r, step := recordingRig(t, time.Hour)
	for second := range 150 {
		step(float64(second%2) * 20)
	}
	if got := r.recordings(); got != 3 {
		t.Errorf("%d recordings in 150 s", got)
	}
}

func TestRecordingsOfAnEarlierRunCountTowardsTheLimit(t *testing.T) {
	r, step := recordingRig(t, time.Hour, "alarm.record_limit_mb=1")
	r.store(alarmPrefix+"old", 1e6)
	step(4)
	if r.options.Recorder.Status().Recording || !strings.Contains(r.Events()[1].Text, "not started: alarm.record_limit_mb is reached") || r.Troubles()[0].Subject != Recordings {
		t.Errorf("%+v", r.Events())
	}
}

func TestARecordingByHandIsLeftAlone(t *testing.T) {
	r, step := recordingRig(t, time.Hour)
	step(4)
	if r.options.Recorder.Stop() != nil || r.options.Recorder.Start(filepath.Join(r.folder, "by-hand")) != nil {
		t.Fatal("cannot record by hand")
	}
	for range 5 {
		step(4)
	}
	if !r.options.Recorder.Status().Recording || r.options.Recorder.Stop() != nil {
		t.Error("the alarm stopped it")
	}
}

// store puts an old recording of some bytes in the folder. Each is newer than the last.
func (r *rig) store(name string, size int) {
	path, when := filepath.Join(r.recordingsFolder(), name+".sigmf-data"), noon.Add(time.Duration(len(r.stored()))*time.Second)
	testkit.Must(0, errors.Join(os.MkdirAll(r.recordingsFolder(), 0o700), os.WriteFile(path, make([]byte, size), 0o600), os.Chtimes(path, when, when)))
}

func (r *rig) stored() (names []string) {
	for _, s := range testkit.Must(record.List(r.recordingsFolder())) {
		names = append(names, strings.TrimPrefix(s.Name, alarmPrefix))
	}
	return names
}

func TestOnlyTheOldestOfAlarmsAreDeleted(t *testing.T) {
	r, step := recordingRig(t, time.Hour, "alarm.record_limit_mb=100", "alarm.delete_oldest=true")
	r.store("by-hand", 1e6)
	for _, name := range []string{"b", "a"} {
		r.store(alarmPrefix+name, 0)
	}
	// The files are sparse, and leave no room.
	for name, size := range map[string]int64{"b": 99e6, "a": 1e6} {
		path := filepath.Join(r.recordingsFolder(), alarmPrefix+name+".sigmf-data")
		when := testkit.Must(os.Stat(path)).ModTime()
		testkit.Must(0, errors.Join(os.Truncate(path, size), os.Chtimes(path, when, when)))
	}
	for range 5 {
		step(4)
	}
	if got, want := r.stored(), []string{"by-hand", "a", "20260301-120001Z-low-sinr"}; !slices.Equal(got, want) || r.Troubles() != nil {
		t.Errorf("got %q, want %q; %v", got, want, r.Troubles())
	}
}

func TestAShortLeadInStillCatchesTheOnset(t *testing.T) {
	// With no lead-in at all, a recording has only the dwells that come after it starts.
	r, step := recordingRig(t, 0, "alarm.hold=4", "alarm.record=2")
	for _, sinr := range []float64{20, 4, 4, 20} {
		step(sinr)
	}
	if r.stored() != nil {
		t.Errorf("a false start left %q", r.stored())
	}
	for range 10 {
		step(20)
	}
	for range 10 {
		step(4)
	}
	if s := r.options.Recorder.Status(); s.Recording || s.Dwells != 6 || r.recordings() != 1 {
		t.Errorf("want the 4 dwells of the hold and 2 after, got %+v", s)
	}
	r.wantStory(t, "18 raised low-sinr", "19 recording low-sinr", "21 recording low-sinr")
}

func TestSettingsThatCannotDoWhatTheyPromise(t *testing.T) {
	for words, pairs := range map[string][]string{
		"will be cut short": {"alarm.record_limit_mb=1", "alarm.record=3600"},
		"no alarm is armed": {"alarm.sinr_db=default"},
		"seldom lasts":      {"alarm.health=data-loss", "alarm.hold=1"},
		"between dwells":    {"alarm.no_dwells=0.1"},
	} {
		r, step := recordingRig(t, time.Hour, pairs...)
		r.shown.Rate = 1
		for range 8 {
			step(20)
		}
		count := 0
		for _, e := range r.Events() {
			if e.Kind == Warning && strings.Contains(e.Text, words) {
				count++
			}
		}
		if count != 1 || !strings.Contains(strings.Join(r.Warnings(), ""), words) {
			t.Errorf("%v: %q was logged %d times; the warnings are %q", pairs, words, count, r.Warnings())
		}
	}
}
