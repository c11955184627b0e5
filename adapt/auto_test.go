package adapt

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
)

// trial is a scene to compare filters on.
type trial struct {
	scene     radar.Scene
	manifold  *radar.Manifold
	look      radar.Direction
	snapshots int
}

func clutterTrial(n int, sir, contamination, gainError float64) trial {
	return trial{
		radar.Scene{SNRDB: 10, SIRDB: sir, Contamination: contamination, GainError: gainError, Clutter: []radar.ClutterMode{
			{Doppler: 0, Width: 500, Share: 1}, {Doppler: 1003, Width: 500, Share: 1},
		}},
		radar.Temporal(n, 20e3), radar.Direction{Doppler: 4e3}, n,
	}
}

// interfererTrial has the target in training, and each interferer 30 dB over the noise.
func interfererTrial(array radar.Array, snapshots int, azimuths ...float64) trial {
	scene := radar.Scene{SNRDB: 10, SIRDB: -20 - radar.DB(float64(len(azimuths))), Contamination: 1}
	for _, azimuth := range azimuths {
		scene.Interferers = append(scene.Interferers, radar.Interferer{Azimuth: azimuth, Share: 1})
	}
	return trial{scene, radar.Spatial(array), radar.Direction{}, snapshots}
}

func (c trial) input(seed uint64) (*Input, *radar.Truth) {
	c.scene.Seed = seed
	truth := c.scene.At(c.manifold, c.look, 0)
	x := radar.Snapshots{N: c.manifold.N(), Data: make([]complex128, c.manifold.N()*c.snapshots)}
	truth.Draw(x, rand.New(rand.NewPCG(seed, 77)))
	in := &Input{Steering: c.manifold.Steer(nil, c.look), Manifold: c.manifold, Look: c.look, Noise: 1, Params: DefaultParams()}
	in.SetTraining(x)
	return in, truth
}

// losses returns the loss to the optimum of the mean linear SINR, in dB.
func (c trial) losses(t *testing.T, trials int) (ofAuto, ofLoaded float64) {
	var sums [2]float64
	optimum, filters := 0.0, []Filter{new(auto), new(rsmiOpt)}
	for seed := range uint64(trials) {
		in, truth := c.input(seed)
		optimum += truth.Optimum()
		for i, filter := range filters {
			filter.Reset()
			result, err := filter.Adapt(in)
			if err != nil {
				t.Fatal(err)
			}
			sums[i] += truth.SINR(result.Weights)
		}
	}
	return radar.DB(optimum / sums[0]), radar.DB(optimum / sums[1])
}

func TestAutoOnReferenceClutter(t *testing.T) {
	testkit.Slow(t)
	for n, most := range map[int]float64{16: 3, 32: 1, 64: 1} {
		worst := 0.0
		for sir := 20.0; sir >= -80; sir -= 20 {
			for _, contamination := range []float64{0, 1} {
				loss, _ := clutterTrial(n, sir, contamination, 0).losses(t, 12288/(n*n)+2)
				worst = max(worst, loss)
				if !(loss <= most) {
					t.Errorf("N %d, SIR %g, contamination %g: loses %.2f dB", n, sir, contamination, loss)
				}
			}
		}
		t.Logf("N %d: at most %.2f dB", n, worst)
	}
}

func TestAutoOnArrays(t *testing.T) {
	line := interfererTrial(radar.Line(16, 0.5), 64, -14, 66, 71)
	line.scene.PointingError = 2
	sparse := radar.Array{{}, {Y: 0.5}, {X: 0.4, Y: 1.3}, {X: -0.6, Y: -0.2}, {X: 0.9, Y: -0.7}, {X: 0.1, Y: -1.4}, {X: -0.8, Y: 0.9}, {X: 1.2, Y: 0.4}}
	for name, c := range map[string]trial{
		"line, 2° off": line, "circle": interfererTrial(radar.Circle(5, 0.4), 20, -60, 125), "irregular": interfererTrial(sparse, 32, -40, 100, 170),
	} {
		loss, loaded := c.losses(t, 40)
		t.Logf("%s: auto loses %.2f dB, rsmi-opt %.2f dB", name, loss, loaded)
		if !(loss <= min(3, loaded)) {
			t.Errorf("%s: want at most 3 dB, and less than rsmi-opt", name)
		}
	}
}

