package adapt

import (
	"math"
	"math/cmplx"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// spectrumFit explains a sample covariance as independent signals on a grid
// over noise of power 1, seen through a complex gain on each value.
type spectrumFit struct {
	powers []float64
	// corrections undo the gains, and corrected is the sample covariance after them.
	corrections []complex128
	corrected   cmat.Hermitian
	root        cmat.Root
}

// fitter makes spectrum fits by maximum likelihood, reusing its workspace.
// Its methods report false if rounding has made a matrix indefinite.
type fitter struct {
	grid      *radar.Grid
	snapshots float64

	cholesky cmat.Cholesky
	// inverse is that of the last model, and expected its form at each point.
	model, inverse, work cmat.Hermitian
	expected, found      []float64
	vector               []complex128
}

// fit starts from the Capon spectrum, which has the right shape over any dynamic range.
func (f *fitter) fit(s *spectrumFit, sample *cmat.Hermitian, steps int) bool {
	size := f.grid.Len()
	s.powers, f.expected, f.found = cmat.Resize(s.powers, size), cmat.Resize(f.expected, size), cmat.Resize(f.found, size)
	s.corrected.SetScaled(sample, s.corrections)
	const definite = 0.01 // too little noise to matter, and more than the rounding error
	if !f.cholesky.Factorize(&s.corrected, definite) {
		return false
	}
	f.cholesky.Root(&s.root)
	if !f.invert(&s.corrected) {
		return false
	}
	for k, form := range f.expected {
		s.powers[k] = 1 / form
	}
	// The likelihood is level where each point's Capon filter finds the power that the model expects.
	for range steps {
		if !f.setModel(s.powers) {
			return false
		}
		for k, ratio := range f.caponRatio(s) {
			s.powers[k] *= ratio
		}
	}
	return f.setModel(s.powers)
}

func (f *fitter) setModel(powers []float64) bool {
	f.grid.Covariance(&f.model, powers)
	return f.invert(&f.model)
}

// invert takes a covariance without the noise.
func (f *fitter) invert(r *cmat.Hermitian) bool {
	if !f.cholesky.Factorize(r, 1) {
		return false
	}
	f.cholesky.Inverse(&f.inverse)
	f.grid.Forms(f.expected, &f.inverse)
	return slices.Min(f.expected) > 0
}

// caponRatio returns, for the model's Capon filter at each point, the power in the samples over that in the model.
func (f *fitter) caponRatio(s *spectrumFit) []float64 {
	f.work.SetSandwich(&f.inverse, &s.root)
	f.grid.Forms(f.found, &f.work)
	for k, form := range f.expected {
		f.found[k] = max(f.found[k]/form, 1e-6)
	}
	return f.found
}

// cost returns the negative log-likelihood of the last model.
func (f *fitter) cost(s *spectrumFit) float64 {
	sum := f.cholesky.LogDet() + real(cmat.Dot(f.inverse.Data, s.corrected.Data))
	for _, h := range s.corrections {
		sum -= math.Log(cmat.Abs2(h))
	}
	return f.snapshots * sum
}

// floor returns the median of the last model's Capon spectrum, over that of noise alone.
func (f *fitter) floor() float64 { return float64(f.inverse.N) / f.median(f.expected) }

func (f *fitter) median(values []float64) float64 {
	copy(f.found, values)
	slices.Sort(f.found)
	return f.found[len(f.found)/2]
}

// usualGainError is the prior's rms error of a gain. It settles what the samples cannot, such as a shift of every direction.
const usualGainError = 0.05

// recalibrate moves the corrections towards those that make the last model
// likeliest. Gain errors smear strong signals over the whole spectrum, so these
// are the ones that empty the quiet parts again.
func (f *fitter) recalibrate(s *spectrumFit) bool {
	n := len(s.corrections)
	f.work.Reset(n)
	for i, z := range f.inverse.Data {
		f.work.Data[i] = z * cmplx.Conj(s.corrected.Data[i])
	}
	prior := 1 / (usualGainError * usualGainError * f.snapshots)
	if !f.cholesky.Factorize(&f.work, prior) {
		return false
	}
	f.vector = cmat.Resize(f.vector, n)
	for i, h := range s.corrections {
		f.vector[i] = 1 + cmat.Real(prior)/h
	}
	f.cholesky.Solve(f.vector)
	var sum complex128
	for i, step := range f.vector {
		s.corrections[i] *= step
		sum += s.corrections[i]
	}
	cmat.Scale(s.corrections, cmat.Real(float64(n))/sum)
	return isPositive(cmat.Energy(s.corrections))
}

func setOnes(x []complex128, n int) []complex128 {
	x = cmat.Resize(x, n)
	for i := range x {
		x[i] = 1
	}
	return x
}
