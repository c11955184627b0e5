package engine

import (
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/catalog"
)

// analysed returns the frame of a dwell, with its spectra.
func analysed(t *testing.T, dwell int, name string, pairs ...string) *Frame {
	t.Helper()
	e := open(t, name, pairs...)
	NewLoop(e).Analyse()
	for range dwell {
		next(t, e)
	}
	return next(t, e)
}

// emitter is a row of testdata/band.py's answer. LevelDB is over the noise in its width.
type emitter struct{ Offset, Width, Azimuth, LevelDB float64 }

func TestStationsOfBandsFromNumPy(t *testing.T) {
	if testing.Short() {
		t.Skip("runs NumPy")
	}
	const bands = 12
	folder := t.TempDir()
	var truths [bands][]emitter
	answer := testkit.Must(exec.CommandContext(t.Context(), testkit.Python(t, "numpy"), "testdata/band.py", folder, fmt.Sprint(bands)).Output())
	testkit.Must(0, json.Unmarshal(answer, &truths))
	var count, missed, extra int
	var worst emitter
	for i, truth := range truths {
		scan := analysed(t, 0, filepath.Join(folder, fmt.Sprint(i, ".npy")), "filters=rsmi-fixed",
			"array.radius=3.6m", "array.carrier=25MHz", "input.sample_rate=2.4MHz", "dwell.snapshots=65536").Spectra.Band
		found := slices.DeleteFunc(slices.Clone(scan.Stations), func(s Station) bool { return s.DC })
		if len(found) != len(scan.Stations)-1 {
			t.Errorf("band %d: want one line of DC in %+v", i, scan.Stations)
		}
		for _, want := range truth {
			turn := func(s Station) float64 { return math.Abs(math.Remainder(s.Azimuth-want.Azimuth, 360)) }
			k := slices.IndexFunc(found, func(s Station) bool { return turn(s) < 8 && math.Abs(s.Offset-want.Offset) < want.Width/2 })
			count++
			if k < 0 {
				t.Logf("band %d: %+v is not in %+v", i, want, found)
				missed++
				continue
			}
			got := found[k]
			worst = emitter{max(worst.Offset, math.Abs(got.Offset-want.Offset)), max(worst.Width, math.Abs(got.Width-want.Width)),
				max(worst.Azimuth, turn(got)), max(worst.LevelDB, math.Abs(got.LevelDB-want.LevelDB))}
			found = slices.Delete(found, k, k+1)
		}
		extra += len(found)
	}
	t.Logf("of %d stations %d are missed, and %d invented; the worst errors are %+.1f", count, missed, extra, worst)
	if missed+extra > 0 || worst.Offset > 2500 || worst.Width > 4000 || worst.LevelDB > 2.5 {
		t.Fail()
	}
}

func TestShortDwellsArePooled(t *testing.T) {
	testkit.Slow(t)
	long := draw("scene.interferers=none", "array.elements=4", "dwell.snapshots=20000",
		"scene.stations=offset=50k, width=0, azimuth=20; offset=53k, width=0, azimuth=20")
	got := analysed(t, 150, fileOf(t, long.Snapshots), "input.sample_rate=500kHz", "dwell.snapshots=128", "filters=rsmi-fixed").Spectra.Band.Stations
	got = slices.DeleteFunc(slices.Clone(got), func(s Station) bool { return s.Age > 0 })
	if len(got) != 2 || math.Abs(got[0].Offset-50e3) > 50 || math.Abs(got[1].Offset-53e3) > 50 {
		t.Errorf("two tones within a bin of one dwell give %+v", got)
	}
}

func TestNoiseHoldsNoStation(t *testing.T) {
	testkit.Slow(t)
	for _, size := range []string{"256", "1000", "20000"} {
		for _, elements := range []string{"2", "5", "40"} {
			scan := analysed(t, 0, "", "scene.interferers=none", "scene.noise_db=2,-2", "input.sample_rate=1MHz", "filters=rsmi-fixed",
				"dwell.snapshots="+size, "array.elements="+elements).Spectra.Band
			if len(scan.Stations) > 0 {
				t.Errorf("%s snapshots of %s elements: %+v", size, elements, scan.Stations)
			}
		}
	}
}

