package synth

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

const stationRate = 1 << 16

// onAir returns a second of a scene, drawn in dwells of a size, from a half-wavelength pair.
func onAir(t *testing.T, size int, scene radar.Scene) radar.Snapshots {
	t.Helper()
	scene.SampleRate = stationRate
	options := &source.Options{Manifold: radar.Spatial(radar.Line(2, 0.5)), Snapshots: size, Scene: scene}
	var g Generator
	x := radar.Snapshots{N: 2}
	for x.Len() < stationRate {
		d := testkit.Must(g.Next(t.Context(), options))
		if d.Truth != nil || d.SampleRate != stationRate {
			t.Fatalf("a dwell has the truth %v and the rate %g", d.Truth, d.SampleRate)
		}
		x.Data = append(x.Data, d.Data...)
	}
	return x.Slice(0, stationRate)
}

func TestAStationKeepsToItsBandAcrossDwells(t *testing.T) {
	for _, delays := range [][]float64{nil, {0, 7}} {
		x := onAir(t, 333, radar.Scene{Delays: delays, Stations: []radar.Station{{Offset: 9000, Width: 4000, SNRDB: 80}}})
		samples := make([]complex128, x.Len())
		for i := range samples {
			samples[i] = x.At(i)[0] * cmat.Real(math.Sqrt(8.0/3)*math.Pow(math.Sin(math.Pi*float64(i)/stationRate), 2))
		}
		bins := fourier.NewCmplxFFT(stationRate).Coefficients(nil, samples) // of 1 Hz each
		powerDB := func(from, to int) float64 { return radar.DB(cmat.Energy(bins[from:to]) / stationRate / stationRate) }
		if inside, below, above := powerDB(7000, 11000), powerDB(0, 6000), powerDB(12000, stationRate); math.Abs(inside-80) > 0.4 || max(below, above) > 20 {
			t.Errorf("delays %v: %.1f dB in the station's band, %.1f dB below it and %.1f dB above", delays, inside, below, above)
		}
	}
}

func TestAStationDoesNotDependOnTheDwellSize(t *testing.T) {
	scene := radar.Scene{Stations: []radar.Station{{Offset: -5000, Width: 9000, SNRDB: 120, Duty: 0.5, Period: 0.3}, {Offset: 77, SNRDB: 120}}}
	a, b := onAir(t, 100, scene), onAir(t, 5000, scene)
	if !slices.EqualFunc(a.Data, b.Data, func(a, b complex128) bool { return cmplx.Abs(a-b) < 10 }) {
		t.Error("more than the noise differs")
	}
}

func TestAStationIsSteeredAtItsOwnFrequency(t *testing.T) {
	// At 1.5 times the carrier the pair is 0.75 wavelengths apart, so 30° makes 135°.
	x := onAir(t, 4096, radar.Scene{Carrier: 20000, Stations: []radar.Station{{Offset: 10000, Azimuth: 30, SNRDB: 100}}})
	if got := cmplx.Phase(x.At(9)[1]/x.At(9)[0]) * 180 / math.Pi; math.Abs(got-135) > 0.1 {
		t.Errorf("the phase between the elements is %.1f°", got)
	}
}

func TestAStationSendsForItsDuty(t *testing.T) {
	x := onAir(t, 4096, radar.Scene{Stations: []radar.Station{{Width: 20000, SNRDB: 30, Duty: 0.25, Period: 0.5}}})
	for eighth, want := range []float64{30, 0, 0, 0, 30, 0, 0, 0} {
		if got := radar.DB(x.Slice(eighth*stationRate/8, (eighth+1)*stationRate/8).OutputPower([]complex128{1, 0})); math.Abs(got-want) > 0.4 {
			t.Errorf("eighth %d has %.1f dB, want %g", eighth, got, want)
		}
	}
}

func TestStationsPlayInRealTimeOrAreRefused(t *testing.T) {
	o := source.Options{Manifold: radar.Spatial(radar.Line(2, 0.5)), Scene: radar.Scene{
		SampleRate: 8000, DwellRate: 4, Stations: []radar.Station{{Offset: 3000, Width: 2000}},
	}}
	if d := testkit.Must(new(Generator).Dwell(0, &o)); d.Len() != 2000 {
		t.Errorf("a quarter of a second has %d snapshots", d.Len())
	}
	o.Scene.SampleRate = 7000
	_, err := new(Generator).Dwell(0, &o)
	testkit.WantError(t, err, "raise the sample rate")
	o.Manifold = radar.Temporal(4, 1000)
	_, err = new(Generator).Dwell(0, &o)
	testkit.WantError(t, err, "set domain to space")
}
