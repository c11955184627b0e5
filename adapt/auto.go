package adapt

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// auto fits a spectrum to the training data, removes whatever lies at the look,
// and inverts the covariance of the rest, so that a target in the training data
// does no harm. It falls back on rsmi-opt where that does better.
//
// It works on snapshots divided by the look's steering vector and by the noise's
// amplitude, so that the look is all ones and the noise power is 1.
type auto struct {
	loaded    rsmiOpt
	fitter    fitter
	canceller leakCanceller
	// plain assumes perfect channels, and calibrated does not.
	plain, calibrated spectrumFit

	gridFor   gridKey
	protected []bool

	sample, spare         cmat.Hermitian
	rebuilt               []float64
	weights, target, work []complex128
	route                 Route
}

type gridKey struct {
	manifold  *radar.Manifold
	look      radar.Direction
	tolerance float64
}

const (
	// maxAutoValues bounds N, since every step of the fit is cubic in it.
	maxAutoValues = 256
	// A spectrum whose floor is this far over the noise may be smeared by gain errors.
	suspectFloor      = 2
	calibrationRounds = 5
	// The rebuilt filter's output may be this much over rsmi-opt's before it counts as worse.
	fallbackMargin = 1.1
	// maxRange bounds the signals over the noise, as a share that rounding still resolves.
	maxRange = 1e12
)

func (f *auto) Reset() {}

func (f *auto) Adapt(in *Input) (Result, error) {
	loaded, err := f.loaded.Adapt(in)
	if err != nil {
		return Result{}, err
	}
	f.route = Route{Spectrum: f.route.Spectrum[:0]}
	noise := max(in.Noise, in.covariance.Trace()/maxRange)
	switch {
	case in.Manifold == nil:
		f.route.Fallback = "the geometry is not known"
	case len(in.Steering) > maxAutoValues:
		f.route.Fallback = "N is over 256, too large to fit a spectrum"
	case !f.setGrid(in):
		f.route.Fallback = "in space-time it needs a uniform line"
	case !f.rebuild(in, noise):
		f.route.Fallback = "no spectrum fits"
	case !f.route.Target && f.outputPower(in) > fallbackMargin*f.heldOutPower(in, loaded):
		f.route.Fallback = "no target is in training, and it cancels more"
	default:
		return Result{Weights: f.weights, Route: &f.route}, nil
	}
	loaded.Route = &f.route
	return loaded, nil
}

// rebuild sets f.weights and f.route.
func (f *auto) rebuild(in *Input, noise float64) bool {
	n, snapshots := len(in.Steering), in.training.Len()
	f.work = cmat.Resize(f.work, n)
	for i, z := range in.Steering {
		f.work[i] = cmplx.Conj(z) / cmat.Real(math.Sqrt(noise))
	}
	f.sample.SetScaled(in.covariance.Matrix(&f.spare), f.work)
	f.fitter.snapshots = float64(snapshots)
	fit := f.bestFit(n)
	if fit == nil || !f.removeSector(fit) {
		return false
	}
	f.findTarget(fit)
	f.work, f.weights = setOnes(f.work, n), cmat.Resize(f.weights, n)
	f.fitter.inverse.MulVec(f.weights, f.work)
	if !unitGain(f.weights, f.work) {
		return false
	}
	f.route.Leaks = f.canceller.cancel(f.weights, &fit.corrected, snapshots, f.target, f.route.Target)
	for i, h := range fit.corrections {
		f.weights[i] *= cmplx.Conj(h) * in.Steering[i]
	}
	return unitGain(f.weights, in.Steering)
}

// setGrid reports whether the manifold has a grid.
func (f *auto) setGrid(in *Input) bool {
	if key := (gridKey{in.Manifold, in.Look, in.params().Tolerance}); key != f.gridFor {
		f.gridFor, f.fitter.grid = key, radar.NewGrid(in.Manifold, in.Look)
		if f.fitter.grid != nil {
			f.protected = f.fitter.grid.Sector(key.tolerance)
		}
	}
	return f.fitter.grid != nil
}

