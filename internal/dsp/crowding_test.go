package dsp

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/testkit"
)

// bandNoise returns Gaussian samples of a power that fill a width about an offset, both in cycles a sample.
func bandNoise(rng *rand.Rand, count int, offset, width, power float64) []complex128 {
	fft, spectrum := fourier.NewCmplxFFT(count), make([]complex128, count)
	for k := range spectrum {
		if math.Abs(fft.Freq(k)-offset) <= width/2 {
			spectrum[k] = complex(rng.NormFloat64(), rng.NormFloat64()) * cmplx.Rect(math.Sqrt(power/2/width/float64(count)), 0)
		}
	}
	return fft.Sequence(spectrum, spectrum)
}

// busyStream returns n channels with uneven noise of a width, and stations of 30 dB whose phases differ at random between channels.
func busyStream(rng *rand.Rand, count, n, stations int, noiseWidth float64) []complex128 {
	x := make([]complex128, count*n)
	for c := range n {
		for k, z := range bandNoise(rng, count, 0, noiseWidth, math.Pow(10, rng.Float64()-0.5)) {
			x[k*n+c] = z
		}
	}
	for s := range stations {
		station := bandNoise(rng, count, (float64(s)+0.5)/float64(stations)-0.5, 0.02, 1000)
		for c := range n {
			gain := cmplx.Rect(1, 2*math.Pi*rng.Float64())
			for k, z := range station {
				x[k*n+c] += gain * z
			}
		}
	}
	return x
}

func TestExcessShowsMoreStationsThanChannels(t *testing.T) {
	testkit.Slow(t)
	rng := rand.New(rand.NewPCG(1, 2))
	var c Crowding
	for _, n := range []int{2, 4, 5, 8} {
		for _, count := range []int{1024, 4096} {
			for _, noiseWidth := range []float64{1, 0.1} {
				for stations := range n - 1 {
					if got := c.Excess(busyStream(rng, count, n, stations, noiseWidth), n); got > 5 || got < 0.99 {
						t.Errorf("%d stations, %d channels, %d snapshots, noise %g wide: %g", stations, n, count, noiseWidth, got)
					}
				}
				if got := c.Excess(busyStream(rng, count, n, n+3, noiseWidth), n); got < 20 {
					t.Errorf("%d channels, %d snapshots, noise %g wide: crowded by only %g", n, count, noiseWidth, got)
				}
			}
		}
	}
}

func TestExcessOfWhatCannotBeMeasured(t *testing.T) {
	var c Crowding
	for name, x := range map[string][]complex128{
		"short": busyStream(rand.New(rand.NewPCG(1, 2)), 256, 4, 8, 1), "silent": make([]complex128, 4*1024), "empty": nil,
	} {
		if got := c.Excess(x, 4); got != 1 {
			t.Errorf("%s: %g", name, got)
		}
	}
}
