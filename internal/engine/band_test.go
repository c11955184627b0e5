package engine

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"beamtop/internal/cmat"
	"beamtop/internal/health"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/catalog"
)

// carrierAt is an emitter whose phase wanders by some radians a sample. Its offset is in cycles a sample.
type carrierAt struct{ offset, wander, azimuth, db float64 }

// onAir returns what a circle of five elements hears of some emitters, over noise of power 1.
func onAir(count int, emitters ...carrierAt) radar.Snapshots {
	rng, m := rand.New(rand.NewPCG(1, 2)), radar.Spatial(radar.Circle(5, 0.3))
	x := radar.Snapshots{N: 5, Data: make([]complex128, 5*count)}
	for i := range x.Data {
		x.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2
	}
	for _, e := range emitters {
		steering, phase := m.Steer(nil, radar.Direction{Azimuth: e.azimuth}), 0.0
		for k := range count {
			phase += 2*math.Pi*e.offset + e.wander*rng.NormFloat64()
			cmat.Axpy(x.At(k), cmplx.Rect(math.Pow(10, e.db/20), phase), steering)
		}
	}
	return x
}

func TestABusyStreamIsCrowdedUntilABandIsChosen(t *testing.T) {
	testkit.Slow(t)
	for _, band := range []bool{false, true} {
		chosen := testkit.Must(values("filters=rsmi-opt", "dwell.rate=20").WithPreset("air"))
		if !band {
			chosen = testkit.Must(testkit.Must(chosen.With(presets.FlagLayer, "band.width", "default")).With(presets.FlagLayer, "band.offset", "default"))
		}
		e := testkit.Must(New(testkit.Must(catalog.Open("")), chosen))
		for range 3 {
			f := next(t, e)
			if doubt := f.Filters[0].Uncertain; has(f, health.Crowded) == band || f.Noise.Rough == band || (doubt == "") != band {
				t.Errorf("band %v: the findings are %v, the noise %+v and the doubt %q", band, f.Health, f.Noise, doubt)
			}
		}
	}
}

// BenchmarkKrakenBand cuts 25 kHz from a file at a KrakenSDR's full rate, and runs five filters and the beam on it. The file takes 1 GB.
func BenchmarkKrakenBand(b *testing.B) {
	const rate, seconds = 2_400_000, 10
	x := onAir(rate/2, carrierAt{0.125, 0.01, 40, 0}, carrierAt{0.126, 0.02, -75, 25}, carrierAt{-0.2, 0.01, 10, 30}, carrierAt{0.3, 0.01, 120, 30})
	narrow := make([]complex64, len(x.Data))
	for i, z := range x.Data {
		narrow[i] = complex64(z)
	}
	file, half := testkit.Must(os.Create(filepath.Join(b.TempDir(), "band.cf32"))), testkit.Must(binary.Append(nil, binary.LittleEndian, narrow))
	for range 2 * seconds {
		testkit.Must(file.Write(half))
	}
	testkit.Must(0, file.Close())
	opened := testkit.Must(catalog.Open(file.Name()))
	defer opened.Close()
	e := testkit.Must(New(opened, values("array.radius=0.3 lambda", "look.azimuth=40", "array.elements=5", "input.datatype=cf32_le", "input.sample_rate=2.4 MHz",
		"band.offset=300 kHz", "band.width=25 kHz", "filters=rsmi-opt,frost,quad-lms,rsmi-fixed,auto")))
	e.BeamTap = func(BeamBlock) {}
	for b.Loop() {
		var err error
		for err == nil {
			_, err = e.Next(context.Background())
		}
		if !errors.Is(err, io.EOF) {
			b.Fatal(err)
		}
		testkit.Must(0, e.seek(0))
	}
	b.ReportMetric(seconds*float64(b.N)/b.Elapsed().Seconds(), "×real-time")
}
