package adapt

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"beamtop/internal/cmat"
	"beamtop/internal/testkit"
	"beamtop/radar"
)

// check tests the named filter against an answer that does not come from it.
type check func(t *testing.T, name string)

var convergence = map[string][]check{
	"frost":              {nearsTheOptimum(0.5, 1)},
	"quad-lms":           {nearsTheOptimum(0.5, 1)},
	"rsmi-fixed":         {nearsTheOptimum(0.1, 1)},
	"rsmi-opt":           {nearsTheOptimum(0.1, 1)},
	"auto":               {nearsTheOptimum(0.5, 1)},
	"conventional":       {hasTheTextbookSidelobes},
	"canceller-2":        {hasTheTextbookResponse(1)},
	"canceller-3":        {hasTheTextbookResponse(2)},
	"smi":                {nearsTheOptimum(0.1, 1), hasTheReedMallettBrennanLoss},
	"toeplitz":           {nearsTheOptimum(0.1, 1), solvesAnExactToeplitzSystem},
	"eigencanceler":      {nearsTheOptimum(0.1, 1), projectsOffNoiselessInterferers},
	"gram-schmidt":       {agreesWithSMI},
	"rls":                {agreesWithSMI, fadesThePast, staysStableOverAMillionSnapshots},
	"nlms":               {projectsOffNoiselessInterferers},
	"conjugate-gradient": {nearsTheOptimum(0.2, 1), agreesWithSMI},
	"random-linear":      {nearsTheOptimum(0.2, 40)},
	"random-accelerated": {nearsTheOptimum(0.2, 40)},
	"random-guided":      {nearsTheOptimum(0.2, 40)},
	"burg":               {nearsTheOptimum(0.1, 1), recoversAnAutoregressiveProcess},
	"robust-capon":       {nearsTheOptimum(0.1, 1), findsTheEdgeOfItsSphere},
	"arma":               {nearsTheOptimum(0.1, 1), seesAProcessThroughItsNoise},
}

func TestEveryFilterConverges(t *testing.T) {
	testkit.Slow(t)
	for _, kind := range Kinds() {
		t.Run(kind.Name, func(t *testing.T) {
			if len(convergence[kind.Name]) == 0 {
				t.Fatal("give this filter a check against an independent answer")
			}
			for _, check := range convergence[kind.Name] {
				check(t, kind.Name)
			}
		})
	}
}

// cleanTrial has two interferers, each 17 dB over the noise, and no target in training.
func cleanTrial(snapshots int) trial {
	c := interfererTrial(radar.Line(8, 0.5), snapshots, -22, 45)
	c.scene.Contamination, c.scene.SIRDB, c.look.Azimuth = 0, -10, 3
	return c
}

func lossDB(truth *radar.Truth, w []complex128) float64 {
	return radar.DB(truth.Optimum() / truth.SINR(w))
}

// adaptTimes gives one filter the same dwell again and again, and returns its last result.
func adaptTimes(t *testing.T, filter Filter, in *Input, dwells int) (result Result) {
	t.Helper()
	for range dwells {
		var err error
		if result, err = filter.Adapt(in); err != nil {
			t.Fatal(err)
		}
	}
	return result
}

func wantClose(t *testing.T, what string, got, want []complex128, within float64) {
	t.Helper()
	if miss := distance(got, want); !(miss < within) {
		t.Errorf("%s: off by %g", what, miss)
	}
}

func nearsTheOptimum(withinDB float64, dwells int) check {
	return func(t *testing.T, name string) {
		in, truth := cleanTrial(40000).input(1)
		in.Params.Step, in.Params.Order = 0.02, 7
		kind, _ := Lookup(name)
		loss := lossDB(truth, adaptTimes(t, kind.New(), in, dwells).Weights)
		if start := lossDB(truth, in.Steering); !(loss < withinDB && start > 10) {
			t.Errorf("loses %.2f dB, where the conventional filter loses %.2f dB", loss, start)
		}
	}
}

func hasTheReedMallettBrennanLoss(t *testing.T, name string) {
	const n, trials = 8.0, 2000
	for _, m := range []float64{8, 16, 40} {
		mean := 0.0
		for seed := range uint64(trials) {
			in, truth := cleanTrial(int(m)).input(seed)
			mean += truth.SINR(mustAdapt(t, name, in).Weights) / truth.Optimum() / trials
		}
		// The share kept has a beta distribution, which gives the standard error too.
		want := (m + 2 - n) / (m + 1)
		if !(math.Abs(mean-want) < 4*math.Sqrt(want*(1-want)/(m+2)/trials)) {
			t.Errorf("M = %g: keeps %.4f of the optimum, want %.4f", m, mean, want)
		}
	}
}

