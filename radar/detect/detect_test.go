package detect

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"beamtop/internal/testkit"
)

func flatScan(rows, cells, looks int) *Scan {
	s := &Scan{Looks: slices.Repeat([]int{looks}, cells), Level: make(Grid, rows)}
	for cell := range cells {
		s.Cells = append(s.Cells, cell)
	}
	for row := range s.Level {
		s.Level[row] = slices.Repeat([]float64{1}, cells)
	}
	return s
}

// For one look each law has a closed form: Finn and Johnson's, Rohling's and Nitzberg's.
func TestOneLookMatchesClosedForms(t *testing.T) {
	for _, pfa := range []float64{1e-2, 1e-6, 1e-12} {
		for _, n := range []int{1, 2, 7, 32, 512} {
			chance := func(method Method, term func(r rule, i float64) float64, terms int) {
				d, got := Detector{Config: Config{Method: method, PFA: pfa, Memory: 1}}, 1.0
				for i := range terms {
					got /= 1 + term(d.rule(1, n), float64(i))
				}
				if math.Abs(got/pfa-1) > 1e-3 {
					t.Errorf("%s with %d cells: rate %g, want %g", method, n, got, pfa)
				}
			}
			chance(CellAveraging, func(r rule, _ float64) float64 { return r.factor / float64(n) }, n)
			chance(OrderedStatistic, func(r rule, i float64) float64 { return r.factor / r.bias / (float64(n) - i) }, rank(n))
		}
		d, got := Detector{Config: Config{Method: ClutterMap, PFA: pfa, Memory: 8}}, 1.0
		for i := range 500 {
			got /= 1 + d.settled(1).factor/8*math.Pow(7.0/8, float64(i))
		}
		if math.Abs(got/pfa-1) > 0.05 {
			t.Errorf("clutter map: rate %g, want %g", got, pfa)
		}
	}
}

// measureRate tests noise. Twelve cells are all edge, and a map that is emptied every few dwells is always young.
func measureRate(d *Detector, looks int) float64 {
	const rows, cells = 40, 12
	rng, scan := rand.New(rand.NewPCG(1, 2)), flatScan(rows, cells, looks)
	var hits, tests float64
	for dwell := range 100 {
		if dwell%10 == 0 {
			d.Forget()
		}
		for _, levels := range scan.Level {
			clear(levels)
			for i := range looks * cells {
				levels[i/looks] += rng.ExpFloat64() / float64(looks)
			}
		}
		d.Test(scan, false)
		for i := range rows * cells {
			if !math.IsNaN(scan.Threshold[i/cells][i%cells]) {
				tests++
			}
			if scan.isHit(i/cells, i%cells) {
				hits++
			}
		}
	}
	return hits / tests
}

func TestFalseAlarmRateAtEdgesAndWithManyLooks(t *testing.T) {
	testkit.Slow(t)
	for _, method := range []Method{CellAveraging, OrderedStatistic, ClutterMap} {
		for _, looks := range []int{1, 5, 80} {
			d := Detector{Config: Config{Method: method, PFA: 0.02, Guard: 2, Reference: 16, Memory: 4}}
			if ratio := measureRate(&d, looks) / d.PFA; !(math.Abs(ratio-1) < 0.12) {
				t.Errorf("%s, %d looks: %.2f times the set rate", method, looks, ratio)
			}
		}
	}
}

func columns(s *Scan, leak float64) (found []int) {
	for _, p := range s.Peaks(func(_, _, _ int) float64 { return leak }) {
		found = append(found, p.Column)
	}
	return found
}

func TestOrderedStatisticSeesPastAStrongNeighbour(t *testing.T) {
	for method, want := range map[Method][]int{CellAveraging: {20}, OrderedStatistic: {20, 28}} {
		scan := flatScan(1, 64, 1)
		scan.Level[0][20], scan.Level[0][28] = 1e4, 100
		(&Detector{Config: Config{Method: method, PFA: 1e-6, Guard: 2, Reference: 16}}).Test(scan, false)
		if got := columns(scan, 0); !slices.Equal(got, want) {
			t.Errorf("%s finds %v, want %v", method, got, want)
		}
	}
}

func TestHitsAreGrouped(t *testing.T) {
	scan := flatScan(8, 64, 1)
	scan.Level[0][20], scan.Level[7][21], scan.Level[0][19] = 1e4, 5e3, 1e4 // one target, across the wrap
	scan.Level[2][40], scan.Level[5][40] = 1e5, 1e3
	(&Detector{Config: Config{Method: OrderedStatistic, PFA: 1e-6, Guard: 2, Reference: 16}}).Test(scan, false)
	for leak, want := range map[float64][]int{1e-4: {40, 19, 40}, 1e-2: {40, 19}} {
		if got := columns(scan, leak); !slices.Equal(got, want) {
			t.Errorf("with sidelobes of %g: %v, want %v", leak, got, want)
		}
	}
}

func TestClutterMapLearnsFixedEchoesAndCountsADwellOnce(t *testing.T) {
	d, scan := Detector{Config: Config{Method: ClutterMap, PFA: 1e-3, Memory: 4}}, flatScan(1, 8, 1)
	scan.Level[0][2] = 1e6
	for range 10 {
		d.Test(scan, false)
	}
	scan.Level[0][5] = 100
	for repeat := range 5 {
		d.Test(scan, repeat > 0)
		if !slices.Equal(columns(scan, 0), []int{5}) {
			t.Fatalf("pass %d finds %v, want the new echo alone", repeat, columns(scan, 0))
		}
	}
}
