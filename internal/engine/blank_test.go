package engine

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
)

// sweepsWithBlanks writes 32 FMCW sweeps of 4 channels by 256 samples, with some all zero.
// They hold leakage in cell 2, a wall in cell 20, and a mover in cell 40 at Doppler bin 6.
func sweepsWithBlanks(t *testing.T, seed uint64, blank []int) string {
	const pulses, channels, samples = 32, 4, 256
	rng, x := rand.New(rand.NewPCG(seed, 1)), make([]complex128, pulses*channels*samples)
	for i := range x {
		pulse, sample := i/(channels*samples), float64(i%samples)
		if slices.Contains(blank, pulse) {
			continue
		}
		x[i] = complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2
		for _, echo := range []struct{ cell, bin, amplitude float64 }{{2, 0, 30}, {20, 0, 5}, {40, 6, 0.3}} {
			x[i] += cmplx.Rect(echo.amplitude, 2*math.Pi*(echo.cell*sample/samples+echo.bin*float64(pulse)/pulses))
		}
	}
	return testkit.WriteNPY(t, []int{pulses, channels, samples}, x)
}

var sweepSettings = []string{"input.axes=pulse,channel,cell", "pulses.count=32", "pulses.prf=3200", "range.processing=fft", "detect.pfa=1e-8"}

func TestDetectionsWithBlankPulses(t *testing.T) {
	testkit.Slow(t)
	var odd []int
	for pulse := 1; pulse < 32; pulse += 2 {
		odd = append(odd, pulse)
	}
	for seed, blank := range [][]int{{8, 9, 10, 11}, {0}, {28, 29, 30, 31}, {1, 7, 8, 19, 23, 30}, odd} {
		file := sweepsWithBlanks(t, uint64(seed), blank)
		for _, c := range [][2]string{{"time", "rsmi-opt"}, {"time", "conventional"}, {"space-time", "rsmi-opt"}} {
			f := next(t, open(t, file, append(sweepSettings, "domain="+c[0], "filters="+c[1])...))
			var found []string
			for _, d := range f.Range.Detections {
				found = append(found, fmt.Sprint(d.Cell, d.Bin))
				if !(d.SNRDB > 20) {
					t.Errorf("%v, blank %v: %+v", c, blank, d)
				}
			}
			if !slices.Equal(found, []string{"2 0", "20 0", "40 6"}) {
				t.Errorf("%v, blank %v: found %q", c, blank, found)
			}
			if n := len(f.Filters[0].Weights); n != len(f.Layout.Channels) || n%(32-len(blank)) != 0 {
				t.Errorf("%v, blank %v: %d weights for %d values", c, blank, n, len(f.Layout.Channels))
			}
		}
	}
}

func TestEveryFilterWithBlankPulses(t *testing.T) {
	file := sweepsWithBlanks(t, 1, []int{0, 8, 9, 20})
	f := next(t, open(t, file, append(sweepSettings, "domain=time", "filters=all", "conventional.taper=hann", "look.doppler=600")...))
	fixed := slices.Repeat([]complex128{1}, 28)
	var mover []complex128
	for _, pulse := range f.Layout.Channels {
		mover = append(mover, cmplx.Rect(1, 2*math.Pi*6*float64(pulse)/32))
	}
	for _, g := range f.Filters {
		switch {
		case g.Name == "burg" || g.Name == "arma" || g.Name == "toeplitz":
			if g.Weights != nil {
				t.Errorf("%s took the pulses for unbroken", g.Name)
			}
		case g.Weights == nil || cmplx.Abs(cmat.Dot(g.Weights, mover)-1) > 1e-9:
			t.Errorf("%s lacks unit gain on the pulses that are there: %s", g.Name, g.Failure)
		case slices.Contains([]string{"canceller-2", "canceller-3", "auto", "rsmi-opt"}, g.Name) && cmplx.Abs(cmat.Dot(g.Weights, fixed)) > 1e-3:
			t.Errorf("%s passes %.2g of a fixed echo", g.Name, cmplx.Abs(cmat.Dot(g.Weights, fixed)))
		}
	}
}
