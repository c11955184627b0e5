package adapt

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
)

// arma models the interference as an autoregression of order p in white noise, which is an ARMA(p, p) process.
// Its poles follow the clutter alone, so it needs a lower order than burg, whose poles must also flatten the noise.
//
// With A the prediction-error filter as a matrix, ε its innovation and σ² the noise, Ax has the
// covariance σ²AAᴴ + εI, and so w ∝ Aᴴ(σ²AAᴴ + εI)⁻¹Aa. The order is the one that leaves the least output.
type arma struct {
	batch
	sums diagonalSums
	// taps is the prediction-error filter: the error at n is Σ taps[j]·x[n−j].
	taps, errors, trial []complex128
	covariance, matrix  cmat.Hermitian
	eigen               cmat.Eigen
	factor              cmat.Cholesky
}

const maxARMAOrder = 12

func (f *arma) Adapt(in *Input) (Result, error) {
	if err := in.checkStationary(); err != nil {
		return Result{}, err
	}
	if !isPositive(in.Noise) {
		return Result{}, errNoNoise
	}
	return f.run(in, func(w []complex128, power float64) error {
		n, noise := len(w), max(in.Noise/power, minLoading)
		f.sums.set(in)
		in.copyCovariance(&f.covariance)
		least := f.covariance.Form(w) / float64(n*n)
		for order := 1; order <= min(maxARMAOrder, n/2); order++ {
			innovation, ok := f.predict(order, n, noise)
			if !ok || !f.solve(in.Steering, noise, innovation) {
				continue
			}
			// Each pole takes a share of the training's own output that it would not take of any other.
			if output := f.covariance.Form(f.trial) * math.Exp(2*float64(order)/float64(in.training.Len())); output < least {
				least = output
				copy(w, f.trial)
			}
		}
		return nil
	})
}

// predict sets the taps that leave the least forward and backward error of the clutter, with the noise taken out, and returns that error's power.
func (f *arma) predict(order, n int, noise float64) (innovation float64, ok bool) {
	sum := func(i, j int) complex128 { // of x[t−i]·conj(x[t−j]) over the times that have a whole past
		return f.sums.upTo(n-1-i, n-1-j) - f.sums.upTo(order-1-i, order-1-j)
	}
	f.matrix.Reset(order + 1)
	for i := range order + 1 {
		for j := range i + 1 {
			f.matrix.Data[i*(order+1)+j] = cmplx.Conj(sum(i, j)+sum(order-j, order-i)) / cmat.Real(float64(2*(n-order)))
		}
	}
	const margin = 0.99 // keeps the matrix definite where chance has made the noise seem weaker
	if !f.eigen.Factorize(&f.matrix) || !f.factor.Factorize(&f.matrix, minLoading-min(noise, margin*f.eigen.Values[order])) {
		return 0, false
	}
	f.taps = cmat.Resize(f.taps, order+1)
	clear(f.taps)
	f.taps[0] = 1
	f.factor.Solve(f.taps)
	innovation = 1 / real(f.taps[0])
	cmat.Scale(f.taps, cmat.Real(innovation))
	return innovation, isPositive(innovation)
}

// solve sets trial to the model's weights at unit gain.
func (f *arma) solve(a []complex128, noise, innovation float64) bool {
	order := len(f.taps) - 1
	outputs := len(a) - order
	f.errors, f.trial = cmat.Resize(f.errors, outputs), cmat.Resize(f.trial, len(a))
	f.matrix.Reset(outputs)
	for lag := range order + 1 {
		product := cmat.Real(noise) * cmat.Dot(f.taps[:order+1-lag], f.taps[lag:])
		for i := lag; i < outputs; i++ {
			f.matrix.Data[i*outputs+i-lag] = product
		}
	}
	if !f.factor.Factorize(&f.matrix, innovation) {
		return false
	}
	clear(f.errors)
	for i := range f.errors {
		for j, tap := range f.taps {
			f.errors[i] += tap * a[order+i-j]
		}
	}
	f.factor.Solve(f.errors)
	clear(f.trial)
	for i, z := range f.errors {
		for j, tap := range f.taps {
			f.trial[order+i-j] += cmplx.Conj(tap) * z
		}
	}
	return unitGain(f.trial, a)
}
