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

// site is an array with gain errors and one auto that runs on it from dwell to dwell. The noise power is 1.
type site struct {
	rng      *rand.Rand
	manifold *radar.Manifold
	look     radar.Direction
	params   Params
	gains    []complex128
	filter   auto
	// input is that of the last dwell.
	input *Input
	// spoil, unless nil, changes each dwell.
	spoil func(radar.Snapshots)
}

// emitter is at a place on the axis, with a power in dB.
type emitter struct{ at, db float64 }

func newSite(m *radar.Manifold, gainError float64, seed uint64) *site {
	s := &site{rng: rand.New(rand.NewPCG(seed, 5)), manifold: m, params: DefaultParams()}
	s.drawGains(gainError)
	return s
}

func (s *site) gaussian(rms float64) complex128 {
	return complex(s.rng.NormFloat64(), s.rng.NormFloat64()) * cmat.Real(rms/math.Sqrt2)
}

func (s *site) drawGains(rms float64) {
	s.gains = nil
	for range s.manifold.N() {
		s.gains = append(s.gains, 1+s.gaussian(rms))
	}
}

func (s *site) vector(e emitter) []complex128 {
	v := s.manifold.Steer(nil, s.manifold.Along(s.look, e.at))
	for i, g := range s.gains {
		v[i] *= g * cmat.Real(math.Sqrt(radar.FromDB(e.db)))
	}
	return v
}

func (s *site) dwell(snapshots int, emitters ...emitter) Result {
	var x radar.Snapshots
	x.Resize(s.manifold.N(), snapshots)
	for i := range x.Data {
		x.Data[i] = s.gaussian(1)
	}
	for _, e := range emitters {
		v := s.vector(e)
		for t := range snapshots {
			cmat.Axpy(x.At(t), s.gaussian(1), v)
		}
	}
	if s.spoil != nil {
		s.spoil(x)
	}
	s.input = &Input{Steering: s.manifold.Steer(nil, s.look), Manifold: s.manifold, Look: s.look, Noise: 1, Params: s.params}
	s.input.SetTraining(x)
	return testkit.Must(s.filter.Adapt(s.input))
}

// loss returns that of some weights to the optimum, in dB.
func (s *site) loss(w []complex128, target emitter, interferers ...emitter) float64 {
	var r cmat.Hermitian
	var cholesky cmat.Cholesky
	r.Reset(len(w))
	for _, e := range interferers {
		r.AddOuter(1, s.vector(e), r.N)
	}
	cholesky.Factorize(&r, 1)
	v, best := s.vector(target), s.vector(target)
	cholesky.Solve(best)
	return radar.DB(real(cmat.Dot(v, best)) * (r.Form(w) + cmat.Energy(w)) / cmat.Abs2(cmat.Dot(w, v)))
}

func line12() *radar.Manifold { return radar.Spatial(radar.Line(12, 0.5)) }

func TestAutoClaimsNoErrorsOnAPerfectArray(t *testing.T) {
	manifolds := []*radar.Manifold{line12(), radar.Spatial(radar.Circle(5, 0.38)), radar.Spatial(radar.Circle(4, 0.32)), radar.Temporal(16, 180)}
	for seed := range uint64(40) {
		s := newSite(manifolds[seed%4], 0, seed)
		emitters := []emitter{{0, 25 * s.rng.Float64()}}
		for range 2 + s.rng.IntN(s.manifold.N()/3) {
			emitters = append(emitters, emitter{180*s.rng.Float64() - 90, 10 + 50*s.rng.Float64()})
		}
		for _, snapshots := range []int{30, 30, 300} {
			if r := s.dwell(snapshots, emitters...).Route; strings.Contains(r.Why(), "corrected") || r.ArrayChanged {
				t.Errorf("seed %d, %v: %s", seed, emitters, r.Why())
			}
		}
	}
}

