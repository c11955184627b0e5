package dsp

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"beamtop/internal/cmat"
)

func whiteStream(rng *rand.Rand, count int) []complex128 {
	x := make([]complex128, count)
	for i := range x {
		x[i] = complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2
	}
	return x
}

// lateTone returns snapshots of a tone that reaches each channel late by its delay.
func lateTone(cycles float64, delays []float64, count int) []complex128 {
	var x []complex128
	for k := range count {
		for _, delay := range delays {
			x = append(x, cmplx.Rect(1, 2*math.Pi*cycles*(float64(k)-delay)))
		}
	}
	return x
}

func TestAlignedChannelsMatchAtEveryFrequency(t *testing.T) {
	for _, delays := range [][]float64{{0, 0, 1, 1}, {-3, 700, 2}, {0, 0.5}, {0.25, -11.9, 300.01, 0.25}, {0.3, 2.3}} {
		for cycles := -0.5; cycles < 0.5; cycles += 0.0125 {
			a, n := NewAligner(delays), len(delays)
			y := a.Apply(lateTone(cycles, delays, 800))
			if len(y) != n*(800-a.Span()) {
				t.Fatalf("%v: %d values with a span of %d", delays, len(y), a.Span())
			}
			for i, z := range y {
				want := cmplx.Rect(1, 2*math.Pi*cycles*(float64(i/n+a.Lead())-slices.Min(delays)))
				if math.Abs(cycles) > 0.43 && !AreWhole(delays) {
					want = y[i/n*n] // past the flat band the channels need only agree
				}
				if cmplx.Abs(z-want) > 1e-3 {
					t.Fatalf("%v at %.4f cycles: value %d is %v, want %v", delays, cycles, i, z, want)
				}
			}
		}
	}
}

func TestOutputDoesNotDependOnTheCut(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 40 {
		n := 2 + rng.IntN(4)
		delays := make([]float64, n)
		for i := range delays {
			delays[i] = float64(rng.IntN(600)-300) + float64(trial%2)*rng.Float64()
		}
		x := whiteStream(rng, n*(1+rng.IntN(10000)))
		want := NewDCRemover(n).Apply(NewAligner(delays).Apply(slices.Clone(x)))
		aligner, remover := NewAligner(delays), NewDCRemover(n)
		var got []complex128
		for len(x) > 0 {
			size := min(n*rng.IntN(1<<rng.IntN(13)), len(x))
			got, x = append(got, remover.Apply(aligner.Apply(x[:size]))...), x[size:]
			aligner, remover = aligner.Clone(), remover.Clone()
		}
		if !slices.Equal(got, want) {
			t.Fatalf("trial %d, delays %v: the pieces differ from the whole", trial, delays)
		}
	}
}

func TestDCIsGoneAtOnceAndNoiseKeepsItsPower(t *testing.T) {
	const channels, snapshots = 4000, 6
	x := whiteStream(rand.New(rand.NewPCG(3, 4)), channels*snapshots)
	for i := range x {
		x[i] += 1e4 + 3e3i
	}
	y := NewDCRemover(channels).Apply(x)
	if len(y) != channels*(snapshots-1) {
		t.Fatalf("%d values", len(y))
	}
	for snapshot := range slices.Chunk(y, channels) {
		if power := cmat.Energy(snapshot) / channels; math.Abs(power-1) > 0.06 {
			t.Errorf("power %.3f", power)
		}
	}
}

func TestDCRemoverPassesOverBlankAndBadSnapshots(t *testing.T) {
	y := NewDCRemover(1).Apply([]complex128{cmplx.NaN(), 5, 0, 5, cmplx.Inf(), 5})
	if len(y) != 5 || !cmplx.IsNaN(y[0]) || y[1] != 0 || y[2] != 0 || !cmplx.IsInf(y[3]) || y[4] != 0 {
		t.Error(y)
	}
}

func BenchmarkAligner(b *testing.B) {
	for name, delays := range map[string][]float64{"whole": {0, 0, 1, 1, 7}, "fractional": {0, 0.2, 1, 1, 7}} {
		b.Run(name, func(b *testing.B) {
			x, a := whiteStream(rand.New(rand.NewPCG(1, 1)), 5<<20), NewAligner(delays)
			for b.Loop() {
				a.Apply(x)
			}
		})
	}
}
