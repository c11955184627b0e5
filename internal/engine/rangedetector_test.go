package engine

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/stage"
)

// noiseCells returns a dwell of unit noise, with cells varying fastest.
func noiseCells(rng *rand.Rand, n, cells, looks int) *radar.Dwell {
	d := &radar.Dwell{Training: cells * looks / 2}
	d.Resize(n, cells*looks)
	for i := range d.Data {
		d.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2
	}
	for i := range d.Len() {
		d.Cells = append(d.Cells, i%cells)
	}
	return d
}

func processCells(p *processor, s *presets.Settings, d *radar.Dwell) *Frame {
	layout := testkit.Must(s.LayoutOf(d.N, d.Pulses, 0))
	if p.fitted.settings == s {
		layout = p.layout
	}
	return p.process(job{Dwell: &presets.Dwell{Dwell: d, Layout: layout, Settings: s, Report: stage.Report{Received: d, Channels: layout.Channels}}})
}

func TestFalseAlarmRateThroughTheEngine(t *testing.T) {
	testkit.Slow(t)
	const n, cells, dwells = 8, 256, 50
	for _, c := range []struct {
		filter, method, training string
		looks                    int
	}{
		{"rsmi-opt", "ca", "", 1}, {"rsmi-opt", "os", "", 1}, {"rsmi-opt", "map", "", 1},
		{"rsmi-opt", "os", "", 4}, {"rsmi-fixed", "ca", "24", 1}, {"frost", "os", "", 1},
	} {
		s := testkit.Must(presets.Resolve(presets.Values{
			"domain": "time", "look.doppler": "2500", "filters": c.filter, "detect.method": c.method, "detect.pfa": "1e-3", "dwell.training": c.training,
		}))
		rng, p, alarms := rand.New(rand.NewPCG(3, 4)), new(processor), 0
		for range dwells {
			d := noiseCells(rng, n, cells, c.looks)
			if s.Training > 0 {
				d.Training = s.Training
			}
			alarms += len(processCells(p, s, d).Range.Detections)
		}
		rate := float64(alarms) / (n * cells * dwells)
		t.Logf("%v: %.2e", c, rate)
		if rate > 1.5e-3 || rate < 1e-3/1.5 {
			t.Errorf("%v: the false-alarm rate is %g, want 1e-3", c, rate)
		}
	}
}

func TestAStrongTargetIsOneDetectionAtFullStrength(t *testing.T) {
	const n, cell, amplitude = 16, 77, 300
	for _, doppler := range []float64{4000, -6250, -5700, 9900} {
		d := noiseCells(rand.New(rand.NewPCG(5, 6)), n, 200, 1)
		cmat.Axpy(d.At(cell), amplitude, radar.Temporal(n, 20e3).Steer(nil, radar.Direction{Doppler: doppler}))
		v := processCells(new(processor), testkit.Must(presets.Resolve(presets.Values{"domain": "time"})), d).Range
		if len(v.Detections) != 1 || v.Detections[0].Cell != cell || math.Abs(math.Remainder(v.Detections[0].Doppler-doppler, 20e3)) > 625 {
			t.Fatalf("%g Hz: detections %v", doppler, v.Detections)
		}
		if want := radar.DB(n * amplitude * amplitude); doppler == 4000 && max(math.Abs(v.After[cell]-want), math.Abs(v.Detections[0].SNRDB-want)) > 1 {
			t.Errorf("the target reads %.1f dB at the look, want %.1f", v.After[cell], want)
		}
		if !slices.IsSorted(v.Dopplers) || !slices.Contains(v.Dopplers, 4000) || len(v.Dopplers) != n+1 {
			t.Errorf("Dopplers %v", v.Dopplers)
		}
	}
}

func TestDetectionLeavesAStatefulFilterAlone(t *testing.T) {
	s := testkit.Must(presets.Resolve(presets.Values{"domain": "time", "filters": "frost"}))
	rng, with, without := rand.New(rand.NewPCG(7, 8)), new(processor), new(processor)
	for range 3 {
		d := noiseCells(rng, 8, 40, 1)
		got := processCells(with, s, d).Filters[0].Weights
		d.Cells = nil
		if f := processCells(without, s, d); f.Range != nil || !slices.Equal(got, f.Filters[0].Weights) {
			t.Fatal("range cells changed the filter's weights, or there is a view without them")
		}
	}
}

func TestOddDwellsHaveNoDetections(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	silent, spoilt := noiseCells(rng, 4, 20, 1), noiseCells(rng, 4, 20, 1)
	clear(silent.Data)
	cmat.Scale(spoilt.Data, cmplx.NaN())
	for _, method := range []string{"ca", "os", "map"} {
		s, p := testkit.Must(presets.Resolve(presets.Values{"domain": "time", "detect.method": method})), new(processor)
		for i, d := range []*radar.Dwell{silent, noiseCells(rng, 4, 1, 8), spoilt, noiseCells(rng, 4, 3, 2), silent} {
			if v := processCells(p, s, d).Range; v == nil || v.Detections == nil || len(v.Detections) > 0 {
				t.Errorf("%s, dwell %d: %+v", method, i, v)
			}
		}
	}
}

// A tone 30 dB over the noise and far from the look is removed at no cost, so the attenuation is 30 dB.
func TestClutterFigures(t *testing.T) {
	const n = 16
	rng := rand.New(rand.NewPCG(13, 14))
	d := noiseCells(rng, n, 4096, 1)
	for i := range d.Len() {
		cmat.Axpy(d.At(i), cmplx.Rect(math.Sqrt(999), 2*math.Pi*rng.Float64()), radar.Temporal(n, 1).Steer(nil, radar.Direction{}))
	}
	d.Cells = nil
	s := testkit.Must(presets.Resolve(presets.Values{"domain": "time", "filters": "rsmi-opt", "look.doppler": "5000", "detect.method": "ca"}))
	g, needed := processCells(new(processor), s, d).Filters[0], radar.DB(32*(math.Pow(1e6, 1.0/32)-1)-1)
	for i, gap := range []float64{g.ClutterAttenuationDB - 30, g.ImprovementDB - 30 - radar.DB(n), g.ImprovementDB - needed - g.VisibilityDB} {
		if !(math.Abs(gap) < 0.3) {
			t.Errorf("figure %d is off by %.2f dB", i, gap)
		}
	}
}