func TestAutoReportsTheGainErrorsThatThereAre(t *testing.T) {
	for seed := range uint64(6) {
		s := newSite(line12(), 0.08, seed)
		// A common gain and a slope of phase change only the level and the bearings, and so cannot be seen.
		seen := slices.Clone(s.gains)
		cmat.Scale(seen, cmat.Real(12)/cmat.Dot(setOnes(nil, 12), seen))
		want := (&shiftTest{run: 12}).gainError(seen)
		if r := s.dwell(200, emitter{0, 15}, emitter{-47, 30}, emitter{21, 30}).Route; math.Abs(r.GainError/want-1) > 0.15 || r.PositionError+r.Coupling > 0 {
			t.Errorf("seed %d: %s; want %.1f%%", seed, r.Why(), 100*want)
		}
	}
}

func TestAutoTellsAnInterfererInTheBeamFromTheTarget(t *testing.T) {
	for seed := range uint64(9) {
		s, target, jammer := newSite(line12(), 0.02, seed), emitter{0, 10 * float64(seed%3)}, emitter{3.3, 30}
		other := emitter{-40, 30}
		r := s.dwell(400, target, jammer, other)
		if loss := s.loss(r.Weights, target, jammer, other); loss > 1.5 || !r.Route.NulledInBeam || r.Route.OffLook.Found {
			t.Errorf("seed %d: loses %.1f dB: %s", seed, loss, r.Route.Why())
		}
		// It is still an interferer when the target pauses, but not after a reset.
		if r = s.dwell(400, jammer, other); s.loss(r.Weights, target, jammer, other) > 1.5 || r.Route.OffLook.Found {
			t.Errorf("seed %d, target silent: %s", seed, r.Route.Why())
		}
		s.filter.Reset()
		if r = s.dwell(400, jammer, other); !r.Route.OffLook.Found {
			t.Errorf("seed %d, after a reset: %s", seed, r.Route.Why())
		}
	}
}

func TestALoneSignalOffTheLookIsKeptUntilTheToleranceIsNarrowed(t *testing.T) {
	clutter := []emitter{{-20, 30}, {-10, 37}, {0, 40}, {10, 37}, {20, 30}}
	for name, c := range map[string]struct {
		manifold  *radar.Manifold
		look, off float64
		others    []emitter
	}{
		"line":          {line12(), 20, -3, []emitter{{-40, 30}}},
		"grating lobes": {radar.Spatial(radar.Line(8, 1.1)), -30, 2, []emitter{{0, 30}}},
		"circle":        {radar.Spatial(radar.Circle(5, 0.38)), 175, 18, []emitter{{40, 30}}},
		"tones":         {radar.Temporal(16, 1000), 250, 20, []emitter{{-100, 30}}},
		"clutter":       {radar.Temporal(16, 1000), 250, -20, clutter},
	} {
		s := newSite(c.manifold, 0, 1)
		s.look = c.manifold.Along(s.look, c.look)
		signal := emitter{c.look + c.off, 25}
		all := append(slices.Clone(c.others), signal)
		r := s.dwell(200, all...)
		off, want := r.Route.OffLook, c.manifold.Coordinate(c.manifold.Along(s.look, signal.at))
		if loss := s.loss(r.Weights, signal, c.others...); loss > 2 || !off.Found || max(math.Abs(off.At-want), math.Abs(off.Offset-math.Abs(c.off))) > math.Abs(c.off)/10 {
			t.Errorf("%s: loses %.1f dB, and reports %+v", name, loss, off)
		}
		s.params.Tolerance = off.Offset / 3
		r = s.dwell(200, all...)
		if loss := s.loss(r.Weights, emitter{c.look, 0}, all...); loss > 1 || r.Route.OffLook.Found {
			t.Errorf("%s, narrowed: loses %.1f dB: %s", name, loss, r.Route.Why())
		}
	}
}

func TestClutterAtTheSectorsEdgeIsNoSignalOffTheLook(t *testing.T) {
	for seed := range uint64(10) {
		s := newSite(radar.Temporal(16, 1000), 0, seed)
		s.look.Doppler = 100
		emitters := []emitter{{100, 0}}
		for hz := -100.0; hz <= 100; hz += 10 {
			emitters = append(emitters, emitter{hz, 33 - hz*hz/207})
		}
		if r := s.dwell(200, emitters...).Route; r.OffLook.Found {
			t.Errorf("seed %d: %+v", seed, r.OffLook)
		}
	}
}

