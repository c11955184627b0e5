package adapt

import (
	"fmt"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"

	"beamtop/internal/testkit"
	"beamtop/radar"
)

// speedScenes returns white noise and the two reference scenes at a size.
func speedScenes(n, m int) map[string]trial {
	clutter, interferers := clutterTrial(n, -20, 0, 0), interfererTrial(radar.Line(n, 0.5), m, -14, 66, 71)
	clutter.snapshots, interferers.scene.Contamination = m, 0
	noise := interferers
	noise.scene.Interferers = nil
	return map[string]trial{"noise": noise, "clutter": clutter, "interferers": interferers}
}

func benchmark(b *testing.B, filter Filter, c trial) {
	in, _ := c.input(1)
	_, _ = filter.Adapt(in)
	b.ReportAllocs()
	for b.Loop() {
		in.SetTraining(in.training)
		_, _ = filter.Adapt(in)
	}
}

// BenchmarkOptimized times rsmi-opt from snapshots to weights, at the sizes that tools/bench.py gives its peer.
func BenchmarkOptimized(b *testing.B) {
	for _, size := range [][2]int{{5, 1 << 20}, {16, 32}, {64, 128}, {128, 256}, {256, 512}, {1024, 256}} {
		for _, name := range []string{"noise", "clutter", "interferers"} {
			b.Run(fmt.Sprintf("%dx%d/%s", size[0], size[1], name), func(b *testing.B) {
				benchmark(b, new(rsmiOpt), speedScenes(size[0], size[1])[name])
			})
		}
	}
}

// BenchmarkGrowth times rsmi-opt as N or M grows tenfold.
func BenchmarkGrowth(b *testing.B) {
	for _, size := range [][2]int{{16, 320}, {16, 3200}, {16, 32000}, {160, 320}, {160, 3200}, {1600, 320}, {1600, 3200}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			benchmark(b, new(rsmiOpt), speedScenes(size[0], size[1])["noise"])
		})
	}
}

func BenchmarkLMSStep(b *testing.B) {
	const snapshots = 256
	for _, n := range []int{5, 64, 256, 1024, 4096} {
		for _, name := range []string{"frost", "quad-lms"} {
			b.Run(fmt.Sprintf("%s/N=%d", name, n), func(b *testing.B) {
				kind, _ := Lookup(name)
				benchmark(b, kind.New(), speedScenes(n, snapshots)["interferers"])
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*snapshots), "ns/step")
			})
		}
	}
}

// direct solves the loaded system as a real least-squares problem by QR, which never squares the snapshots.
func direct(in *Input, alpha float64) []complex128 {
	n, m := in.training.N, in.training.Len()
	a, b := mat.NewDense(2*(m+n), 2*n, nil), mat.NewVecDense(2*(m+n), nil)
	scale := real(cmplx.Sqrt(complex(1/(alpha*float64(m)), 0)))
	for k := range m {
		for i, z := range in.training.At(k) {
			a.Set(k, i, scale*real(z))
			a.Set(k, n+i, scale*imag(z))
			a.Set(m+k, i, -scale*imag(z))
			a.Set(m+k, n+i, scale*real(z))
		}
	}
	for i, z := range in.Steering {
		a.Set(2*m+i, i, 1)
		a.Set(2*m+n+i, n+i, 1)
		b.SetVec(2*m+i, real(z))
		b.SetVec(2*m+n+i, imag(z))
	}
	var solution mat.VecDense
	_ = solution.SolveVec(a, b)
	w := make([]complex128, n)
	for i := range w {
		w[i] = complex(solution.AtVec(i), solution.AtVec(n+i))
	}
	unitGain(w, in.Steering)
	return w
}

func TestWeightsMatchADirectSolutionUnderStrongInterference(t *testing.T) {
	testkit.Slow(t)
	worst := 0.0
	for _, size := range [][2]int{{5, 3000}, {16, 32}, {101, 150}, {140, 97}} {
		for name, c := range speedScenes(size[0], size[1]) {
			for _, contamination := range []float64{0, 1} {
				c.scene.SIRDB, c.scene.Contamination = -60, contamination
				in, _ := c.input(1)
				result, err := new(rsmiOpt).Adapt(in)
				if err != nil {
					t.Fatal(err)
				}
				miss := distance(result.Weights, direct(in, result.Alphas[3]))
				worst = max(worst, miss)
				if !(miss < 1e-6) {
					t.Errorf("%v, %s, contamination %g: off by %.1e", size, name, contamination, miss)
				}
			}
		}
	}
	t.Logf("largest relative error %.1e", worst)
}
