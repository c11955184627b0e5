package adapt

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
	"beamtop/radar"
)

func interfererInput(n, m int, seed uint64) *Input {
	rng := rand.New(rand.NewPCG(seed, 0))
	manifold, look := radar.Spatial(radar.Line(n, 0.5)), radar.Direction{Azimuth: 60*rng.Float64() - 30}
	scene := radar.Scene{SNRDB: 10, SIRDB: -60 * rng.Float64(), Contamination: rng.Float64(),
		Interferers: []radar.Interferer{{Azimuth: -44, Share: 1}, {Azimuth: 66, Share: 1}}}
	x := radar.Snapshots{N: n, Data: make([]complex128, n*m)}
	scene.At(manifold, look, 0).Draw(x, rng)
	in := &Input{Steering: manifold.Steer(nil, look), Manifold: manifold, Look: look, Noise: 1, Params: DefaultParams()}
	in.SetTraining(x)
	return in
}

// suitedInput is a random scene of a domain that the filter takes.
func suitedInput(name string, n, m int, seed uint64) *Input {
	if !strings.HasPrefix(name, "canceller") {
		return interfererInput(n, m, seed)
	}
	c := clutterTrial(max(n, 3), -30, 0, 0)
	c.snapshots = m
	in, _ := c.input(seed)
	return in
}

func needsFullRank(name string) bool { return name == "smi" || name == "gram-schmidt" }

func ignoresTraining(name string) bool {
	return name == "conventional" || strings.HasPrefix(name, "canceller")
}

func TestEveryFilterKeepsUnitGainAndLeavesItsInputAlone(t *testing.T) {
	testkit.Slow(t)
	rng := rand.New(rand.NewPCG(3, 3))
	for seed := range uint64(100) {
		n, m := 2+rng.IntN(20), 1+rng.IntN(40)
		for _, kind := range Kinds() {
			if needsFullRank(kind.Name) && m < n {
				continue
			}
			in := suitedInput(kind.Name, n, m, seed)
			before := slices.Clone(in.training.Data)
			result := mustAdapt(t, kind.Name, in)
			if gain := cmat.Dot(result.Weights, in.Steering); !(cmplx.Abs(gain-1) < 1e-10) {
				t.Errorf("%s, seed %d: gain %v", kind.Name, seed, gain)
			}
			if !slices.IsSorted(result.Alphas) {
				t.Errorf("%s, seed %d: loading fell: %v", kind.Name, seed, result.Alphas)
			}
			if !slices.Equal(before, in.training.Data) {
				t.Fatalf("%s changed the snapshots", kind.Name)
			}
		}
	}
}

func TestWeightsDependOnNeitherScaleNorCompanyNorThePastAfterReset(t *testing.T) {
	for _, m := range []int{5, 30} {
		for _, kind := range Kinds() {
			if needsFullRank(kind.Name) && m < 8 {
				continue
			}
			want := mustAdapt(t, kind.Name, suitedInput(kind.Name, 8, m, 4)).Weights
			filter := kind.New()
			for _, scale := range []float64{1, 1e-12, 1e12} {
				in := suitedInput(kind.Name, 8, m, 4)
				cmat.Scale(in.training.Data, cmat.Real(scale))
				in.Noise = scale * scale
				for _, other := range Kinds() {
					_, _ = other.New().Adapt(in)
				}
				filter.Reset()
				got, err := filter.Adapt(in)
				if err != nil {
					t.Fatalf("%s: %v", kind.Name, err)
				}
				if miss := distance(got.Weights, want); !(miss < 1e-6) || scale == 1 && miss != 0 {
					t.Errorf("%s, M = %d, scale %g: off by %g", kind.Name, m, scale, miss)
				}
			}
		}
	}
}

func TestZeroSnapshotsGiveTheConventionalFilter(t *testing.T) {
	in := interfererInput(8, 12, 1)
	clear(in.training.Data)
	for _, kind := range Kinds() {
		if ignoresTraining(kind.Name) {
			continue
		}
		if miss := distance(mustAdapt(t, kind.Name, in).Weights, radar.Conventional(in.Steering)); !(miss < 1e-12) {
			t.Errorf("%s: off by %g", kind.Name, miss)
		}
	}
}

func TestNaNIsAnErrorAndDoesNotLinger(t *testing.T) {
	for _, kind := range Kinds() {
		if ignoresTraining(kind.Name) {
			continue
		}
		filter, bad := kind.New(), interfererInput(8, 12, 1)
		bad.training.Data[20] = cmplx.NaN()
		if _, err := filter.Adapt(bad); err == nil {
			t.Errorf("%s accepted NaN", kind.Name)
		}
		good := interfererInput(8, 12, 1)
		got, err := filter.Adapt(good)
		if err != nil || distance(got.Weights, mustAdapt(t, kind.Name, good).Weights) != 0 {
			t.Errorf("%s did not recover: %v", kind.Name, err)
		}
	}
}

