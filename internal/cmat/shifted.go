package cmat

import "math"

// shifted solves (A + αI)x = b for any α ≥ α₀ from the one factorization of
// A + α₀I, by the Lanczos process on B = α₀(A + α₀I)⁻¹.
//
// Strong interference puts eigenvalues of B near 0, where they cost no extra
// steps. The steps needed grow only with the square root of α / α₀.
type shifted struct {
	factor *Cholesky
	first  float64
	norm   float64
	// basis holds orthonormal vectors, in which B is tridiagonal. It has one more than there are steps.
	basis              []complex128
	diagonal, offDiag  []float64
	pivots, components []float64
}

// shiftedTolerance is the residual, relative to b, at which the process stops.
const shiftedTolerance = 1e-13

func (s *shifted) start(factor *Cholesky, alpha float64, b []complex128) {
	s.factor, s.first, s.norm = factor, alpha, math.Sqrt(Energy(b))
	room := s.maxSteps() + 1
	s.basis = Resize(s.basis, room*len(b))[:len(b)]
	copy(s.basis, b)
	Scale(s.basis, Real(1/s.norm))
	s.diagonal, s.offDiag = Resize(s.diagonal, room)[:0], Resize(s.offDiag, room)[:0]
	s.pivots, s.components = Resize(s.pivots, room), Resize(s.components, room)
}

// maxSteps is about where the process costs as much as the factorizations that it saves.
func (s *shifted) maxSteps() int { return 24 + s.factor.n/8 }

func (s *shifted) vector(k int) []complex128 { return s.basis[k*s.factor.n:][:s.factor.n] }

func (s *shifted) step() {
	k := len(s.diagonal)
	s.basis = append(s.basis, s.vector(k)...)
	next := s.vector(k + 1)
	Scale(next, Real(s.first))
	s.factor.Solve(next)
	s.diagonal = append(s.diagonal, real(Dot(s.vector(k), next)))
	for j := k; j >= 0; j-- {
		Axpy(next, -Dot(s.vector(j), next), s.vector(j))
	}
	size := math.Sqrt(Energy(next))
	s.offDiag = append(s.offDiag, size)
	if size > 0 {
		Scale(next, Real(1/size))
	}
}

// solve sets dst to (A + αI)⁻¹b. It reports false if that would take too many steps.
func (s *shifted) solve(dst []complex128, alpha float64) bool {
	// (A + αI)⁻¹ = B (I + ρB)⁻¹ / α₀. Gaussian elimination of I + ρT gives the residual as it goes.
	rho := alpha/s.first - 1
	if rate := 1 - 2/(math.Sqrt(1+rho)+1); !(rho >= 0 && s.norm > 0) || math.Pow(rate, 1.5*float64(s.maxSteps())) > shiftedTolerance {
		return false
	}
	y, steps := s.components, 0
	for carried, residual := 0.0, 1.0; math.Abs(residual) > shiftedTolerance; steps++ {
		if steps == s.maxSteps() {
			return false
		}
		if steps == len(s.diagonal) {
			s.step()
		}
		coupling := rho * s.offDiag[steps]
		s.pivots[steps] = 1 + rho*s.diagonal[steps] - carried
		y[steps] = residual / s.pivots[steps]
		carried, residual = coupling*coupling/s.pivots[steps], -coupling*y[steps]
	}
	clear(dst)
	for k := steps - 1; k >= 0; k-- {
		if k+1 < steps {
			y[k] -= rho * s.offDiag[k] / s.pivots[k] * y[k+1]
		}
		Axpy(dst, Real(y[k]*s.norm), s.vector(k))
	}
	// Applying the factor last gives the deep nulls their full precision.
	s.factor.Solve(dst)
	return true
}
