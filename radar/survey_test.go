package radar

import (
	"math"
	"slices"
	"testing"

	"beamtop/internal/cmat"
)

// trials returns how many to make: a tenth of them in a short run.
func trials(count int) int {
	if testing.Short() {
		return max(count/10, 1)
	}
	return count
}

func surveyOf(m *Manifold, look float64, x Snapshots) *Survey {
	return NewScanner(m, Direction{Azimuth: look}).Survey(decompose(new(NoiseEstimator), x))
}

func findsAll(v *Survey, tolerance float64, azimuths ...float64) bool {
	return len(v.Signals) == len(azimuths) && !slices.ContainsFunc(azimuths, func(azimuth float64) bool {
		return !slices.ContainsFunc(v.Signals, func(s Signal) bool { return math.Abs(s.At-azimuth) < tolerance })
	})
}

func TestNoiseAloneGivesNoPeak(t *testing.T) {
	for length, dwells := range map[int]int{64: 100, 512: 30, 8192: 3} {
		for _, filtered := range []bool{false, true} {
			peaks, total := 0, 0
			for _, n := range []int{2, 5, 10} {
				r, m := lineReceiver(uint64(n+length), n, 0.5)
				r.spoil(0, 0, 2)
				x := r.receive(length*trials(dwells) + 60)
				if filtered {
					x = lowPass(x)
				}
				var estimator NoiseEstimator
				for dwell := range trials(dwells) {
					sub := decompose(&estimator, x.Slice(dwell*length, (dwell+1)*length))
					total++
					peaks += min(len(NewScanner(m, Direction{}).Peaks(sub)), 1)
					if dwell == trials(dwells)-1 {
						near(t, "noise", DB(sub.Noise*float64(len(x.Data))/cmat.Energy(x.Data)), 0, 1)
					}
				}
			}
			t.Logf("%d snapshots, filtered %v: a peak in %d of %d dwells", length, filtered, peaks, total)
			if 20*peaks > total {
				t.Error("want at most 5 %")
			}
		}
	}
}

func TestCloseAndCoherentPairsAreResolved(t *testing.T) {
	closePairs, coherentPairs, count := 0, 0, trials(200)
	for seed := range count {
		r, m := lineReceiver(uint64(seed), 10, 0.5)
		r.spoil(0.3, 1, 1)
		a := r.between(-30, 30)
		if findsAll(surveyOf(m, 0, r.receive(320, r.wave(20, a), r.wave(20, a+3))), 1, a, a+3) {
			closePairs++
		}
		b := a + r.between(20, 40)
		if findsAll(surveyOf(m, 0, r.receive(320, r.wave(20, a, b))), 1, a, b) {
			coherentPairs++
		}
	}
	t.Logf("of %d, resolved %d close pairs and %d coherent ones", count, closePairs, coherentPairs)
	if 10*min(closePairs, coherentPairs) < 9*count {
		t.Error("want 90 %")
	}
}

func TestOneBearingMeetsTheCramerRaoBound(t *testing.T) {
	if testing.Short() {
		t.Skip("a variance needs hundreds of trials")
	}
	const n, snapshots, azimuth, count = 10, 128, 17.0, 400
	for _, db := range []float64{-5, 10, 30} {
		r, m := lineReceiver(1, n, 0.5)
		squares, snr := 0.0, FromDB(db)
		for range count {
			squares += math.Pow(surveyOf(m, 0, r.receive(snapshots, r.wave(db, azimuth))).Signals[0].At-azimuth, 2)
		}
		phase := math.Sqrt(6 / (snapshots * snr * n * (n*n - 1)) * (1 + 1/(n*snr)))
		ratio := radians(math.Sqrt(squares/count)) * math.Pi * math.Cos(radians(azimuth)) / phase
		t.Logf("SNR %g dB: %.2f times the bound", db, ratio)
		if ratio > 1.2 {
			t.Error("want at most 1.2")
		}
	}
}

func TestTheAliasNearestTheLookIsListed(t *testing.T) {
	const spacing = 1.9
	for seed := range 10 {
		r, m := lineReceiver(uint64(seed), 4, spacing)
		r.spoil(0.5, 2, 1)
		var lobes []float64
		for k := -2.0; k <= 1; k++ {
			lobes = append(lobes, math.Asin(math.Sin(radians(5))+k/spacing)*180/math.Pi)
		}
		look := lobes[1+seed%3]
		v := surveyOf(m, look+2, r.receive(256, r.wave(20, 5)))
		if !findsAll(v, 1, look) || len(v.Signals[0].Aliases) != 3 {
			t.Errorf("looking near %.1f°: %+v", look, v.Signals)
		}
	}
}

func TestTheEndOfTheScanIsNoPeak(t *testing.T) {
	r, m := lineReceiver(1, 8, 0.3)
	// This phase step is steeper than any direction gives, so the spectrum only rises towards 90°.
	steep, _ := lineReceiver(1, 8, 0.36)
	if v := surveyOf(m, 0, r.receive(512, steep.wave(20, 90))); len(v.Signals) > 0 || !v.NoPlaneWave {
		t.Errorf("%+v", v)
	}
}

func TestASidelobeIsNotInTheBeam(t *testing.T) {
	_, m := circleReceiver(1, 4, 0.45)
	scanner, sidelobes := NewScanner(m, Direction{}), 0
	for x := 60.0; x <= 180; x += 5 {
		if gain := similarity(m.Steer(nil, Direction{}), m.Steer(nil, Direction{Azimuth: x})); gain > 0.5 && gain < 0.95 {
			sidelobes++
			if scanner.InBeam(x) {
				t.Errorf("%g° is in the beam", x)
			}
		}
	}
	if sidelobes == 0 || !scanner.InBeam(15) {
		t.Errorf("%d points on high sidelobes; 15° in the beam: %v", sidelobes, scanner.InBeam(15))
	}
}

