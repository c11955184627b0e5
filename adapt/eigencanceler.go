package adapt

import (
	"errors"
	"math"

	"beamtop/internal/cmat"
)

// eigencanceler projects the look off the strongest eigenvectors of the sample
// covariance (Haimovich and Bar-Ness, 1991).
type eigencanceler struct {
	batch
	principal cmat.Principal
	vector    []complex128
}

var errNothingLeft = errors.New("the eigenvectors to cancel take in the whole look; set a lower eigencanceler.rank")

func (e *eigencanceler) Adapt(in *Input) (Result, error) {
	return e.run(in, func(w []complex128, power float64) error {
		rank, floor := in.params().Rank, minLoading*power
		if rank == 0 {
			if !isPositive(in.Noise) {
				return errNoNoise
			}
			rank, floor = len(w)-1, max(floor, in.noiseCeiling())
		}
		in.Prepare()
		values, ok := e.principal.Factorize(&in.covariance)
		if !ok {
			return errNotFinite
		}
		e.vector = cmat.Resize(e.vector, len(w))
		for i := 0; i < min(rank, len(values)) && values[i] > floor; i++ {
			e.principal.Vector(e.vector, i)
			cmat.Axpy(w, -cmat.Dot(e.vector, w), e.vector)
		}
		if cmat.Energy(w) < minLoading*float64(len(w)) {
			return errNothingLeft
		}
		return nil
	})
}

// noiseCeiling is the level above which an eigenvalue of the sample covariance
// counts as a signal: twice the Marchenko–Pastur edge of the noise's own.
func (in *Input) noiseCeiling() float64 {
	edge := 1 + math.Sqrt(float64(in.training.N)/float64(in.training.Len()))
	return 2 * in.Noise * edge * edge
}