// bestFit returns the calibrated fit if it earns its 2N parameters, else the plain one, or nil.
func (f *auto) bestFit(n int) *spectrumFit {
	// A long train resolves its signals in fewer steps, each of which costs more.
	steps := min(max(2048/(n*n), 256/n, 4), 48)
	f.plain.corrections = setOnes(f.plain.corrections, n)
	if !f.fitter.fit(&f.plain, &f.sample, steps) {
		return nil
	}
	if f.fitter.floor() < suspectFloor {
		return &f.plain
	}
	plainCost, fit := f.fitter.cost(&f.plain), &f.calibrated
	fit.corrections = setOnes(fit.corrections, n)
	fit.corrected.SetScaled(&f.sample, fit.corrections)
	for round := range calibrationRounds {
		roundSteps := min(steps/2, 3)
		if round == calibrationRounds-1 {
			roundSteps = steps
		}
		if !f.fitter.recalibrate(fit) || !f.fitter.fit(fit, &f.sample, roundSteps) {
			return &f.plain
		}
	}
	if !(f.fitter.cost(fit)+2*float64(n) < plainCost) {
		return &f.plain
	}
	f.route.GainError = math.Sqrt(max(cmat.Energy(fit.corrections)/float64(n)-1, 0))
	return fit
}

// removeSector leaves the fitter with the model of everything but the protected sector.
func (f *auto) removeSector(fit *spectrumFit) bool {
	floor, n := f.fitter.median(fit.powers), float64(len(fit.corrections))
	f.rebuilt = append(f.rebuilt[:0], fit.powers...)
	for k, protected := range f.protected {
		if protected {
			f.rebuilt[k] = min(f.rebuilt[k], floor)
		}
	}
	for k, at := range f.fitter.grid.At {
		if !math.IsNaN(at) {
			f.route.Spectrum = append(f.route.Spectrum, SpectrumPoint{at, 1 + n*fit.powers[k], 1 + n*f.rebuilt[k], f.protected[k]})
		}
	}
	return f.fitter.setModel(f.rebuilt)
}

// findTarget sets f.target to the steering vector of a signal that peaks within
// the sector and that chance cannot explain, or else to the look's.
func (f *auto) findTarget(fit *spectrumFit) {
	n, m := len(fit.corrections), f.fitter.snapshots
	f.target = cmat.Resize(f.target, n)
	f.route.Target = f.fitter.grid.Summit(f.target, f.fitter.caponRatio(fit), f.protected) > 1+4/math.Sqrt(m)+4/m
	if !f.route.Target {
		f.target = setOnes(f.target, n)
	}
}

// outputPower returns that of the rebuilt filter, allowing for the leaks having been fitted to the same snapshots.
func (f *auto) outputPower(in *Input) float64 {
	m := float64(in.training.Len())
	return in.covariance.Matrix(&f.spare).Form(f.weights) * m / (m - float64(f.route.Leaks))
}

// heldOutPower estimates the output power of rsmi-opt on new snapshots, by leaving out each training snapshot in turn.
func (f *auto) heldOutPower(in *Input, loaded Result) float64 {
	x, sample := in.training, in.covariance.Matrix(&f.spare)
	n, m := float64(x.N), float64(x.Len())
	if m > 16*n { // the snapshots then have about the same leverage
		optimism := m / (m - n + 1)
		return sample.Form(loaded.Weights) * optimism * optimism
	}
	cholesky := &f.fitter.cholesky
	if !cholesky.Factorize(sample, loaded.Alphas[len(loaded.Alphas)-1]) {
		return math.Inf(1)
	}
	copy(f.work, in.Steering)
	cholesky.Solve(f.work)
	gain, sum := real(cmat.Dot(in.Steering, f.work)), 0.0
	for i := range x.Len() {
		copy(f.work, x.At(i))
		cholesky.Solve(f.work)
		kept := 1 - real(cmat.Dot(x.At(i), f.work))/m
		output := cmat.Abs2(cmat.Dot(in.Steering, f.work))
		scale := kept*gain + output/m
		sum += output / (scale * scale)
	}
	return sum / m
}
