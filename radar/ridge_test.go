package radar

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"beamtop/internal/cmat"
)

func TestSpaceTimeSteeringHasTheElementFastest(t *testing.T) {
	a := SpatioTemporal(Line(3, 0.5), 4, 1000).Steer(nil, Direction{Azimuth: 30, Doppler: 100})
	for i, got := range a {
		if want := cmplx.Rect(1, 2*math.Pi*(0.25*float64(i%3)+0.1*float64(i/3))); cmplx.Abs(got-want) > 1e-12 {
			t.Errorf("value %d is %v, want %v", i, got, want)
		}
	}
}

func TestRidgeHasBrennansRank(t *testing.T) {
	for _, slope := range []int{0, 1, 2} {
		scene := Scene{SIRDB: -40, RidgeSlope: float64(slope), Clutter: []ClutterMode{{Share: 1}}}
		truth := scene.At(SpatioTemporal(Line(6, 0.5), 5, 1000), Direction{}, 0)
		if got, want := truth.emitters.Len(), 6+slope*(5-1); got != want || math.Abs(DB(truth.Power()-1)-40) > 1e-9 {
			t.Errorf("slope %d: rank %d, want %d; power %g", slope, got, want, truth.Power())
		}
	}
}

func TestResponseMapIsTheGainOfEachSteeringVector(t *testing.T) {
	m := SpatioTemporal(Circle(4, 0.4), 3, 1000)
	w := Conventional(m.Steer(nil, Direction{Azimuth: 20, Doppler: 130}))
	for row, gains := range m.ResponseMap(w, 0, Window{-90, 90, 7}, Window{-400, 400, 5}) {
		for column, got := range gains {
			a := m.Steer(nil, Direction{Azimuth: float64(30*column - 90), Doppler: float64(200*row - 400)})
			if want := DB(cmat.Abs2(cmat.Dot(w, a))); math.Abs(got-want) > 1e-6 {
				t.Errorf("row %d, column %d: %g dB, want %g", row, column, got, want)
			}
		}
	}
}

func TestGridAgreesWithItsVectors(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, m := range []*Manifold{Temporal(5, 100), Spatial(Line(4, 0.3)), Spatial(Circle(5, 0.4)), SpatioTemporal(Line(3, 0.5), 4, 100)} {
		g, n := NewGrid(m, Direction{Azimuth: 20, Doppler: 10}), m.N()
		var got, want cmat.Hermitian
		want.Reset(n)
		powers, forms, vectors := make([]float64, g.Len()), make([]float64, g.Len()), Snapshots{n, make([]complex128, n*g.Len())}
		for k := range powers {
			powers[k] = rng.Float64()
			g.vector(vectors.At(k), float64(k%len(g.At)), float64(k/len(g.At)))
			want.AddOuter(powers[k]*g.share[k], vectors.At(k), n)
		}
		g.Covariance(&got, powers)
		g.Forms(forms, &got)
		for k, form := range forms {
			if math.Abs(form/want.Form(vectors.At(k))-1) > 1e-9 {
				t.Fatalf("%s, point %d: %g, want %g", m.Domain(), k, form, want.Form(vectors.At(k)))
			}
		}
	}
}

func TestMoversMoveAndEdgesScale(t *testing.T) {
	scene := Scene{
		SIRDB: -30, Clutter: []ClutterMode{{Share: 1}}, Cells: 2000, TargetAmplitude: Constant,
		Movers: []Mover{{Cell: 3, Speed: -2, Doppler: 250, SNRDB: 30}}, Edges: []Edge{{1000, -20}},
	}
	m, cells := Temporal(8, 1000), make([]int, 2000)
	for i := range cells {
		cells[i] = i
	}
	x := Snapshots{8, make([]complex128, 8*2000)}
	scene.At(m, Direction{}, 2).DrawCells(x, cells, rand.New(rand.NewPCG(2, 2)))
	still, moving := Conventional(m.Steer(nil, Direction{})), Conventional(m.Steer(nil, Direction{Doppler: 250}))
	near, far, mover := DB(x.Slice(0, 1000).OutputPower(still)), DB(x.Slice(1000, 2000).OutputPower(still)), DB(x.Slice(1999, 2000).OutputPower(moving))
	if math.Abs(near-30) > 0.5 || math.Abs(far-10) > 0.5 || math.Abs(mover-30) > 0.5 {
		t.Errorf("clutter %.1f and %.1f dB, mover %.1f dB", near, far, mover)
	}
}