func agreesWithSMI(t *testing.T, name string) {
	for _, m := range []int{24, 2*blockSnapshots + 3} {
		c := clutterTrial(12, -40, 0, 0)
		c.snapshots = m
		in, _ := c.input(1)
		in.Params.Forgetting, in.Params.GradientSteps = 1, 12
		wantClose(t, "smi", mustAdapt(t, name, in).Weights, mustAdapt(t, "smi", in).Weights, 1e-6)
	}
}

// fadesThePast compares with smi on snapshots that were faded beforehand.
func fadesThePast(t *testing.T, name string) {
	const m = 64
	in, _ := cleanTrial(m).input(1)
	in.Params.Forgetting = 0.9
	all, got := in.training, mustAdapt(t, name, in)
	last, before := got.Learning[len(got.Learning)-1], got.Learning[len(got.Learning)-2]
	power := 0.0
	for i := int(before.Snapshots); i < int(last.Snapshots); i++ {
		in.SetTraining(all.Slice(0, i))
		power += all.Slice(i, i+1).OutputPower(mustAdapt(t, name, in).Weights) / float64(last.Snapshots-before.Snapshots)
	}
	if !(math.Abs(last.Power/power-1) < 1e-6) {
		t.Errorf("the learning curve ends at %g, want %g", last.Power, power)
	}
	for i := range m {
		cmat.Scale(all.At(i), cmat.Real(math.Pow(0.9, float64(m-1-i)/2)))
	}
	in.SetTraining(all)
	wantClose(t, "faded smi", got.Weights, mustAdapt(t, "smi", in).Weights, 1e-6)
}

func staysStableOverAMillionSnapshots(t *testing.T, name string) {
	c := interfererTrial(radar.Line(4, 0.5), 10000, -22, 45)
	c.scene.Contamination, c.scene.SIRDB = 0, -80
	kind, _ := Lookup(name)
	filter := kind.New()
	for seed := range uint64(100) {
		in, truth := c.input(seed)
		in.Params.Forgetting = 0.99
		if loss := lossDB(truth, adaptTimes(t, filter, in, 1).Weights); !(loss < 0.5) {
			t.Fatalf("dwell %d loses %.2f dB", seed, loss)
		}
	}
}

// projectsOffNoiselessInterferers wants the look less its part along each of two orthogonal interferers.
func projectsOffNoiselessInterferers(t *testing.T, name string) {
	in, _ := cleanTrial(400).input(1)
	rng, want := rand.New(rand.NewPCG(1, 2)), radar.Conventional(in.Steering)
	clear(in.training.Data)
	for _, azimuth := range []float64{-30, 30} {
		interferer := in.Manifold.Steer(nil, radar.Direction{Azimuth: azimuth})
		cmat.Axpy(want, -cmat.Dot(interferer, want)/8, interferer)
		for i := range 400 {
			cmat.Axpy(in.training.At(i), 10*complex(rng.NormFloat64(), rng.NormFloat64()), interferer)
		}
	}
	unitGain(want, in.Steering)
	wantClose(t, "projection", mustAdapt(t, name, in).Weights, want, 1e-9)
}

// solvesAnExactToeplitzSystem trains on pure steering vectors, whose covariance needs no averaging.
func solvesAnExactToeplitzSystem(t *testing.T, name string) {
	in, _ := cleanTrial(30).input(1)
	for i := range 30 {
		in.Manifold.Steer(in.training.At(i), radar.Direction{Azimuth: 5.5*float64(i) - 80})
		cmat.Scale(in.training.At(i), cmat.Real(float64(1+i*i%7)))
	}
	wantClose(t, "smi", mustAdapt(t, name, in).Weights, mustAdapt(t, "smi", in).Weights, 1e-9)
}

func recoversAnAutoregressiveProcess(t *testing.T, name string) {
	const n, m, settling = 8, 10000, 100
	p, q := cmplx.Rect(0.9, 0.3), cmplx.Rect(0.8, -1.1)
	taps := []complex128{1, -p - q, p * q}
	c := clutterTrial(n, 0, 0, 0)
	c.snapshots = m
	in, _ := c.input(1)
	rng := rand.New(rand.NewPCG(1, 2))
	var last, before complex128
	for i := -settling; i < n*m; i++ {
		last, before = complex(rng.NormFloat64(), rng.NormFloat64())-taps[1]*last-taps[2]*before, last
		in.training.Data[max(i, 0)] = last
	}
	in.Params.Order = 2
	filter := new(burg)
	adaptTimes(t, filter, in, 1)
	wantClose(t, "taps", filter.taps, taps, 0.01)
	wantClose(t, "smi", mustAdapt(t, name, in).Weights, mustAdapt(t, "smi", in).Weights, 0.05)
}