func TestFiltersSayWhatDoesNotSuitThem(t *testing.T) {
	changed := func(in *Input, change func(*Input)) *Input { change(in); return in }
	circle, _ := interfererTrial(radar.Circle(5, 0.4), 20, 60).input(1)
	circle.Params.Taper = Hann
	blind := clutterTrial(8, -20, 0, 0)
	blind.look.Doppler = 20e3
	atBlindSpeed, _ := blind.input(1)
	twoPulses, _ := clutterTrial(2, -20, 0, 0).input(1)
	repeat := func(gain complex128) *Input {
		return changed(interfererInput(8, 40, 1), func(in *Input) {
			for i := range 40 {
				in.training.At(i)[5] = gain * in.training.At(i)[2]
			}
		})
	}
	for _, c := range []struct {
		names, want string
		in          *Input
	}{
		{"conventional toeplitz burg arma", "uniform line", circle},
		{"canceller-2 canceller-3", "time or space-time", interfererInput(8, 12, 1)},
		{"canceller-2 canceller-3", "blind speed", atBlindSpeed},
		{"canceller-3", "at least 3 pulses", twoPulses},
		{"smi gram-schmidt", "at least N = 8", interfererInput(8, 7, 1)},
		{"smi gram-schmidt rls", "dead or repeated", repeat(0)},
		{"smi gram-schmidt rls", "dead or repeated", repeat(0.3 + 0.7i)},
		{"burg", "burg.order", changed(interfererInput(8, 12, 1), func(in *Input) { in.Params.Order = 8 })},
		{"eigencanceler", "eigencanceler.rank", changed(interfererInput(8, 12, 1), func(in *Input) { in.Params.Rank = 8 })},
	} {
		for name := range strings.FieldsSeq(c.names) {
			kind, _ := Lookup(name)
			if _, err := kind.New().Adapt(c.in); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s: got %v, want %q", name, err, c.want)
			}
		}
	}
}

func TestNoiselessInterfererIsNulledWithATinyNoisePower(t *testing.T) {
	manifold := radar.Spatial(radar.Line(8, 0.5))
	interferer := manifold.Steer(nil, radar.Direction{Azimuth: 20})
	for _, m := range []int{1, 30} {
		in := Input{Steering: manifold.Steer(nil, radar.Direction{}), Noise: 1e-40, Params: DefaultParams()}
		in.SetTraining(radar.Snapshots{N: 8, Data: slices.Repeat(interferer, m)})
		for _, name := range []string{"rsmi-fixed", "rsmi-opt", "eigencanceler", "conjugate-gradient", "robust-capon"} {
			w := mustAdapt(t, name, &in).Weights
			if leak := cmplx.Abs(cmat.Dot(w, interferer)); !(leak < 1e-8) || radar.WhiteNoiseGain(w) < 7 {
				t.Errorf("%s, M = %d: leak %g, white-noise gain %g", name, m, leak, radar.WhiteNoiseGain(w))
			}
		}
	}
}

func TestLMSCarriesItsWeightsUntilReset(t *testing.T) {
	for _, name := range []string{"frost", "quad-lms", "nlms", "rls"} {
		in := interfererInput(8, 40, 2)
		all := in.training
		whole := mustAdapt(t, name, in)
		kind, _ := Lookup(name)
		filter := kind.New()
		in.SetTraining(all.Slice(0, 15))
		_, _ = filter.Adapt(in)
		in.SetTraining(all.Slice(15, 40))
		if got, _ := filter.Adapt(in); distance(got.Weights, whole.Weights) > 1e-12 {
			t.Errorf("%s: two dwells differ from one", name)
		}
		filter.Reset()
		if got, _ := filter.Adapt(in); distance(got.Weights, mustAdapt(t, name, in).Weights) != 0 {
			t.Errorf("%s: Reset did not restart", name)
		}
		first := all.Slice(0, 1).OutputPower(radar.Conventional(in.Steering))
		if math.Abs(whole.Learning[0].Power/first-1) > 1e-12 {
			t.Errorf("%s: the learning curve starts at %g, want %g", name, whole.Learning[0].Power, first)
		}
	}
}

func TestFiltersAllocateNothingPerDwell(t *testing.T) {
	for _, m := range []int{8, 32} {
		for _, kind := range Kinds() {
			if needsFullRank(kind.Name) && m < 16 {
				continue
			}
			in, filter := suitedInput(kind.Name, 16, m, 1), kind.New()
			in.Params.Taper = Taylor
			if count := testing.AllocsPerRun(5, func() {
				in.SetTraining(in.training)
				_, _ = filter.Adapt(in)
			}); count != 0 {
				t.Errorf("%s, M = %d: %v allocations", kind.Name, m, count)
			}
		}
	}
}

func BenchmarkAdapt(b *testing.B) {
	for _, kind := range Kinds() {
		for _, size := range [][2]int{{16, 32}, {128, 256}, {224, 448}, {5, 500000}} {
			b.Run(fmt.Sprintf("%s/%dx%d", kind.Name, size[0], size[1]), func(b *testing.B) {
				in, filter := suitedInput(kind.Name, size[0], size[1], 1), kind.New()
				for b.Loop() {
					in.SetTraining(in.training)
					_, _ = filter.Adapt(in)
				}
			})
		}
	}
}