func TestAutoLearnsTheArrayAndNoticesAChange(t *testing.T) {
	target, jammer := emitter{0, 25}, emitter{55, 35}
	var taught, untaught float64
	for seed := range uint64(6) {
		s := newSite(line12(), 0.1, seed)
		teach := func() *Route { return s.dwell(300, emitter{-47, 35}, emitter{21, 35}, emitter{-18, 35}).Route }
		teach()
		r := s.dwell(14, target, jammer)
		taught += s.loss(r.Weights, target, jammer) / 6
		if r.Route.ArrayChanged || r.Route.GainError == 0 {
			t.Errorf("seed %d, new scene: %s", seed, r.Route.Why())
		}
		s.drawGains(0.1)
		if route := teach(); !route.ArrayChanged {
			t.Errorf("seed %d, new errors: %s", seed, route.Why())
		}
		if r := s.dwell(14, target, jammer); r.Route.ArrayChanged || s.loss(r.Weights, target, jammer) > 0.5 {
			t.Errorf("seed %d, after the change: %s", seed, r.Route.Why())
		}
		// A lone jammer cannot show the array's errors, but those that were learnt still hold.
		if r := s.dwell(14, jammer); r.Route.GainError == 0 {
			t.Errorf("seed %d, one signal: %s", seed, r.Route.Why())
		}
		s.filter.Reset()
		untaught += s.loss(s.dwell(14, target, jammer).Weights, target, jammer) / 6
	}
	if !(taught < min(0.3, untaught)) {
		t.Errorf("loses %.2f dB with what it has learnt, and %.2f dB without", taught, untaught)
	}
}

func TestAutoFollowsANewJammerAtOnce(t *testing.T) {
	s, target := newSite(line12(), 0.05, 1), emitter{0, 10}
	for dwell := range 24 {
		jammer := emitter{30 + 9*float64(dwell/6), 30}
		if loss := s.loss(s.dwell(600, target, jammer).Weights, target, jammer); loss > 2 {
			t.Errorf("dwell %d: loses %.1f dB", dwell, loss)
		}
	}
}

func TestAutoHoldsTheTargetsGainAndPhaseSteady(t *testing.T) {
	for name, m := range map[string]*radar.Manifold{"line": line12(), "circle": radar.Spatial(radar.Circle(5, 0.38))} {
		s, target := newSite(m, 0.05, 2), emitter{1.5, 15}
		var first complex128
		for dwell := range 30 {
			gain := cmat.Dot(s.dwell(500, target, emitter{-75, 30 + 3*float64(dwell%3)}).Weights, s.vector(target))
			if dwell == 0 {
				first = gain
			}
			if cmplx.Abs(gain/first-1) > 0.02 {
				t.Errorf("%s, dwell %d: the gain has changed by %.3f", name, dwell, gain/first)
			}
		}
	}
}

func TestAutoLeavesOutImpulsesButNotPulses(t *testing.T) {
	target, jammer, pulsed := emitter{0, 20}, emitter{-40, 30}, emitter{25, 35}
	for _, c := range [][2]int{{30, 1}, {300, 15}, {3000, 3}, {3000, 200}} {
		snapshots, hits := c[0], c[1]
		s := newSite(line12(), 0.03, uint64(hits))
		s.spoil = func(x radar.Snapshots) {
			for k := range hits {
				for i := range x.N {
					x.At(k * (snapshots / hits))[i] += s.gaussian(100)
				}
				cmat.Axpy(x.At(k*(snapshots/hits)+1), 1, s.vector(pulsed))
			}
		}
		r := s.dwell(snapshots, target, jammer)
		if loss := s.loss(r.Weights, target, jammer, emitter{pulsed.at, pulsed.db - 15}); r.Route.Outliers != hits || loss > 1 {
			t.Errorf("%d in %d: loses %.1f dB: %s", hits, snapshots, loss, r.Route.Why())
		}
	}
}

