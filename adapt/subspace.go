package adapt

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// subspace is the part of a covariance that stands above the noise, with each value scaled so that its noise power is 1.
type subspace struct {
	// whitening holds the scales that make the noise even, which are about 1. That of a dead channel is 0.
	whitening []complex128
	// factors is B = U(Λ − 1)^½, for the leading eigenvalues Λ.
	factors radar.Snapshots
	// snapshots counts the independent ones.
	snapshots float64

	// whitened is the covariance, whose noise power is level.
	whitened cmat.Hermitian
	level    float64
	work     []complex128
	left     []float64
	eigen    cmat.Eigen
}

// set reports false if there are more signals than maxRank. noise and shape are what the caller believes of the noise.
func (s *subspace) set(sample *cmat.Hermitian, snapshots, noise float64, shape radar.NoiseShape, maxRank int) bool {
	const dead, agreement, margin = 1e-3, 1.3, 1.1
	n := sample.N
	s.whitening, s.snapshots = cmat.Resize(s.whitening, n), snapshots
	live := n
	for i := range n {
		s.whitening[i] = cmat.Real(1 / math.Sqrt(shape.Level(i)))
		if diagonal(sample, i) < dead*min(noise, sample.Trace()/float64(n)) {
			s.whitening[i], live = 0, live-1
		}
	}
	s.whitened.SetScaled(sample, s.whitening)
	if s.plainlyExceeds(maxRank, noise) || !s.eigen.Factorize(&s.whitened) {
		return false
	}
	values, level := s.eigen.Values, noise
	// The caller's figure may count impulses that have since been dropped, or be a guess.
	if snapshots >= float64(2*n) {
		own := radar.NoiseFloor(values[:live], snapshots)
		if own > values[0]/maxRange && (own > agreement*noise || own < noise/agreement) {
			level = own
		}
	}
	rank := 0
	for rank < live-1 && values[rank] > margin*level*radar.NoiseEdge(live-rank, snapshots) {
		rank++
	}
	if rank > maxRank {
		return false
	}
	s.level = level
	floats.Scale(1/level, values)
	s.factors.Resize(n, rank)
	for k := range rank {
		s.eigen.Vector(s.factors.At(k), k)
		cmat.Scale(s.factors.At(k), cmat.Real(math.Sqrt(values[k]-1)))
	}
	return true
}

// plainlyExceeds reports that the rank is far past a limit. It takes a few steps of Cholesky's method with pivoting, and so spares an eigendecomposition.
func (s *subspace) plainlyExceeds(rank int, noise float64) bool {
	const plainly = 10
	n := s.whitened.N
	s.factors.Resize(n, 0)
	s.left = cmat.Resize(s.left, n)
	for i := range n {
		s.left[i] = diagonal(&s.whitened, i)
	}
	for range min(rank+1, n) {
		pivot := floats.MaxIdx(s.left)
		if !(s.left[pivot] > plainly*noise) {
			return false
		}
		row := appendZero(&s.factors)
		copy(row, s.whitened.Row(pivot))
		for k := range s.factors.Len() - 1 {
			cmat.Axpy(row, -cmplx.Conj(s.factors.At(k)[pivot]), s.factors.At(k))
		}
		cmat.Scale(row, cmat.Real(1/math.Sqrt(s.left[pivot])))
		for i, z := range row {
			s.left[i] -= cmat.Abs2(z)
		}
	}
	return rank < n
}

// mayHold reports that most of a steering vector lies within the signals' span.
func (s *subspace) mayHold(steering []complex128) bool {
	const most = 0.7
	energy := cmat.Energy(s.whiten(steering))
	return cmat.Energy(s.beyond(s.work, 0)) < (1-most)*energy
}

// whiten returns a whitened copy of a steering vector, valid until the next call.
func (s *subspace) whiten(steering []complex128) []complex128 {
	s.work = cmat.Resize(s.work, len(steering))
	for i, z := range steering {
		s.work[i] = z * s.whitening[i]
	}
	return s.work
}

// beyond returns a whitened vector less its part along the factors of more than some energy, valid until the next call.
func (s *subspace) beyond(x []complex128, least float64) []complex128 {
	s.work = append(s.work[:0], x...)
	v := s.work
	for k := range s.factors.Len() {
		if b := s.factors.At(k); cmat.Energy(b) > least {
			cmat.Axpy(v, -cmat.Dot(b, v)/cmat.Real(cmat.Energy(b)), b)
		}
	}
	return v
}

// faintPower returns the power of a signal with a steering vector that is too faint for a search, but that
// shows when it is looked for. It is 0 if there is none, or if there are other faint signals to take it for.
func (s *subspace) faintPower(steering []complex128) float64 {
	const faint, least, evidence, share = 4, 0.4, 5, 0.6
	v, strong := s.beyond(s.whiten(steering), faint), 0
	for strong < s.factors.Len() && cmat.Energy(s.factors.At(strong)) > faint {
		strong++
	}
	if s.factors.Len() > strong+1 {
		return 0
	}
	energy := cmat.Energy(v)
	excess := s.whitened.Form(v)/s.level/energy - 1
	if !(excess > share*(s.eigen.Values[strong]-1) && excess > least && s.snapshots*(excess-math.Log1p(excess)) > evidence) {
		return 0
	}
	return excess / energy
}

// factorNoise returns the variance of the noise in each value of a factor.
func (s *subspace) factorNoise(k int) float64 {
	return s.eigen.Values[k] / (s.eigen.Values[k] - 1) / s.snapshots
}