var twoStations = []string{"scene.interferers=none", "array.elements=4", "scene.sample_rate=40kHz", "filters=rsmi-opt", "look.azimuth=20",
	"scene.stations=offset=-9k, width=2k, azimuth=20, snr_db=0; offset=8k, width=4k, azimuth=-30, snr_db=30, duty=0.1, period=4"}

func TestAQuietStationStaysListedForAWhile(t *testing.T) {
	testkit.Slow(t)
	e := open(t, "", slices.Concat(twoStations, []string{"scene.sample_rate=81920"})...)
	release := NewLoop(e).Analyse()
	next(t, e)
	for dwell := 1; dwell < 19; dwell++ {
		switch got := next(t, e).Spectra.Band.Stations; {
		case got[0].Age != 0:
			t.Fatalf("dwell %d: the steady station is %+v", dwell, got[0])
		case dwell <= 16 && (len(got) != 2 || got[1].Age != dwell-1), dwell > 16 && len(got) != 1:
			t.Fatalf("dwell %d lists %+v", dwell, got)
		}
	}
	release()
	if next(t, e).Spectra != nil {
		t.Error("spectra are made for nobody")
	}
}

func TestTheSpectrumAfterTheFilterLacksTheInterferer(t *testing.T) {
	for _, subBands := range []string{"1", "32"} {
		beam := analysed(t, 0, "", slices.Concat(twoStations, []string{"band.subbands=" + subBands})...).Spectra.Beam
		at := func(s PowerSpectrum, offset float64) float64 { return s.DB[int(math.Round((offset-s.First)/s.Step))] }
		// The stations fill a twentieth and a tenth of the stream, and four elements take 6 dB from the noise.
		after := beam.After["rsmi-opt"]
		got := []float64{at(beam.Before, -9000), at(after, -9000), at(beam.Before, 8000), at(after, 8000), at(beam.Before, 0), at(after, 0)}
		if want := []float64{13, 13, 40, -5, 0, -6}; !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 2.5 }) {
			t.Errorf("%s sub-bands: the levels are %.1f, want %g", subBands, got, want)
		}
	}
}

func TestAScanSaysWhatItLacks(t *testing.T) {
	for want, pairs := range map[string][]string{
		"give --sample-rate": nil, "give --snapshots": {"input.sample_rate=1MHz"}, "pulses or range cells": {"domain=time"},
	} {
		if s := analysed(t, 0, "", pairs...).Spectra; s.Band != nil || !strings.Contains(s.NoBand, want) {
			t.Errorf("%v: %+v", pairs, s)
		}
	}
}

func TestBadSamplesDoNotSpoilAScan(t *testing.T) {
	x := draw(twoStations...).Snapshots
	x.At(4000)[1] = cmplx.NaN()
	if got := analysed(t, 0, fileOf(t, x), "input.sample_rate=40kHz", "dwell.snapshots=8000").Spectra.Band.Stations; len(got) != 2 {
		t.Errorf("%+v", got)
	}
	clear(x.Data)
	if s := analysed(t, 0, fileOf(t, x), "input.sample_rate=40kHz").Spectra; s.Band != nil {
		t.Errorf("silence gives %+v", s.Band.Stations)
	}
}

func TestColumnsKeepANarrowPeak(t *testing.T) {
	s := PowerSpectrum{First: -50, Step: 1, DB: make([]float64, 100)}
	s.DB[73] = 9
	for count := 2; count < 400; count++ {
		if levels := s.Columns(radar.Window{Low: -50, High: 49, Count: count}); slices.Max(levels) != 9 {
			t.Fatalf("%d columns: %v", count, levels)
		}
	}
}

func BenchmarkBandScan(b *testing.B) {
	e := testkit.Must(New(testkit.Must(catalog.Open("")), testkit.Must(presets.Stack{}.WithPreset("air"))))
	f := testkit.Must(e.Next(b.Context()))
	for b.Loop() {
		e.analyser.spectra(f, e.last, &e.processor, false)
	}
}
