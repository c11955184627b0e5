package cmat

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func random(rng *rand.Rand, n int) []complex128 {
	x := make([]complex128, n)
	for i := range x {
		x[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return x
}

// doubled returns scale·XXᴴ + shift·I as the real matrix [Re −Im; Im Re], from the definition.
func doubled(x []complex128, n int, scale, shift float64) *mat.SymDense {
	s := mat.NewSymDense(2*n, nil)
	for i := range n {
		for j := range n {
			var z complex128
			for k := 0; k < len(x); k += n {
				z += complex(scale, 0) * x[k+i] * cmplx.Conj(x[k+j])
			}
			if i == j {
				z = complex(real(z)+shift, 0)
			}
			s.SetSym(i, j, real(z))
			s.SetSym(n+i, n+j, real(z))
			s.SetSym(n+i, j, imag(z))
		}
	}
	return s
}

func stacked(x []complex128) *mat.VecDense {
	v := mat.NewVecDense(2*len(x), nil)
	for i, z := range x {
		v.SetVec(i, real(z))
		v.SetVec(len(x)+i, imag(z))
	}
	return v
}

var shapes = [][2]int{{1, 1}, {2, 1}, {2, 5}, {3, 3}, {5, 300}, {8, 4}, {17, 16}, {17, 40}, {33, 129}}

func TestLoadedSolveMatchesGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var r Covariance
	var solver LoadedSolver
	for _, shape := range shapes {
		n, k := shape[0], shape[1]
		x, b, alpha := random(rng, n*k), random(rng, n), 0.01+rng.Float64()
		r.Set(1/float64(k), x, n)
		got := make([]complex128, n)
		if !solver.Solve(got, &r, alpha, b) {
			t.Fatalf("%v: not definite", shape)
		}
		var reference mat.Cholesky
		reference.Factorize(doubled(x, n, 1/float64(k), alpha))
		var want mat.VecDense
		if err := reference.SolveVecTo(&want, stacked(b)); err != nil {
			t.Fatal(err)
		}
		want.ScaleVec(alpha, &want)
		if !mat.EqualApprox(stacked(got), &want, 1e-11) {
			t.Errorf("%v: solution differs from gonum's", shape)
		}
	}
}

func TestEigenMatchesGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var r Covariance
	var p Principal
	for _, scale := range []float64{1, 1e-200, 1e200} {
		for _, shape := range shapes {
			n, k := shape[0], shape[1]
			x := random(rng, n*k)
			r.Set(scale, x, n)
			values, ok := p.Factorize(&r)
			if !ok || len(values) != min(n, k) {
				t.Fatalf("%v: ok %v, %d values", shape, ok, len(values))
			}
			a := doubled(x, n, 1, 0)
			var reference mat.EigenSym
			reference.Factorize(a, false)
			want := reference.Values(nil)
			tolerance := 1e-12 * want[2*n-1]
			for i, value := range values {
				value /= scale
				if math.Abs(value-want[2*n-1-2*i]) > tolerance {
					t.Errorf("%v: eigenvalue %d is %g, want %g", shape, i, value, want[2*n-1-2*i])
				}
				v := make([]complex128, n)
				p.Vector(v, i)
				var residual mat.VecDense
				residual.MulVec(a, stacked(v))
				residual.AddScaledVec(&residual, -value, stacked(v))
				if residual.Norm(2) > tolerance || math.Abs(Energy(v)-1) > 1e-12 {
					t.Errorf("%v: eigenvector %d has residual %g", shape, i, residual.Norm(2))
				}
			}
		}
	}
}

func TestEigenOfDiagonalMatrix(t *testing.T) {
	h := Hermitian{N: 3, Data: []complex128{2, 0, 0, 0, 5, 0, 0, 0, 0}}
	var e Eigen
	v := make([]complex128, 3)
	if !e.Factorize(&h) {
		t.Fatal("failed")
	}
	e.Vector(v, 0)
	if e.Values[0] != 5 || e.Values[1] != 2 || e.Values[2] != 0 || cmplx.Abs(v[1]) != 1 {
		t.Errorf("values %v, first vector %v", e.Values, v)
	}
}

func TestUnusableMatricesAreReported(t *testing.T) {
	var c Cholesky
	var e Eigen
	if c.Factorize(&Hermitian{N: 2, Data: []complex128{1, 0, 2, 1}}, 0) {
		t.Error("factored an indefinite matrix")
	}
	for _, bad := range []complex128{cmplx.NaN(), cmplx.Inf()} {
		h := Hermitian{N: 2, Data: []complex128{1, 0, bad, 1}}
		if c.Factorize(&h, 1) || e.Factorize(&h) {
			t.Errorf("factored a matrix holding %v", bad)
		}
	}
}
