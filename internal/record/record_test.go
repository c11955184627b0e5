package record

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
	"beamtop/source/sigmf"
)

var epoch = time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)

// step is a dwell, and the settings in force for it.
type step struct {
	radar.Dwell
	settings map[string]string
}

// script is a source that gives its steps.
type script struct {
	steps []step
	next  int
}

func (s *script) Next(context.Context, *source.Options) (*radar.Dwell, error) {
	if s.next == len(s.steps) {
		return nil, io.EOF
	}
	s.next++
	return new(s.steps[s.next-1].Dwell), nil
}

func (s *script) Metadata() map[string]string { return s.steps[max(s.next-1, 0)].settings }
func (s *script) Status() source.Status       { return source.Status{} }
func (s *script) Close() error                { return nil }

// steady returns dwells of three channels whose samples fit cf32.
func steady(count int) []step {
	random, steps := rand.New(rand.NewPCG(1, 2)), make([]step, count)
	for i := range steps {
		steps[i] = step{radar.Dwell{Training: 5, Carrier: 435e6, SampleRate: 1000}, map[string]string{"array.radius": "0.2 m"}}
		steps[i].Resize(3, 8)
		for k := range steps[i].Data {
			steps[i].Data[k] = complex(float64(random.IntN(2001)-1000), float64(random.IntN(2001)-1000)) / 1024
		}
	}
	return steps
}

const dwellBytes = 3 * 8 * 8

// eventful returns dwells in which everything that can change within a file does.
func eventful() []step {
	steps := steady(9)
	for i := range steps {
		s := &steps[i]
		s.Time, s.FullScale, s.Gains = epoch.Add(time.Duration(8*i)*time.Millisecond), 1, []float64{20, 20, 21}
		if i >= 2 {
			s.settings["look.azimuth"], s.settings["input.calibration"] = "25", "0: 0 dB 0 deg; 1: 1.5 dB 20 deg; 2: -1 dB 7 deg"
		}
		if i >= 4 {
			s.Tuning, s.Carrier, s.Time = 1, 700e6, s.Time.Add(time.Minute)
		}
		if i >= 7 {
			s.Tuning, s.Snapshots, s.Training = 2, s.Slice(0, 6), 4
		}
	}
	steps[5].Clipped = 2
	steps[8].Time = steps[7].Time.Add(106 * time.Millisecond)
	steps[8].Gaps = []radar.Gap{{At: 0, Missing: 100, Cause: "on the way"}, {At: 3, Cause: "link down"}}
	return steps
}

// seen is what a run gave for one dwell.
type seen struct {
	raw     radar.Dwell
	weights [][]complex128
}

func run(t *testing.T, opened *catalog.Opened, tap func(*radar.Dwell, *engine.Frame)) (all []seen) {
	t.Helper()
	defer opened.Close()
	e := testkit.Must(engine.New(opened, presets.Stack{}))
	e.Tap = func(raw *radar.Dwell, f *engine.Frame) {
		s := seen{raw: *raw}
		s.raw.Data = slices.Clone(raw.Data)
		for _, g := range f.Filters {
			s.weights = append(s.weights, g.Weights)
			if g.Weights == nil {
				t.Errorf("%s failed: %s", g.Name, g.Failure)
			}
		}
		all = append(all, s)
		tap(raw, f)
	}
	for {
		if _, err := e.Next(t.Context()); errors.Is(err, io.EOF) {
			return all
		} else if err != nil {
			t.Fatal(err)
		}
	}
}

func feed(t *testing.T, steps []step, tap func(*radar.Dwell, *engine.Frame)) []seen {
	return run(t, &catalog.Opened{Source: &script{steps: steps}, Class: catalog.File}, tap)
}

func replay(t *testing.T, path string) []seen {
	return run(t, testkit.Must(catalog.Open(path)), func(*radar.Dwell, *engine.Frame) {})
}

func record(t *testing.T, r *Recorder, path string, steps []step) ([]seen, error) {
	t.Helper()
	if err := r.Start(path); err != nil {
		return nil, err
	}
	live := feed(t, steps, r.Observe)
	return live, r.Stop()
}

func wantSame(t *testing.T, got, want []seen) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d dwells replay, want %d", len(got), len(want))
	}
	for i := range got {
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Fatalf("dwell %d replays as\n%v\nwant\n%v", i, got[i], want[i])
		}
	}
}