func TestMiswiredAndCrowdedArraysAreNoticed(t *testing.T) {
	r, m := circleReceiver(1, 5, 0.35)
	r.spoil(1, 5, 1)
	if v := surveyOf(m, 0, r.receive(1024, r.wave(20, 40), r.wave(25, -100))); v.Crowded || v.NoPlaneWave {
		t.Errorf("a fair array: %+v", v)
	}
	var waves [][]complex128
	for i := range 7 {
		waves = append(waves, r.wave(30-3*float64(i), 51*float64(i)))
	}
	if v := surveyOf(m, 0, r.receive(1024, waves...)); !v.Crowded {
		t.Errorf("seven signals: %+v", v)
	}
	r.positions[0], r.positions[2] = r.positions[2], r.positions[0]
	if v := surveyOf(m, 0, r.receive(1024, r.wave(20, 40))); !v.NoPlaneWave {
		t.Errorf("two cables crossed: %+v", v)
	}
}

// loadedWeights returns (R + αI)⁻¹a, which cancels a mismatched target at low α and keeps it at high.
func loadedWeights(x Snapshots, a []complex128, alpha float64) []complex128 {
	var covariance cmat.Covariance
	covariance.Set(1/float64(x.Len()), x.Data, x.N)
	w := make([]complex128, len(a))
	new(cmat.LoadedSolver).Solve(w, &covariance, alpha, a)
	cmat.Scale(w, 1/cmat.Dot(a, w))
	return w
}

func TestSINROnImperfectArrays(t *testing.T) {
	type scene struct {
		circle bool
		// doubtful scenes may be marked uncertain.
		doubtful bool
		// waves has the target first.
		waves func(r *receiver, snr float64) [][]complex128
	}
	held := func(db float64) float64 { return min(max(db, -10), 20) }
	for name, c := range map[string]scene{
		"alone": {true, false, func(r *receiver, snr float64) [][]complex128 { return [][]complex128{r.wave(snr, 1)} }},
		"a second emitter under the noise": {true, false, func(r *receiver, snr float64) [][]complex128 {
			return [][]complex128{r.wave(snr, 0), r.wave(-8, r.between(100, 260))}
		}},
		"jammers": {false, false, func(r *receiver, snr float64) [][]complex128 {
			return [][]complex128{r.wave(snr, r.between(-2, 2)), r.wave(30, r.between(-60, -20)), r.wave(50, r.between(20, 60))}
		}},
		"an echo": {false, false, func(r *receiver, snr float64) [][]complex128 {
			return [][]complex128{r.wave(snr, 0, r.between(25, 50)), r.wave(30, r.between(-60, -20))}
		}},
		"a jammer in the beam": {false, true, func(r *receiver, snr float64) [][]complex128 {
			return [][]complex128{r.wave(snr, 0), r.wave(30, r.between(4, 7)), r.wave(30, -40)}
		}},
		"a jammer in a circle's beam": {true, true, func(r *receiver, snr float64) [][]complex128 {
			return [][]complex128{r.wave(snr, 0), r.wave(30, r.between(20, 35)), r.wave(30, r.between(120, 240))}
		}},
	} {
		var count, right, marked int
		for seed := range trials(60) {
			r, m := lineReceiver(uint64(seed), 10, 0.5)
			if c.circle {
				r, m = circleReceiver(uint64(seed), 5, 0.38)
			}
			r.spoil(0.5, 2, 1)
			waves := c.waves(r, float64(10+seed%2*10))
			training, x := r.receive(512, waves...), r.receive(512, waves...)
			meter := NewScanner(m, Direction{}).SINRMeter(decompose(new(NoiseEstimator), x), 10)
			for _, alpha := range []float64{1, 300, 1e12} {
				w := loadedWeights(training, m.Steer(nil, Direction{}), alpha)
				sinr, _ := meter.SINR(w, x.OutputPower(w))
				miss, doubt := math.Abs(held(DB(sinr))-held(DB(r.sinr(w, waves)))), meter.Uncertain(w, x.OutputPower(w))
				count++
				if miss <= 3 {
					right++
				}
				if doubt != "" {
					marked++
				} else if !(miss < 6) {
					t.Errorf("%s, seed %d, loading %g: %.1f dB off, and not marked: %+v", name, seed, alpha, miss, surveyOf(m, 0, x).Signals)
				}
			}
		}
		t.Logf("%s: %d of %d within 3 dB, %d marked uncertain", name, right, count, marked)
		if 10*right < 9*count || !c.doubtful && 4*marked > count {
			t.Errorf("%s: want nine in ten right, and few marked", name)
		}
	}
}

func TestALoneSignalOffTheLookIsUncertain(t *testing.T) {
	r, m := lineReceiver(1, 10, 0.5)
	w := Conventional(m.Steer(nil, Direction{}))
	for azimuth, want := range map[float64]string{1: "", 4: doubtOffLook, 6: doubtEdge, 30: ""} {
		x := r.receive(512, r.wave(30, azimuth))
		if got := NewScanner(m, Direction{}).SINRMeter(decompose(new(NoiseEstimator), x), 10).Uncertain(w, x.OutputPower(w)); got != want {
			t.Errorf("%g° off: %q, want %q", azimuth, got, want)
		}
	}
}
