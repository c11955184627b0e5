package dsp

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"beamtop/internal/cmat"
)

func TestFilterBankGivesBackItsInputHoweverItIsCut(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		size, n, count := 2+rng.IntN(40), 1+rng.IntN(3), rng.IntN(300)
		x := make([]complex128, count*n)
		for i := range x {
			x[i] = complex(rng.NormFloat64(), rng.NormFloat64())
		}
		bank := NewFilterBank(size, n)
		var out []complex128
		joinLast := func(frames []complex128) {
			var y []complex128
			for i := n - 1; i < len(frames); i += n {
				y = append(y, frames[i])
			}
			out = append(out, bank.Join(nil, y)...)
		}
		for rest := x; len(rest) > 0; {
			cut := n * rng.IntN(len(rest)/n+1)
			joinLast(bank.Split(nil, rest[:cut]))
			rest = rest[cut:]
		}
		joinLast(bank.Flush(nil))
		if len(out) != count {
			t.Fatalf("size %d: %d samples out for %d in", size, len(out), count)
		}
		for i, z := range out {
			if cmplx.Abs(z-x[i*n+n-1]) > 1e-12 {
				t.Fatalf("size %d: sample %d is %v, want %v", size, i, z, x[i*n+n-1])
			}
		}
	}
}

func TestFilterBankPlacesAToneAndKeepsNoisePower(t *testing.T) {
	const size, count, cycles = 16, 1 << 14, -3.0 / 16
	rng := rand.New(rand.NewPCG(3, 4))
	x := make([]complex128, count)
	for i := range x {
		x[i] = cmplx.Rect(1, 2*math.Pi*cycles*float64(i)) + complex(rng.NormFloat64(), rng.NormFloat64())
	}
	bank := NewFilterBank(size, 1)
	frames := bank.Split(nil, x)
	length := len(frames) / size
	for band := range size {
		// A Hann window gathers two thirds of a tone in its own bin, and a sixth in each neighbour.
		want := 2 + size*map[float64]float64{0: 2.0 / 3, 1: 1.0 / 6}[math.Round(math.Abs(bank.Offset(band)-cycles)*size)]
		if got := cmat.Energy(frames[band*length:][:length]) / float64(length); math.Abs(got/want-1) > 0.1 {
			t.Errorf("the sub-band at %g has power %.2f, want %.2f", bank.Offset(band), got, want)
		}
	}
}