func TestTheJudgePunishesLeaksAndDoesNotRewardCancellingTheTarget(t *testing.T) {
	for _, target := range []emitter{{0, 0}, {2, 25}} {
		s := newSite(line12(), 0.02, 1)
		s.dwell(400, target, emitter{-40, 30})
		f := &s.filter
		loaded := testkit.Must(f.loaded.Adapt(s.input))
		if ratio := s.input.training.OutputPower(f.weights) / s.input.training.OutputPower(loaded.Weights); target.db > 0 && ratio < 100 {
			t.Fatalf("rsmi-opt should cancel the target, but has only %.0f times less output", ratio)
		}
		if why := f.judgePaths(s.input, loaded); why != "" {
			t.Errorf("%v: %s", target, why)
		}
		copy(f.weights, radar.Conventional(s.input.Steering))
		if why := f.judgePaths(s.input, loaded); (why != "") != (target.db == 0) {
			t.Errorf("%v, with the jammer let through: %q", target, why)
		}
	}
}

func TestTheSameDwellAgainTeachesAutoNothing(t *testing.T) {
	in, _ := interfererTrial(radar.Line(12, 0.5), 40, -40, 50).input(1)
	filter := new(auto)
	want := slices.Clone(testkit.Must(filter.Adapt(in)).Weights)
	for range 10 {
		if miss := distance(testkit.Must(filter.Adapt(in)).Weights, want); !(miss < 1e-9) {
			t.Fatalf("off by %g", miss)
		}
	}
}

func TestAutoGivesUnitGainOnAnyGeometry(t *testing.T) {
	count := uint64(1500)
	if testing.Short() {
		count = 30
	}
	for seed := range count {
		rng := rand.New(rand.NewPCG(seed, 9))
		n, size := 2+rng.IntN(11), math.Pow(10, 3*rng.Float64()-2)
		array := make(radar.Array, n)
		for i := range array {
			on := func(axis uint64) float64 { return float64(seed>>axis&1) * size * rng.NormFloat64() }
			array[i] = radar.Point{X: on(0), Y: on(1), Z: on(2)}
		}
		manifolds := []*radar.Manifold{
			radar.Spatial(array), radar.Spatial(array), radar.Spatial(radar.Line(n, size)), radar.Spatial(radar.Circle(n, size)),
			radar.Temporal(n, 360), radar.Temporal(2*n, 360).WithPulses([]int{0, 2, n + 1}),
		}
		s := newSite(manifolds[rng.IntN(len(manifolds))], 0.3*float64(rng.IntN(3))*rng.Float64(), seed)
		s.look = radar.Direction{Azimuth: 30 * float64(rng.IntN(12)), Elevation: 45 * float64(rng.IntN(3)), Doppler: 30 * float64(rng.IntN(12))}
		s.params.Tolerance = 400 * float64(rng.IntN(2)) * math.Pow(rng.Float64(), 4)
		if rng.IntN(5) == 0 {
			s.spoil = func(x radar.Snapshots) {
				for i := range x.Len() {
					x.At(i)[0] = cmat.Real(float64(seed%2)) * x.At(i)[1]
				}
			}
		}
		emitters := make([]emitter, rng.IntN(n+2))
		for dwell := range 3 {
			for i := range emitters {
				if dwell == 0 || rng.IntN(4) == 0 {
					emitters[i] = emitter{360 * rng.Float64(), 110 * rng.Float64() * rng.Float64()}
				}
			}
			r := s.dwell(1+rng.IntN(80), emitters...)
			described := fmt.Sprint(r.Route.Why(), r.Route.OffLook, r.Route.Spectrum)
			if gain := cmat.Dot(r.Weights, s.manifold.Steer(nil, s.look)); !(cmplx.Abs(gain-1) < 1e-6) || strings.Contains(described, "NaN") || strings.Contains(described, "Inf") {
				t.Fatalf("seed %d: gain %v: %s", seed, gain, described)
			}
		}
	}
}
