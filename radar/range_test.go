package radar

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"beamtop/internal/testkit"
)

func TestRangeProcessingMatchesADirectSum(t *testing.T) {
	const rate = 2e6
	rng := rand.New(rand.NewPCG(5, 6))
	cosines := map[RangeWindow][3]float64{
		RangeUnwindowed: {1, 0, 0}, RangeHann: {0.5, 0.5, 0}, RangeHamming: {0.54, 0.46, 0}, RangeBlackman: {0.42, 0.5, 0.08},
	}
	for trial := range 200 {
		w := []RangeWindow{RangeUnwindowed, RangeHann, RangeHamming, RangeBlackman}[trial%4]
		weight := func(k, n int) float64 {
			c, angle := cosines[w], 2*math.Pi*float64(k)/float64(n-1)
			return c[0] - c[1]*math.Cos(angle) + c[2]*math.Cos(2*angle)
		}
		n, stride := 3+rng.IntN(70), 1+rng.IntN(3)
		if trial < 8 { // lengths with a large prime factor take another way
			n = []int{101, 127, 2 * 103, 257}[trial/2]
		}
		x := make([]complex128, n*stride)
		for i := range x {
			x[i] = complex(rng.NormFloat64(), rng.NormFloat64())
		}
		check := func(p *RangeProcessor, cells int, want func(cell int) complex128) {
			t.Helper()
			p.Apply(slices.Clone(x), stride) // one pulse must leave nothing behind for the next
			got := slices.Clone(x)
			p.Apply(got, stride)
			for cell := range cells {
				if p.Cells() != cells || !(cmplx.Abs(got[cell*stride]-want(cell)) < 1e-10) {
					t.Fatalf("%d samples, %s: cell %d of %d is %v, want %v of %d", n, w, cell, p.Cells(), got[cell*stride], want(cell), cells)
				}
			}
		}
		check(testkit.Must(NewRangeFFT(n, w)), n, func(cell int) (sum complex128) {
			for k := range n {
				sum += x[k*stride] * cmplx.Rect(weight(k, n), -2*math.Pi*float64(k*cell)/float64(n))
			}
			return sum
		})
		length := 3 + rng.IntN(n-2)
		chirp := Chirp{Length: float64(length) / rate}
		chirp.Rate = (2*rng.Float64() - 1) * rate / chirp.Length
		check(testkit.Must(NewMatchedFilter(n, chirp, rate, w)), n-length+1, func(cell int) (sum complex128) {
			energy := 0.0
			for k := range length {
				at := (float64(k)+0.5)/rate - chirp.Length/2
				sum += x[(cell+k)*stride] * cmplx.Rect(weight(k, length), -math.Pi*chirp.Rate*at*at)
				energy += weight(k, length) * weight(k, length)
			}
			return sum / complex(math.Sqrt(energy), 0)
		})
	}
}
