package adapt

import (
	"math/rand/v2"

	"beamtop/internal/cmat"
)

// search is the state of the random searches (Monzingo and Miller, Introduction
// to Adaptive Arrays). They use no gradient: only the output power that trial
// weights give on the dwell. They carry their weights from dwell to dwell.
type search struct {
	frame  batch
	source rand.PCG
	matrix cmat.Hermitian
	// best is the weights so far, and power their output as a share of the covariance's trace.
	best, direction, trial []complex128
	power                  float64
	// left counts the measurements that the dwell still allows.
	left int
}

func (s *search) Reset() { s.best = s.best[:0] }

// run repeats move until the dwell's measurements are spent.
func (s *search) run(in *Input, move func()) (Result, error) {
	return s.frame.run(in, func(w []complex128, _ float64) error {
		n := len(w)
		if len(s.best) != n {
			s.best = append(s.best[:0], w...)
			s.source.Seed(uint64(in.params().SearchSeed), 0)
		}
		if !unitGain(s.best, in.Steering) {
			s.Reset()
			return errNotFinite
		}
		in.copyCovariance(&s.matrix)
		s.direction, s.trial = cmat.Resize(s.direction, n), cmat.Resize(s.trial, n)
		s.power, s.left = s.matrix.Form(s.best), in.params().SearchTrials
		for s.left > 0 {
			s.turn(in.Steering)
			move()
		}
		copy(w, s.best)
		return nil
	})
}

// uniform returns a number from 0 to 1.
func (s *search) uniform() float64 { return float64(s.source.Uint64()>>11) / (1 << 53) }

// turn draws a direction, with entries of about unit power, that keeps the gain at a.
func (s *search) turn(a []complex128) {
	const width = 2.449489742783178 // √6
	for i := range s.direction {
		s.direction[i] = complex(width*(s.uniform()-0.5), width*(s.uniform()-0.5))
	}
	cmat.Axpy(s.direction, -cmat.Dot(a, s.direction)/cmat.Real(float64(len(a))), a)
}

// measure returns the output power a step along the direction.
func (s *search) measure(step float64) float64 {
	s.left--
	copy(s.trial, s.best)
	cmat.Axpy(s.trial, cmat.Real(step), s.direction)
	return s.matrix.Form(s.trial)
}

// pursue takes steps along the direction, each twice the last, while the power
// falls by more than rounding. It returns the first step that it did not take.
func (s *search) pursue(step float64) float64 {
	for ; s.left > 0; step *= 2 {
		power := s.measure(step)
		if !(power < s.power-roundingShare*cmat.Energy(s.best)) {
			break
		}
		s.best, s.trial, s.power = s.trial, s.best, power
	}
	return step
}
