package record

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"beamtop/internal/engine"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
)

// celled returns dwells of range cells, which change on the way. In space-time they have three pulses of one channel.
func celled(domain radar.Domain) []step {
	steps := steady(3)
	for i := range steps {
		s := &steps[i]
		s.settings, s.Cells = map[string]string{"domain": string(domain)}, []int{4, 5, 4, 5, 9, 0, 9, 0}
		if domain == radar.SpaceTime {
			s.Pulses, s.Cells = 3, []int{4, 5, 6, 7, 9, 0, 1, 2}
		}
		if i == 2 {
			s.Cells = []int{0, 1, 2, 3, 4, 5, 6, 7}
		}
	}
	return steps
}

func recordSpaceTime(t *testing.T) string {
	t.Helper()
	r, path := New(Options{}), filepath.Join(t.TempDir(), "x")
	frame := &engine.Frame{Settings: testkit.Must(presets.Resolve(presets.Values{"domain": "space-time"}))}
	frame.Layout.Manifold = radar.Spatial(radar.Array{{}})
	if err := r.Start(path); err != nil {
		t.Fatal(err)
	}
	for _, s := range celled(radar.SpaceTime) {
		r.Observe(&s.Dwell, frame)
	}
	if err := r.Stop(); err != nil {
		t.Fatal(err)
	}
	return path
}

func reader(t *testing.T, path string) func(source.Options) (*radar.Dwell, error) {
	opened := testkit.Must(catalog.Open(path))
	t.Cleanup(func() { _ = opened.Close() })
	return func(o source.Options) (*radar.Dwell, error) { return opened.Next(t.Context(), &o) }
}

func TestCellsReplay(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	steps := celled(radar.Space)
	steps[0].settings["dwell.training_cells"], steps[0].Training = "4-5", 4
	steps[1].settings["dwell.training"] = "5"
	steps[2].settings["dwell.training_cells"], steps[2].Training = "0-5", 6
	live := testkit.Must(record(t, New(Options{}), path, steps))
	var splits []string
	wantSame(t, run(t, testkit.Must(catalog.Open(path)), func(_ *radar.Dwell, f *engine.Frame) {
		splits = append(splits, fmt.Sprint(f.Settings.Training, f.Settings.TrainingCells))
	}), live)
	if want := []string{"0 [4 5]", "5 []", "0 [0 1 2 3 4 5]"}; !slices.Equal(splits, want) {
		t.Errorf("the detector is told to train on %q, want %q", splits, want)
	}
}

func TestSpaceTimeReplays(t *testing.T) {
	for _, path := range []string{recordSpaceTime(t), "testdata/version1.1"} {
		next := reader(t, path)
		for i, want := range celled(radar.SpaceTime) {
			if got, err := next(source.Options{Domain: radar.SpaceTime}); err != nil || !reflect.DeepEqual(*got, want.Dwell) {
				t.Fatalf("%s: dwell %d is %+v, %v; want %+v", path, i, got, err, want.Dwell)
			}
		}
	}
}

func TestRecordedCellsCanBeChosenAgain(t *testing.T) {
	next, first := reader(t, recordSpaceTime(t)), celled(radar.SpaceTime)[0]
	for want, o := range map[string]source.Options{
		"cell 3 is not among":       {Cells: []int{3}},
		"cell 5 is not among":       {Cells: []int{4}, TrainingCells: []int{5}},
		"set domain = space-time":   {Domain: radar.Space},
		"has 3 pulses":              {Pulses: 2},
		"make dwells of 8":          {Snapshots: 4},
		"already holds range cells": {Range: source.RangeOptions{Processing: source.FFT}},
	} {
		_, err := next(o)
		testkit.WantError(t, err, want)
	}
	d := testkit.Must(next(source.Options{Cells: []int{0, 4, 9}, TrainingCells: []int{9}}))
	if !slices.Equal(d.Cells, []int{9, 4, 0}) || d.Training != 1 || !slices.Equal(d.Data, slices.Concat(first.At(4), first.At(0), first.At(5))) {
		t.Errorf("got %+v", d)
	}
}

func TestDamagedCellsAreRefused(t *testing.T) {
	path := recordSpaceTime(t)
	sound := bytes.Join(bytes.Fields(testkit.Must(os.ReadFile(metaPath(path)))), nil)
	for want, change := range map[string][2]string{
		"the cells of 9 snapshots": {"[9,1]", "[9,2]"},
		"past the limit":           {"[9,1]", "[1e12,1]"},
		"one in space-time":        {"[9,1]", "[4,1]"},
		"do not divide":            {`"pulses":3`, `"pulses":2`},
	} {
		if err := os.WriteFile(metaPath(path), bytes.Replace(sound, []byte(change[0]), []byte(change[1]), 1), 0o600); err != nil {
			t.Fatal(err)
		}
		opened, err := catalog.Open(path)
		if err == nil {
			_, err = opened.Next(t.Context(), new(source.Options))
			_ = opened.Close()
		}
		testkit.WantError(t, err, want)
	}
}