func TestAutoIsNeverMuchWorseThanLoading(t *testing.T) {
	testkit.Slow(t)
	trials := map[string]trial{}
	for _, gainError := range []float64{0, 0.01, 0.05} {
		for _, contamination := range []float64{0, 1} {
			for _, sir := range []float64{20, -10, -30, -60, -80} {
				for _, n := range []int{8, 16} {
					name := fmt.Sprintf("N %d, SIR %g, contamination %g, gain error %g", n, sir, contamination, gainError)
					trials["clutter, "+name] = clutterTrial(n, sir, contamination, gainError)
					c := interfererTrial(radar.Line(n, 0.5), 2*n, -14, 66, 71)
					c.scene.SIRDB, c.scene.Contamination, c.scene.GainError = sir, contamination, gainError
					trials["interferers, "+name] = c
				}
			}
		}
	}
	for _, snapshots := range []int{1, 4, 400} {
		c := clutterTrial(16, -30, 0, 0.02)
		c.snapshots = snapshots
		trials[fmt.Sprint("M ", snapshots)] = c
	}
	worst := math.Inf(-1)
	for name, c := range trials {
		loss, loaded := c.losses(t, 16)
		worst = max(worst, loss-loaded)
		if !(loss <= loaded+1) {
			t.Errorf("%s: auto loses %.2f dB, rsmi-opt %.2f dB", name, loss, loaded)
		}
	}
	t.Logf("at most %.2f dB worse", worst)
}

func TestAutoInSpaceTime(t *testing.T) {
	for _, contamination := range []float64{0, 1} {
		c := trial{
			radar.Scene{SNRDB: 0, SIRDB: -40, Contamination: contamination, RidgeSlope: 1, Clutter: []radar.ClutterMode{{Width: 10, Share: 1}}},
			radar.SpatioTemporal(radar.Line(6, 0.5), 8, 2000), radar.Direction{Azimuth: 10, Doppler: -500}, 48,
		}
		loss, loaded := c.losses(t, 6)
		t.Logf("contamination %g: auto loses %.2f dB, rsmi-opt %.2f dB", contamination, loss, loaded)
		if !(loss <= min(1.5, loaded)) {
			t.Error("want at most 1.5 dB, and less than rsmi-opt")
		}
	}
}

func TestAutoCalibratesItself(t *testing.T) {
	c := clutterTrial(32, -60, 1, 0.02)
	loss, loaded := c.losses(t, 12)
	in, _ := c.input(1)
	result, _ := new(auto).Adapt(in)
	t.Logf("auto loses %.2f dB, rsmi-opt %.2f dB: %s", loss, loaded, result.Route.Why())
	if loss > 3 || math.Abs(result.Route.GainError-0.02) > 0.01 {
		t.Error("want at most 3 dB, and errors of about 2%")
	}
}

func TestToleranceWidensTheSector(t *testing.T) {
	c := interfererTrial(radar.Line(16, 0.5), 64, -40, 50)
	c.scene.PointingError = 5
	for tolerance, protected := range map[float64]bool{0: false, 7: true} {
		in, truth := c.input(1)
		in.Params.Tolerance = tolerance
		result, _ := new(auto).Adapt(in)
		if sinr := radar.DB(truth.SINR(result.Weights)); sinr > 10 != protected {
			t.Errorf("tolerance %g°: SINR %.1f dB", tolerance, sinr)
		}
	}
}

// BenchmarkAuto times a first dwell, and the dwells of a run.
func BenchmarkAuto(b *testing.B) {
	for _, n := range []int{16, 128} {
		line := interfererTrial(radar.Line(n, 0.5), 2*n, -14, 66, 71)
		imperfect := line
		imperfect.scene.GainError = 0.05
		misplaced, array := line, radar.Line(n, 0.5)
		for i := range array {
			array[i].Y += 0.04 * math.Sin(float64(i*i))
		}
		misplaced.manifold = radar.Spatial(array)
		circle := interfererTrial(radar.Circle(n, 0.075*float64(n)), 2*n, -40, 66, 110)
		circle.scene.GainError = 0.05
		for _, c := range []struct {
			name string
			trial
		}{{"line", line}, {"imperfect-line", imperfect}, {"misplaced-line", misplaced}, {"imperfect-circle", circle},
			{"clutter", clutterTrial(n, -60, 1, 0)}, {"gain-errors", clutterTrial(n, -60, 1, 0.02)}} {
			in, truth := c.input(1)
			if c.name == "misplaced-line" { // the filter is told of an even one
				in.Manifold = line.manifold
			}
			var dwells [16]radar.Snapshots
			for i := range dwells {
				dwells[i].Resize(n, c.snapshots)
				truth.Draw(dwells[i], rand.New(rand.NewPCG(2, uint64(i))))
			}
			for _, when := range []string{"first", "running"} {
				b.Run(fmt.Sprintf("%s/N=%d/%s", c.name, n, when), func(b *testing.B) {
					filter := new(auto)
					for i := 0; b.Loop(); i++ {
						if when == "first" {
							filter.Reset()
						}
						in.SetTraining(dwells[i%len(dwells)])
						_, _ = filter.Adapt(in)
					}
				})
			}
		}
	}
}
