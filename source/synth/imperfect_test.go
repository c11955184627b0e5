package synth

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

func jammed(snapshots int, change func(*radar.Scene)) *source.Options {
	o := &source.Options{Manifold: radar.Spatial(radar.Line(4, 0.5)), Snapshots: snapshots, Scene: radar.Scene{
		SNRDB: 10, SIRDB: -5, PhaseError: 5, Interferers: []radar.Interferer{{Azimuth: 30, Share: 1}},
	}}
	change(&o.Scene)
	return o
}

// realForm returns the sample covariance as the real matrix that acts on a vector's real and imaginary parts.
func realForm(x radar.Snapshots) *mat.SymDense {
	form := mat.NewSymDense(2*x.N, nil)
	for k := range x.Len() {
		for _, turn := range []complex128{1, 1i} {
			parts := mat.NewVecDense(2*x.N, nil)
			for i, z := range x.At(k) {
				parts.SetVec(i, real(z*turn))
				parts.SetVec(x.N+i, imag(z*turn))
			}
			form.SymRankOne(form, 1/float64(x.Len()), parts)
		}
	}
	return form
}

// The target's part of a dwell is what contamination adds to it, so the samples themselves give the SINR of any weights.
func TestTheTruthDescribesTheSamples(t *testing.T) {
	testkit.Slow(t)
	echoes := []radar.Echo{{Azimuth: 40, GainDB: -3, Phase: 57}, {Azimuth: -60, GainDB: -1, Of: 1}}
	for name, change := range map[string]func(*radar.Scene){
		"uneven noise":  func(s *radar.Scene) { s.NoiseDB = []float64{9, -6, 3} },
		"DC":            func(s *radar.Scene) { s.DC = 20 },
		"DC and a mean": func(s *radar.Scene) { s.DC, s.InterfererAmplitude = 20, radar.Rayleigh },
		"echoes":        func(s *radar.Scene) { s.Echoes = echoes },
		"delays":        func(s *radar.Scene) { s.Delays = []float64{0, 1, 1, -40} },
		"all, as faults": func(s *radar.Scene) {
			s.Faults = []radar.Fault{{Kind: radar.ChannelDelay, Channel: 2}, {Kind: radar.DCOffset}}
			s.Echoes, s.NoiseDB = echoes, []float64{5}
		},
	} {
		clean, loud := jammed(20000, change), jammed(20000, change)
		loud.Scene.Contamination = 1
		rest, target := testkit.Must(new(Generator).Dwell(0, clean)), testkit.Must(new(Generator).Dwell(0, loud))
		cmat.Axpy(target.Data, -1, rest.Data)
		rng := rand.New(rand.NewPCG(1, 1))
		for range 5 {
			w := make([]complex128, 4)
			for i := range w {
				w[i] = complex(rng.NormFloat64(), rng.NormFloat64())
			}
			if got, want := rest.Truth.SINR(w), target.OutputPower(w)/rest.OutputPower(w); math.Abs(radar.DB(got/want)) > 0.15 {
				t.Errorf("%s: the true SINR is %.4g, and the samples give %.4g", name, got, want)
			}
		}
		var ratio mat.Dense
		var eigen mat.Eigen
		if err := ratio.Solve(realForm(rest.Snapshots), realForm(target.Snapshots)); err != nil || !eigen.Factorize(&ratio, mat.EigenNone) {
			t.Fatal(name, err)
		}
		best := 0.0
		for _, value := range eigen.Values(nil) {
			best = max(best, real(value))
		}
		if got := rest.Truth.Optimum(); math.Abs(radar.DB(got/best)) > 0.15 {
			t.Errorf("%s: the optimum is %.4g, and the samples give %.4g", name, got, best)
		}
	}
}

func TestImperfectionsHaveTheirStatedSizes(t *testing.T) {
	d := testkit.Must(new(Generator).Dwell(0, jammed(20000, func(s *radar.Scene) {
		s.Interferers, s.NoiseDB, s.DC = nil, []float64{radar.DB(5)}, 4
	})))
	for channel, noise := range []float64{2.5, 0.5, 0.5, 0.5} {
		w := make([]complex128, 4)
		w[channel] = 1
		if math.Abs(d.OutputPower(w)-noise-4) > 0.1 {
			t.Errorf("channel %d has power %.2f, want %g", channel, d.OutputPower(w), noise+4)
		}
	}
	// The beams at 30° and -30° are orthogonal, so each holds one path.
	d = testkit.Must(new(Generator).Dwell(0, jammed(1, func(s *radar.Scene) {
		s.SIRDB, s.PhaseError, s.Echoes = -100, 0, []radar.Echo{{Azimuth: -30, GainDB: -6, Phase: 90, Of: 1}}
	})))
	beam := func(azimuth float64) complex128 {
		return cmat.Dot(radar.Spatial(radar.Line(4, 0.5)).Steer(nil, radar.Direction{Azimuth: azimuth}), d.Data)
	}
	if got := beam(-30) / beam(30); cmplx.Abs(got-0.501i) > 0.001 {
		t.Errorf("the echo is %v of the direct path", got)
	}
}

func TestDelayedDwellsAreOneStream(t *testing.T) {
	stream := func(delays ...float64) (x radar.Snapshots) {
		var g Generator
		options := jammed(64, func(s *radar.Scene) { s.Delays, s.Interferers[0].Motion = delays, radar.Motion{Swing: 5, Period: 9} })
		for range 8 {
			d := testkit.Must(g.Next(t.Context(), options))
			x.N, x.Data = d.N, append(x.Data, d.Data...)
			if (d.Truth == nil) != (delays != nil) {
				t.Errorf("delays %v in a moving scene: truth %v", delays, d.Truth)
			}
		}
		return x
	}
	plain, late := stream(), stream(0, 150, 1)
	for k := range plain.Len() - 150 {
		if want := []complex128{plain.At(k + 150)[0], plain.At(k)[1], plain.At(k + 149)[2], plain.At(k + 150)[3]}; !slices.Equal(late.At(k), want) {
			t.Fatalf("snapshot %d is %v, want %v", k, late.At(k), want)
		}
	}
}