func TestReplayIsExact(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	live := testkit.Must(record(t, New(Options{}), path+".sigmf", eventful()))
	wantSame(t, replay(t, path), live)

	var written struct {
		Global      map[string]any
		Annotations []annotation
	}
	if err := json.Unmarshal(testkit.Must(os.ReadFile(metaPath(path))), &written); err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(written.Global["core:datatype"], written.Global["core:extensions"])
	for _, a := range written.Annotations {
		got += fmt.Sprintf(" %s@%d", a.Label, a.Start)
	}
	if want := "cf32_le[map[name:beamtop optional:true version:1.2.0] map[name:spatial optional:true version:1.1.0]]" +
		" settings@16 retune@32 retune@56 gap@62 gap@65"; got != want {
		t.Errorf("the metadata has %s, want %s", got, want)
	}
}

func TestVersion1StillReplays(t *testing.T) {
	wantSame(t, replay(t, "testdata/version1"), feed(t, eventful(), func(*radar.Dwell, *engine.Frame) {}))
}

func TestRandomChangesReplay(t *testing.T) {
	testkit.Slow(t)
	for seed := range uint64(10) {
		random, steps := rand.New(rand.NewPCG(seed, 0)), steady(30)
		steps[0].Data[0] = complex(1/float64(seed%2+2), 0) // a third needs cf64
		for i := 1; i < len(steps); i++ {
			s, before := &steps[i], &steps[i-1]
			s.Tuning, s.settings = before.Tuning, before.settings
			switch random.IntN(8) {
			case 0:
				s.Tuning++
			case 1:
				s.settings = map[string]string{"look.azimuth": fmt.Sprint(random.IntN(60)), "lms.step": "0.1"}
			case 2:
				s.Snapshots, s.Training = s.Slice(0, 5+random.IntN(3)), 1+random.IntN(5)
			case 3:
				s.Gaps = []radar.Gap{{At: random.IntN(8), Missing: random.Int64N(3), Cause: "lost"}}
			case 4:
				s.settings = map[string]string{"input.drop": "1", "input.conjugate": "true", "array.spacing": "30 cm"}
			}
		}
		path := filepath.Join(t.TempDir(), "x")
		live := testkit.Must(record(t, New(Options{}), path, steps))
		wantSame(t, replay(t, path), live)
	}
}

