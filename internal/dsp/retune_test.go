package dsp_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"beamtop/internal/dsp"
	"beamtop/internal/testkit"
)

// retunedError sends a unit tone through a retuner in random pieces. It returns, in dB, the largest
// distance of the output from that tone with some amplitude, as a receiver at the offset would hear it.
func retunedError(t *testing.T, random *rand.Rand, from, to, offset, frequency, amplitude float64) float64 {
	r := dsp.NewRetuner(from, to, offset)
	narrowest := min(from, to)
	if r.Shared() > 0 {
		narrowest = r.Shared()
	}
	x := make([]complex128, int(200*from/narrowest))
	for i := range x {
		x[i] = cmplx.Rect(1, 2*math.Pi*frequency/from*float64(i))
	}
	var y []complex128
	for len(x) > 0 {
		n := min(random.IntN(90), len(x))
		y, x = append(y, r.Apply(x[:n])...), x[n:]
	}
	if lasted := float64(len(y)) / to * narrowest; lasted < 140 || lasted > 201 {
		t.Fatalf("%g to %g Hz: 200 samples of the narrowest rate came out as %g", from, to, lasted)
	}
	worst := 0.0
	for k := len(y) / 2; k < len(y); k++ {
		worst = max(worst, cmplx.Abs(y[k]-cmplx.Rect(amplitude, 2*math.Pi*(frequency-offset)/to*float64(k))))
	}
	return 20 * math.Log10(worst)
}

func TestRetunerKeepsTheSharedBandAndNothingElse(t *testing.T) {
	testkit.Slow(t)
	random := rand.New(rand.NewPCG(1, 2))
	cases := [][3]float64{{250e3, 250e3, 100e3}, {31250, 2.4e6, -700e3}, {2.4e6, 48e3, 1e6}, {1e6, 1e6 + 1, 0}, {1e3, 4096e3, 0}, {250e3, 1e6, 5e6}}
	for range 60 {
		to := math.Pow(30, 2*random.Float64()-1)
		cases = append(cases, [3]float64{1, to, (random.Float64() - 0.5) * max(to, 1)})
	}
	worstKept, worstStopped := math.Inf(-1), math.Inf(-1)
	for _, c := range cases {
		from, to, offset := c[0], c[1], c[2]
		low, high := max(-from/2, offset-to/2), min(from/2, offset+to/2)
		for _, share := range []float64{0.1, 0.9, 0.1 + 0.8*random.Float64()} {
			if high > low {
				worstKept = max(worstKept, retunedError(t, random, from, to, offset, low+share*(high-low), 1))
			}
		}
		for _, frequency := range []float64{low - 1e-3*(high-low), high + 0.01*(high-low), (random.Float64() - 0.5) * from} {
			if math.Abs(frequency) < from/2 && (frequency < low || frequency > high) {
				worstStopped = max(worstStopped, retunedError(t, random, from, to, offset, frequency, 0))
			}
		}
	}
	// The error of a kept tone holds its images, and its errors of gain, phase and time.
	t.Logf("kept %.1f dB, stopped %.1f dB", worstKept, worstStopped)
	if worstKept > -70 || worstStopped > -75 {
		t.Fail()
	}
}

func TestRetunerToTheSameStreamChangesNothing(t *testing.T) {
	if got := retunedError(t, rand.New(rand.NewPCG(1, 2)), 1e6, 1e6, 0, 499e3, 1); got > -200 {
		t.Errorf("the error is %.0f dB", got)
	}
}

func BenchmarkRetuner(b *testing.B) {
	for _, c := range [][3]float64{{31250, 2.4e6, 1e5}, {2.4e6, 250e3, 1e5}, {2.4e6, 2.4e6, 1e5}} {
		b.Run(fmt.Sprintf("%.0f-%.0f", c[0], c[1]), func(b *testing.B) {
			r, x := dsp.NewRetuner(c[0], c[1], c[2]), make([]complex128, int(c[0]/100))
			for b.Loop() {
				r.Apply(x)
			}
			b.ReportMetric(float64(b.N)/100/b.Elapsed().Seconds(), "x-real-time")
		})
	}
}