// seesAProcessThroughItsNoise has one pole in white noise, which no short autoregression fits.
func seesAProcessThroughItsNoise(t *testing.T, name string) {
	const n, m, settling = 16, 4000, 100
	c := clutterTrial(n, 0, 0, 0)
	c.snapshots = m
	in, _ := c.input(1)
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func() complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2 }
	var last complex128
	for i := -settling; i < n*m; i++ {
		last = draw() + cmplx.Rect(0.99, 0.3)*last
		in.training.Data[max(i, 0)] = last + draw()
	}
	in.Noise = 1
	filter := new(arma)
	adaptTimes(t, filter, in, 1)
	if _, ok := filter.predict(1, n, m/cmat.Energy(in.training.Data)); !ok {
		t.Fatal("no prediction")
	}
	wantClose(t, "taps", filter.taps, []complex128{1, -cmplx.Rect(0.99, 0.3)}, 0.005)
	w := mustAdapt(t, name, in).Weights
	if loss := radar.DB(in.training.OutputPower(w) / in.training.OutputPower(mustAdapt(t, "smi", in).Weights)); loss > 0.05 {
		t.Errorf("the output is %g dB over the least", loss)
	}
}

// findsTheEdgeOfItsSphere checks that the steering vector that the weights imply, R̂(R̂ + αI)⁻¹a, is εN from the look.
func findsTheEdgeOfItsSphere(t *testing.T, name string) {
	for _, m := range []int{4, 40} {
		c := cleanTrial(m)
		c.scene.Contamination, c.scene.SNRDB, c.scene.PointingError = 1, 20, 1
		in, _ := c.input(1)
		result := mustAdapt(t, name, in)
		w, alpha := result.Weights, result.Alphas[0]
		// w = v / aᴴv for v = (R̂ + αI)⁻¹a, and so wᴴ(R̂ + αI)w = 1 / aᴴv.
		scale := alpha / (in.training.OutputPower(w) + alpha*cmat.Energy(w))
		if got := scale * scale * cmat.Energy(w) / 8; !(math.Abs(got-in.Params.Uncertainty) < 1e-9) {
			t.Errorf("M = %d: the squared distance is %g N", m, got)
		}
	}
}

// response returns the amplitude that w gives a Doppler of some cycles a pulse.
func response(w []complex128, cycles float64) float64 {
	return cmplx.Abs(cmat.Dot(w, radar.Temporal(len(w), 1).Steer(nil, radar.Direction{Doppler: cycles})))
}

// hasTheTextbookResponse wants sinᵏ(πf), times the pattern of the N − k outputs that are summed.
func hasTheTextbookResponse(order float64) check {
	return func(t *testing.T, name string) {
		const n, look = 10, 0.2
		in, _ := clutterTrial(n, 0, 0, 0).input(1)
		w := mustAdapt(t, name, in).Weights
		for _, f := range []float64{0, 0.01, 0.13, 0.31, -0.4} {
			sum := math.Sin(math.Pi*(f-look)*(n-order)) / math.Sin(math.Pi*(f-look)) / (n - order)
			want := math.Abs(sum * math.Pow(math.Sin(math.Pi*f)/math.Sin(math.Pi*look), order))
			if got := response(w, f); !(math.Abs(got-want) < 1e-12) {
				t.Errorf("at %g PRF: %g, want %g", f, got, want)
			}
		}
	}
}

// hasTheTextbookSidelobes wants the highest sidelobes that Harris (1978) lists, or the level that was set.
func hasTheTextbookSidelobes(t *testing.T, name string) {
	for taper, want := range map[Taper]float64{NoTaper: 13.3, Hann: 31.5, Hamming: 42.6, Blackman: 58.1, Chebyshev: 35, Taylor: 35} {
		for _, n := range []int{64, 65} {
			in, _ := clutterTrial(n, 0, 0, 0).input(1)
			in.Params.Taper, in.Params.SidelobeDB = taper, 35
			w := mustAdapt(t, name, in).Weights
			highest, last := 0.0, 2.0
			for off := 0.0; off < 0.5; off += 2e-4 {
				level := response(w, 0.2+off)
				if level > last {
					highest = max(highest, level)
				}
				last = level
			}
			if got := -2 * radar.DB(highest); !(math.Abs(got-want) < 0.3) {
				t.Errorf("%s, N = %d: sidelobes %.2f dB down, want %g", taper, n, got, want)
			}
		}
	}
}
