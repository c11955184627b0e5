package adapt

import "beamtop/internal/cmat"

// smi is sample matrix inversion with no loading (Reed, Mallett and Brennan, 1974).
type smi struct {
	batch
	matrix   cmat.Hermitian
	cholesky cmat.Cholesky
}

// roundingShare of the covariance's trace is the least power that is more than rounding.
const roundingShare = 1e-15

func (s *smi) Adapt(in *Input) (Result, error) {
	return s.run(in, func(w []complex128, _ float64) error {
		if err := in.checkFullRank(); err != nil {
			return err
		}
		in.copyCovariance(&s.matrix)
		if !s.cholesky.Factorize(&s.matrix, 0) {
			return errSingular
		}
		s.cholesky.Solve(w)
		// Rounding can let a singular matrix through. Then w lies where there is no power.
		if real(cmat.Dot(w, in.Steering)) < roundingShare*cmat.Energy(w) {
			return errSingular
		}
		return nil
	})
}
