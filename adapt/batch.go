package adapt

import (
	"errors"
	"fmt"

	"beamtop/internal/cmat"
)

var (
	errSingular = errors.New("the covariance is singular: a channel is dead or repeated, or there is no noise; use a loaded filter such as rsmi-opt")
	errNoNoise  = errors.New("the noise power must be positive")
)

// batch is the frame of the filters that solve for their weights from a whole dwell.
type batch struct{ weights []complex128 }

func (b *batch) Reset() {}

// run has solve turn w, which starts as the steering vector, into weights of
// any scale. power is the trace of the sample covariance, and is positive:
// silence gives the conventional filter.
func (b *batch) run(in *Input, solve func(w []complex128, power float64) error) (Result, error) {
	if err := in.check(); err != nil {
		return Result{}, err
	}
	b.weights = append(b.weights[:0], in.Steering...)
	if power := cmat.Energy(in.training.Data) / float64(in.training.Len()); !(power < smallestEnergy) {
		if !isPositive(power) {
			return Result{}, errNotFinite
		}
		if err := solve(b.weights, power); err != nil {
			return Result{}, err
		}
	}
	if !unitGain(b.weights, in.Steering) {
		return Result{}, errNotFinite
	}
	return Result{Weights: b.weights}, nil
}

// copyCovariance sets dst to the full sample covariance over its trace, which frees it of the data's units.
func (in *Input) copyCovariance(dst *cmat.Hermitian) {
	in.Prepare()
	r := in.covariance.Matrix(dst)
	dst.N, dst.Data = r.N, append(dst.Data[:0], r.Data...)
	dst.Fill()
	cmat.Scale(dst.Data, cmat.Real(1/in.covariance.Trace()))
}

// checkFullRank refuses training that is too short for a covariance to be inverted without loading.
func (in *Input) checkFullRank() error {
	if m, n := in.training.Len(), in.training.N; m < n {
		return fmt.Errorf("needs at least N = %d training snapshots and has %d; train on more, or use rsmi-opt", n, m)
	}
	return nil
}
