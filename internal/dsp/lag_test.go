package dsp

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

// path is a copy of an emitter on one channel.
type path struct {
	gain complex128
	lag  float64
}

// hear returns interleaved channels of one Gaussian emitter of a bandwidth, in unit noise.
func hear(rng *rand.Rand, count int, band, snrDB float64, channels ...[]path) []complex128 {
	const size = 8192
	gaussian := func() complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2 }
	fft, spectrum := fourier.NewCmplxFFT(size), make([]complex128, size)
	for k := range spectrum {
		if math.Abs(fft.Freq(k)) <= band/2 {
			spectrum[k] = gaussian() * complex(math.Sqrt(math.Pow(10, snrDB/10)/size/band), 0)
		}
	}
	out := make([]complex128, count*len(channels))
	for i, paths := range channels {
		heard := make([]complex128, size)
		for k, z := range spectrum {
			for _, p := range paths {
				heard[k] += z * p.gain * cmplx.Rect(1, -2*math.Pi*fft.Freq(k)*p.lag)
			}
		}
		for k, z := range fft.Sequence(heard, heard)[:count] {
			out[k*len(channels)+i] = z + gaussian()
		}
	}
	return out
}

func TestANarrowSignalHasAPeak(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	var e LagEstimator
	lags := e.Lags(hear(rng, 4096, 0.03, 25, []path{{1, 0}}, []path{{1i, 300}}, []path{{-1, 0}}, nil), 4, 0)
	if lags[1].Peak != 300 || lags[1].Likeness < 0.99 || lags[2].Peak != 0 || lags[3].Peak != 0 {
		t.Errorf("%+v", lags)
	}
}

func TestLagsAreMeasured(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var e LagEstimator
	for _, c := range []struct {
		count                    int
		band, snrDB, lag, within float64
	}{
		{4096, 0.8, 20, 0.25, 0.01}, {4096, 0.8, 20, -1, 0.01}, {4096, 1, 3, 2.5, 0.05}, {4096, 0.2, 20, 7.3, 0.1},
		{4096, 0.8, 10, -700.4, 0.03}, {4096, 0.8, 10, 1900, 0.03}, {64, 0.8, 30, 1, 0.1}, {256, 0.8, 20, -40.5, 0.1},
	} {
		lags := e.Lags(hear(rng, c.count, c.band, c.snrDB, []path{{1i, c.lag}}, []path{{1, 0}}, []path{{-0.8, 0}}), 3, 1)
		if late := lags[0]; !late.IsDelay() || !(math.Abs(late.Samples-c.lag) <= c.within) || math.Abs(late.Phase-math.Pi/2) > 0.2 {
			t.Errorf("%+v: %+v", c, late)
		}
		if aligned := lags[2]; aligned.IsDelay() || aligned.Shift != 0 || !(math.Abs(aligned.Samples) <= c.within) || lags[1].Samples != 0 {
			t.Errorf("%+v: the aligned channel gives %+v", c, aligned)
		}
	}
}

func TestEchoesAreNotDelays(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var e LagEstimator
	for trial := range 120 {
		if testing.Short() && trial == 20 {
			break
		}
		lag, size := []float64{1, 2.5, 6, 40, 300}[trial%5], 0.3+0.7*rng.Float64()
		echoed := func() []path { return []path{{1, 0}, {cmplx.Rect(size, 2*math.Pi*rng.Float64()), lag}} }
		if got := e.Lags(hear(rng, 64<<(trial%7), 0.8, 25, echoed(), echoed()), 2, 0)[1]; got.IsDelay() {
			t.Errorf("an echo of %.2f at %g samples gives %+v", size, lag, got)
		}
	}
}

func TestNoLagWithoutAWideSignal(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	late := [][]path{{{1, 0}}, {{1, 3}}}
	var e LagEstimator
	for name, samples := range map[string][]complex128{
		"a tone": hear(rng, 4096, 0.001, 30, late...), "noise": hear(rng, 4096, 1, -100, late...),
		"too few": hear(rng, MinLagSamples-1, 1, 30, late...), "zeros": make([]complex128, 512), "nothing": nil,
	} {
		if got := e.Lags(samples, 2, 0)[1]; got.IsDelay() || got.Shift != 0 {
			t.Errorf("%s gives %+v", name, got)
		}
	}
}

func BenchmarkLags(b *testing.B) {
	samples := hear(rand.New(rand.NewPCG(1, 1)), 4096, 1, -100, make([][]path, 5)...)
	var e LagEstimator
	for b.Loop() {
		e.Lags(samples, 5, 0)
	}
}