func TestEveryCutOfTheSamplesReplays(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	live := testkit.Must(record(t, New(Options{}), path, eventful()))
	for size := int64(7 * dwellBytes); size >= dwellBytes; size -= 37 {
		if err := os.Truncate(dataPath(path), size); err != nil {
			t.Fatal(err)
		}
		opened := testkit.Must(catalog.Open(path))
		if detail := opened.Status().Detail; strings.Contains(detail, "left out") != (size%dwellBytes > 0) {
			t.Errorf("at %d bytes the detail is %q", size, detail)
		}
		wantSame(t, run(t, opened, func(*radar.Dwell, *engine.Frame) {}), live[:size/dwellBytes])
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestFullDisk(t *testing.T) {
	path, r, room := filepath.Join(t.TempDir(), "x"), New(Options{}), 5*dwellBytes+50
	r.disk = func(file io.Writer) io.Writer {
		return writerFunc(func(p []byte) (int, error) {
			if _, err := os.Stat(metaPath(path)); err != nil {
				t.Error("samples are written before their metadata")
			}
			n, err := file.Write(p[:min(len(p), room)])
			room -= n
			if n < len(p) {
				err = &os.PathError{Op: "write", Path: path, Err: syscall.ENOSPC}
			}
			return n, err
		})
	}
	live, err := record(t, r, path, eventful())
	testkit.WantError(t, err, "is full")
	if s := r.Status(); s.Recording || s.Bytes != 5*dwellBytes || !strings.Contains(s.Stopped, "is full") {
		t.Errorf("status %+v", s)
	}
	wantSame(t, replay(t, path), live[:5])
}

// ticking returns a recorder whose clock moves a second with each dwell, and its tap.
func ticking(options Options) (*Recorder, func(*radar.Dwell, *engine.Frame)) {
	r, now := New(options), epoch
	r.now = func() time.Time { return now }
	return r, func(raw *radar.Dwell, f *engine.Frame) {
		now = now.Add(time.Second)
		r.Observe(raw, f)
	}
}

func TestLeadInAndCaps(t *testing.T) {
	for _, c := range []struct {
		options  Options
		from, to int
		stopped  string
	}{
		{Options{}, 6, 12, ""},
		{Options{LeadIn: 2500 * time.Millisecond}, 3, 12, ""},
		{Options{MaxBytes: 3*dwellBytes + 1}, 6, 9, "it reached its size limit"},
		{Options{MaxDuration: 3 * time.Second}, 6, 10, "it reached its time limit"},
	} {
		t.Chdir(t.TempDir())
		r, tap := ticking(c.options)
		live := feed(t, steady(12), func(raw *radar.Dwell, f *engine.Frame) {
			tap(raw, f)
			if f.Dwell == 5 {
				testkit.Must(0, r.Start(""))
			}
		})
		err := r.Stop()
		want := Status{
			Path: "beamtop-20260102-030411Z.sigmf-meta", Bytes: int64(c.to-c.from) * dwellBytes, Dwells: c.to - c.from,
			Duration: time.Duration(c.to-c.from-1) * time.Second, Stopped: c.stopped,
		}
		if got := r.Status(); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("status %+v, want %+v: %v", got, want, err)
		}
		if !slices.EqualFunc(replay(t, want.Path), live[c.from:c.to], func(a, b seen) bool { return reflect.DeepEqual(a.raw, b.raw) }) {
			t.Errorf("%+v: the recording is not dwells %d to %d", c.options, c.from, c.to)
		}
	}
}

func TestNewFileWhenTheSamplesChangeShape(t *testing.T) {
	path, r, steps := filepath.Join(t.TempDir(), "x"), New(Options{}), steady(6)
	steps[2].N, steps[3].N, steps[4].N, steps[5].N = 4, 4, 4, 4
	steps[4].Data[0], steps[4].Tuning, steps[5].Tuning = 0.1, 1, 1
	live := testkit.Must(record(t, r, path, steps))
	if got := r.Status().Continued; !slices.Equal(got, []string{metaPath(path + "-2"), metaPath(path + "-3")}) {
		t.Fatalf("it continues in %v", got)
	}
	wantSame(t, slices.Concat(replay(t, path), replay(t, path+"-2"), replay(t, path+"-3")), live)
	first := testkit.Must(catalog.Open(path))
	defer first.Close()
	if detail := first.Status().Detail; detail != "the recording continues in x-2" {
		t.Errorf("the detail is %q", detail)
	}
}

func TestOverwriting(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	live := testkit.Must(record(t, New(Options{}), path, steady(3)))
	testkit.WantError(t, New(Options{}).Start(dataPath(path)), "exists")
	testkit.WantError(t, New(Options{}).Start(filepath.Join(path, "y")), "no folder")
	r := New(Options{Overwrite: true})
	testkit.Must(0, r.Start(path))
	testkit.WantError(t, r.Start(path), "in progress")
	testkit.Must(0, r.Stop())
	wantSame(t, replay(t, path), live) // nothing arrived to replace it
	testkit.Must(record(t, r, path, steady(2)))
	wantSame(t, replay(t, path), live[:2])
	if left := testkit.Must(os.ReadDir(filepath.Dir(path))); len(left) != 2 {
		t.Errorf("the folder holds %v", left)
	}
}

func TestSettingsOfDataAndFiltersReplay(t *testing.T) {
	for name, want := range map[string]bool{
		"domain": true, "look.azimuth": true, "dwell.rate": true, "input.drop": true, "rsmi.start_db": true,
		"scene.seed": false, "dwell.training": false, "input.fold": false, "range.processing": false,
		"input.calibration": false, "Input.Calibration": false, "no.such": false,
	} {
		if sigmf.Replays(name) != want {
			t.Errorf("%q replays: %v, want %v", name, !want, want)
		}
	}
}

func TestNoReplayedSettingTakesAPath(t *testing.T) {
	path := testkit.WriteFile(t, "x.toml", nil)
	for _, key := range presets.Keys() {
		_, err := presets.Values{}.With(key.Name, path)
		_, absent := presets.Values{}.With(key.Name, path+"x")
		if sigmf.Replays(key.Name) && (err == nil || absent == nil || errors.Is(absent, os.ErrNotExist)) {
			t.Errorf("%s takes a path, and a recording can set it; put it under input", key.Name)
		}
	}
}
