package calibration

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
	"beamtop/radar"
)

// emission is noise in a band, in cycles a sample, at some dB over the receiver's.
type emission struct{ low, high, snrDB float64 }

// received returns an emitter at broadside, through channels that each turn it by 20 degrees more than
// the last. The delays are exact, being phase slopes across the whole record.
func received(seed uint64, e emission, delays []float64) radar.Snapshots {
	const count = 8192
	rng, fft := rand.New(rand.NewPCG(seed, 1)), fourier.NewCmplxFFT(count)
	white := func() complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2 }
	signal, column := make([]complex128, count), make([]complex128, count)
	for k := range signal {
		if f := fft.Freq(k); f >= e.low && f <= e.high {
			signal[k] = white()
		}
	}
	cmat.Scale(signal, cmat.Real(math.Sqrt(radar.FromDB(e.snrDB)/cmat.Energy(signal))))
	var x radar.Snapshots
	x.Resize(len(delays), count)
	for c, delay := range delays {
		for k, z := range signal {
			column[k] = z * cmplx.Rect(1, float64(c)*math.Pi/9-2*math.Pi*fft.Freq(k)*delay)
		}
		for k, z := range fft.Sequence(column, column) {
			x.At(k)[c] = z + white()
		}
	}
	return x
}

func solve(setup Setup, dwells ...radar.Dwell) *Result {
	setup.Channels = []int{0, 1, 2, 3}
	m := NewMeasurement(setup)
	for _, dwell := range dwells {
		m.Add(&dwell)
	}
	return testkit.Must(m.Solve([]complex128{1, 1, 1, 1}))
}

func wantResponses(t *testing.T, r *Result, delays []float64, tolerance float64) {
	t.Helper()
	for i, c := range r.Channels {
		if math.Abs(c.Delay-delays[i]) > tolerance || math.Abs(c.Phase-20*float64(i)) > 2 || math.Abs(c.GainDB) > 0.2 || !r.DelaysMeasured {
			t.Errorf("delays %v: measured %v, %+v", delays, r.DelaysMeasured, c)
		}
	}
}

func TestDelaysAreMeasured(t *testing.T) {
	testkit.Slow(t)
	for seed, e := range []emission{{-0.5, 0.5, 20}, {-0.5, 0.5, 6}, {-0.3, 0.1, 20}, {0.1, 0.3, 30}} {
		for _, c := range []struct {
			delays    []float64
			tolerance float64
		}{{[]float64{0, 0, 0, 0}, 0}, {[]float64{0, 1, -3, 2000}, 0}, {[]float64{0, 0.5, -0.15, 40.3}, 0.015}} {
			wantResponses(t, solve(Setup{}, radar.Dwell{Snapshots: received(uint64(seed), e, c.delays)}), c.delays, c.tolerance)
		}
	}
}

func TestAToneShowsNoDelay(t *testing.T) {
	r := solve(Setup{}, radar.Dwell{Snapshots: received(1, emission{0.125, 0.125, 30}, []float64{0, 1, 0, 0})})
	if r.DelaysMeasured || r.HasDelays() || math.Abs(r.Channels[1].Phase-(20-45)) > 0.2 {
		t.Errorf("%+v", r)
	}
}

func TestALagOfCrossingTheArrayIsNoDelay(t *testing.T) {
	x := received(1, emission{-0.5, 0.5, 20}, []float64{0, 0.02, 0.04, 3})
	wantResponses(t, solve(Setup{Transit: 0.06}, radar.Dwell{Snapshots: x}), []float64{0, 0, 0, 3}, 0)
}

func TestMeasuringThroughRepairsAndBreaks(t *testing.T) {
	delays := []float64{0, 0.25, 300, 0}
	x := received(2, emission{-0.5, 0.5, 25}, delays)
	for k := range x.Len() {
		x.At(k)[1] = cmplx.Conj(x.At(k)[1])
		cmat.Axpy(x.At(k), 30, []complex128{1, 1i, -2, 0.5})
	}
	x.At(7000)[0] = cmplx.NaN()
	across := radar.Dwell{Snapshots: radar.Snapshots{N: 4, Data: slices.Concat(x.Slice(500, 1500).Data, x.Slice(2500, 8192).Data)}, Gaps: []radar.Gap{{At: 1000}}}
	r := solve(Setup{Mirrored: []bool{false, true, false, false}, Delays: []float64{5, 5, 300, 5}, RemoveDC: true}, radar.Dwell{Snapshots: x.Slice(0, 500)}, across)
	r.Channels[1].Phase *= -1 // the table has it as it came
	wantResponses(t, r, delays, 0.005)
}
