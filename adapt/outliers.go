package adapt

import (
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// outlierScreen finds impulses: snapshots that lie far outside the rest, and are no plane waves.
// The pulses of an interferer are plane waves, and stay.
type outlierScreen struct {
	// kept is the covariance of the other snapshots, once some have been dropped.
	kept cmat.Hermitian

	cholesky          cmat.Cholesky
	inverse           cmat.Hermitian
	leverages, sorted []float64
	// forms holds that of the inverse for each point of the grid.
	forms       []float64
	suspects    []int
	block, work []complex128
}

const (
	// An outlier is this many times as far from the others as the median snapshot, in squared Mahalanobis distance.
	outlierDistance = 8
	// screenProbes is how many snapshots of a long dwell decide whether all of it is screened.
	screenProbes = 1024
)

// screen returns how many snapshots of x it dropped. sample is their covariance.
func (s *outlierScreen) screen(a *aperture, x radar.Snapshots, sample *cmat.Hermitian, noise float64) int {
	count, n := x.Len(), x.N
	if count < 2*n || !s.cholesky.Factorize(sample, noise) {
		return 0
	}
	s.cholesky.Inverse(&s.inverse)
	cmat.Conjugate(s.inverse.Data)
	// A snapshot's leverage is the share of a dimension that it alone fills.
	leverage := func(i int) float64 { return s.inverse.ConjugateForm(x.At(i)) / float64(count) }
	probes := min(count, screenProbes)
	s.leverages = s.leverages[:0]
	for i := range probes {
		s.leverages = append(s.leverages, leverage(i*count/probes))
	}
	s.sorted = append(s.sorted[:0], s.leverages...)
	slices.Sort(s.sorted)
	median := s.sorted[probes/2]
	odds := outlierDistance * median / (1 - median)
	limit, filled, suspects := odds/(1+odds), float64(n)-noise*s.inverse.Trace(), 0.0
	for _, h := range s.leverages {
		if h > limit {
			suspects += float64(count) / float64(probes)
		} else {
			filled -= h * float64(count) / float64(probes)
		}
	}
	// filled is now the number of dimensions that the suspects fill. An impulse fills one, until they run out.
	if !(median > 0 && filled > max(0.5*min(suspects, float64(n)/2), 0.7)) {
		return 0
	}
	s.kept.Reset(n)
	s.block, s.suspects = s.block[:0], s.suspects[:0]
	for i := range count {
		if leverage(i) > limit {
			s.suspects = append(s.suspects, i)
		} else {
			s.block = append(s.block, x.At(i)...)
		}
		if len(s.block) == screenProbes*n || i == count-1 {
			s.kept.AddOuter(1, s.block, n)
			s.block = s.block[:0]
		}
	}
	if !s.cholesky.Factorize(&s.kept, float64(count)*noise) {
		return 0
	}
	dropped := s.restorePlaneWaves(a, x)
	cmat.Scale(s.kept.Data, cmat.Real(1/float64(count-dropped)))
	return dropped
}

// restorePlaneWaves adds those among the suspects to s.kept, which has been factored, and returns how many others there are.
func (s *outlierScreen) restorePlaneWaves(a *aperture, x radar.Snapshots) (others int) {
	const planeShare = 0.85
	s.cholesky.Inverse(&s.inverse)
	cmat.Conjugate(s.inverse.Data)
	s.forms = cmat.Resize(s.forms, len(a.grid))
	for g := range s.forms {
		s.forms[g] = s.inverse.ConjugateForm(a.vectors.At(g))
	}
	for _, i := range s.suspects {
		s.work = append(s.work[:0], x.At(i)...)
		s.cholesky.Solve(s.work)
		best := 0.0
		for g, form := range s.forms {
			best = max(best, cmat.Abs2(cmat.Dot(a.vectors.At(g), s.work))/form)
		}
		// Impulses shrink the median, so a suspect may also prove ordinary once they are out.
		if distance := real(cmat.Dot(x.At(i), s.work)); best > planeShare*distance || distance*float64(x.Len()) < outlierDistance*float64(x.N) {
			s.kept.AddOuter(1, x.At(i), x.N)
		} else {
			others++
		}
	}
	return others
}
