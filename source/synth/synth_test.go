package synth

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

func moving(seed uint64) *source.Options {
	return &source.Options{Manifold: radar.Spatial(radar.Line(4, 0.5)), Scene: radar.Scene{
		Seed: seed, Interferers: []radar.Interferer{{Azimuth: 30, Share: 1, Motion: radar.Motion{Swing: 10, Period: 4}}},
	}}
}

func TestADwellDependsOnlyOnItsSeedAndIndex(t *testing.T) {
	var stream Generator
	options := moving(7)
	for index, azimuth := range []float64{30, 40, 30, 20, 30} {
		got := testkit.Must(stream.Next(t.Context(), options))
		if !slices.Equal(got.Data, testkit.Must(new(Generator).Dwell(index, moving(7))).Data) {
			t.Errorf("dwell %d depends on those before it", index)
		}
		for _, other := range [][2]int{{8, index}, {7, index + 4}} {
			if got.Data[0] == testkit.Must(new(Generator).Dwell(other[1], moving(uint64(other[0])))).Data[0] {
				t.Errorf("dwell %d repeats with seed and index %v", index, other)
			}
		}
		if at := got.Truth.Interference[0].Azimuth; math.Abs(at-azimuth) > 1e-9 {
			t.Errorf("in dwell %d the interferer is at %g, want %g", index, at, azimuth)
		}
		clear(got.Data)
	}
}

func TestPowersAreAsStated(t *testing.T) {
	// On four elements half a wavelength apart, the beams at 0°, 30° and -30° are orthogonal.
	options := &source.Options{Manifold: radar.Spatial(radar.Line(4, 0.5)), Snapshots: 20000, Scene: radar.Scene{
		SNRDB: 10, SIRDB: -20, Contamination: 0.5, Interferers: []radar.Interferer{{Azimuth: 30, Share: 1}},
	}}
	dwell := testkit.Must(new(Generator).Dwell(0, options))
	for phaseStep, want := range map[complex128]float64{1: 0.5*10 + 0.25, 1i: 1000 + 0.25, -1i: 0.25} {
		beam := []complex128{1, phaseStep, cmplx.Pow(phaseStep, 2), cmplx.Pow(phaseStep, 3)}
		cmat.Scale(beam, 0.25)
		if got := dwell.OutputPower(beam); math.Abs(got/want-1) > 0.04 {
			t.Errorf("the beam with phase step %v has power %g, want %g", phaseStep, got, want)
		}
	}
}

func TestDwellSizes(t *testing.T) {
	var g Generator
	next := func(snapshots, training int) (*radar.Dwell, error) {
		options := moving(1)
		options.Snapshots, options.Training = snapshots, training
		return g.Next(t.Context(), options)
	}
	for asked, want := range map[[2]int][2]int{{0, 0}: {64, 32}, {0, 5}: {10, 5}, {7, 0}: {7, 4}, {7, 7}: {7, 7}} {
		if dwell := testkit.Must(next(asked[0], asked[1])); [2]int{dwell.Len(), dwell.Training} != want {
			t.Errorf("asking for %v gives %d snapshots, %d training", asked, dwell.Len(), dwell.Training)
		}
	}
	_, err := next(4, 5)
	testkit.WantError(t, err, "dwell.training is 5")
	_, err = next(1<<30, 0)
	testkit.WantError(t, err, "256 MiB")
}
