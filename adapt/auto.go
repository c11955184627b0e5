package adapt

import (
	"math"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// auto explains the training data by a model, removes the target from it, and inverts the covariance
// of the rest, so that a target in the training data does no harm. It falls back on rsmi-opt where that does better.
//
// The model is one of plane waves if the signals can be counted, and otherwise a spectrum.
type auto struct {
	loaded   rsmiOpt
	outliers outlierScreen
	pool     pool
	paths    pathRebuilder
	spectrum spectrumRebuilder

	spare             cmat.Hermitian
	cholesky          cmat.Cholesky
	weights, work     []complex128
	route, spareRoute Route
}

// gridKey is what the tables of a model depend on.
type gridKey struct {
	manifold  *radar.Manifold
	look      radar.Direction
	tolerance float64
}

const (
	// maxAutoValues bounds N, since every step of the fit is cubic in it.
	maxAutoValues = 256
	// The rebuilt filter's output may be this much over rsmi-opt's before it counts as worse.
	fallbackMargin = 1.1
	// A filter that passes this much less of the target is cancelling it.
	selfNulling = 4
	// maxRange bounds the signals over the noise, as a share that rounding still resolves.
	maxRange = 1e12
)

func (f *auto) Reset() {
	f.pool.snapshots = 0
	f.paths.reset()
}

func (f *auto) Adapt(in *Input) (Result, error) {
	loaded, err := f.loaded.Adapt(in)
	if err != nil {
		return Result{}, err
	}
	f.route = Route{Spectrum: f.route.Spectrum[:0]}
	switch {
	case in.Manifold == nil || in.Manifold.N() != len(in.Steering):
		f.route.Fallback = "the geometry is not known"
	case len(in.Steering) > maxAutoValues:
		f.route.Fallback = "N is over 256, too large to fit a spectrum"
	default:
		f.route.Fallback = f.rebuild(in, loaded)
	}
	if f.route.Fallback == "" {
		return Result{Weights: f.weights, Route: &f.route}, nil
	}
	loaded.Route = &f.route
	return loaded, nil
}

// rebuild sets f.weights and f.route. It returns why the loaded weights are better, or "".
func (f *auto) rebuild(in *Input, loaded Result) string {
	sample, shape := in.covariance.Matrix(&f.spare), in.NoiseShape
	noise := max(in.Noise, sample.Trace()/maxRange)
	if in.Manifold.Domain() != radar.SpaceTime {
		f.paths.aim(gridKey{in.Manifold, in.Look, in.params().Tolerance})
		f.route.Outliers = f.outliers.screen(f.paths.fitter.aperture, in.training, sample, noise)
	}
	if f.route.Outliers > 0 {
		sample, shape = &f.outliers.kept, radar.NoiseShape{}
	}
	count := in.training.Len() - f.route.Outliers
	if !f.pool.add(sample, shape.Uncorrelated(count), noise) {
		f.paths.newScene()
	}
	f.weights = cmat.Resize(f.weights, len(in.Steering))
	if f.fitPaths(in, noise, shape, false) {
		return f.judgePaths(in, loaded)
	}
	f.route = Route{Spectrum: f.route.Spectrum[:0], Outliers: f.route.Outliers}
	pooled := int(math.Round(float64(count) * f.pool.snapshots / shape.Uncorrelated(count)))
	switch {
	case !f.spectrum.setGrid(in):
		return "in space-time it needs a uniform line"
	case !f.spectrum.rebuild(f.weights, &f.route, in, &f.pool.covariance, pooled, noise):
		return "no spectrum fits"
	case f.route.OffLook.Found && f.partsSector(in, noise, shape):
		return f.judgePaths(in, loaded)
	case !f.route.Target && f.route.Outliers == 0 && f.outputPower(in) > fallbackMargin*f.heldOutPower(in, loaded):
		return cancelsMore
	}
	return ""
}

const cancelsMore = "no target is in training, and it cancels more"

// fitPaths reports whether the signals are few enough to be fitted one by one. Clutter is left to the spectrum, unless it is asked for.
func (f *auto) fitPaths(in *Input, noise float64, shape radar.NoiseShape, clutter bool) bool {
	return in.Manifold.Domain() != radar.SpaceTime &&
		f.paths.signals.set(&f.pool.covariance, f.pool.snapshots, noise, shape, min(maxPaths, int(f.pool.snapshots/2))) &&
		f.paths.rebuild(f.weights, &f.route, clutter) && unitGain(f.weights, in.Steering)
}

// partsSector asks the paths about a signal that the spectrum has off the look. They place it better,
// but it keeps their weights only if they tell it from a target.
func (f *auto) partsSector(in *Input, noise float64, shape radar.NoiseShape) bool {
	f.work = append(f.work[:0], f.weights...)
	f.route, f.spareRoute = Route{Spectrum: f.spareRoute.Spectrum[:0], Outliers: f.route.Outliers}, f.route
	if f.fitPaths(in, noise, shape, true) && f.route.Target {
		if f.route.NulledInBeam {
			return true
		}
		f.spareRoute.OffLook = f.route.OffLook
	}
	f.route, f.spareRoute = f.spareRoute, f.route
	copy(f.weights, f.work)
	return false
}

// judgePaths compares the two filters' output powers at equal gain on the target as it arrives, where cancelling it earns nothing.
// That fails if an interferer repeats the target, or if the loaded filter has trained on impulses.
func (f *auto) judgePaths(in *Input, loaded Result) string {
	if f.route.Outliers == 0 && f.paths.isLostInScatter() {
		return "what is in the sector cannot be told from scatter"
	}
	if f.paths.roles.coherent || f.route.Outliers > 0 {
		return ""
	}
	own, other := f.paths.gain(f.weights), f.paths.gain(loaded.Weights)
	trained := in.covariance.Matrix(&f.spare).Form(loaded.Weights)
	if f.route.Target {
		// A filter passes no more of the target than its whole output, whatever the model says.
		other = min(other, trained)
	}
	// The loaded filter's output is least on the snapshots that it trained on, and that often settles it.
	switch limit := f.outputPower(in) * other / own / fallbackMargin; {
	case other < own/selfNulling || !(trained < limit && f.heldOutPower(in, loaded) < limit):
		return ""
	case f.route.Target:
		return "at equal gain on the target it cancels more"
	}
	return cancelsMore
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
	cholesky := &f.cholesky
	f.work = cmat.Resize(f.work, x.N)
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
