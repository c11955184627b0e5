package adapt

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// spectrumRebuilder rebuilds the interference from a spectrum on a grid, for signals that are too many to count.
//
// It works on snapshots divided by the look's steering vector and by the noise's
// amplitude, so that the look is all ones and the noise power is 1.
type spectrumRebuilder struct {
	fitter    fitter
	canceller leakCanceller
	shift     shiftTest
	// plain assumes perfect channels, and calibrated does not.
	plain, calibrated spectrumFit

	gridFor   gridKey
	protected []bool

	sample       cmat.Hermitian
	rebuilt      []float64
	target, work []complex128
}

// A spectrum whose floor is this far over the noise may be smeared by gain errors.
const suspectFloor = 2

// rebuild sets the weights w and the route, from the covariance of some snapshots.
func (f *spectrumRebuilder) rebuild(w []complex128, route *Route, in *Input, sample *cmat.Hermitian, snapshots int, noise float64) bool {
	n := len(in.Steering)
	f.work = cmat.Resize(f.work, n)
	for i, z := range in.Steering {
		f.work[i] = cmplx.Conj(z) / cmat.Real(math.Sqrt(noise))
	}
	f.sample.SetScaled(sample, f.work)
	f.fitter.snapshots = float64(snapshots)
	fit := f.bestFit(in, route)
	if fit == nil || !f.removeSector(fit, route) {
		return false
	}
	f.findTarget(fit, route)
	route.OffLook = f.offLook(in.Manifold, route)
	f.work = setOnes(f.work, n)
	f.fitter.inverse.MulVec(w, f.work)
	if !unitGain(w, f.work) {
		return false
	}
	route.Leaks = f.canceller.cancel(w, &fit.corrected, snapshots, f.target, route.Target)
	for i, h := range fit.corrections {
		w[i] *= cmplx.Conj(h) * in.Steering[i]
	}
	return unitGain(w, in.Steering)
}

// setGrid reports whether the manifold has a grid.
func (f *spectrumRebuilder) setGrid(in *Input) bool {
	if key := (gridKey{in.Manifold, in.Look, in.params().Tolerance}); key != f.gridFor {
		f.gridFor, f.fitter.grid = key, radar.NewGrid(in.Manifold, in.Look)
		if f.fitter.grid != nil {
			f.protected = f.fitter.grid.Sector(key.tolerance)
		}
	}
	return f.fitter.grid != nil
}

// bestFit returns the calibrated fit if it earns its 2N parameters, else the plain one, or nil.
func (f *spectrumRebuilder) bestFit(in *Input, route *Route) *spectrumFit {
	n := len(in.Steering)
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
	rounds := 5
	if n > 64 { // so many values settle the gains sooner
		rounds = 3
	}
	for round := range rounds {
		roundSteps := min(steps/2, 3)
		if round == rounds-1 {
			roundSteps = steps
		}
		if !f.fitter.recalibrate(fit) || !f.fitter.fit(fit, &f.sample, roundSteps) {
			return &f.plain
		}
	}
	if !(f.fitter.cost(fit)+2*float64(n) < plainCost) {
		return &f.plain
	}
	if !f.shift.suits(in, f.fitter.snapshots) {
		return fit // what was corrected may be the grid's own error, so none is claimed
	}
	if !(2*f.fitter.snapshots*(f.shift.variance(&f.plain.corrected)-f.shift.variance(&fit.corrected)) > float64(n)) {
		return &f.plain
	}
	route.GainError = f.shift.gainError(fit.corrections)
	return fit
}

// removeSector leaves the fitter with the model of everything but the protected sector.
func (f *spectrumRebuilder) removeSector(fit *spectrumFit, route *Route) bool {
	floor, n := f.fitter.median(fit.powers), float64(len(fit.corrections))
	f.rebuilt = append(f.rebuilt[:0], fit.powers...)
	for k, protected := range f.protected {
		if protected {
			f.rebuilt[k] = min(f.rebuilt[k], floor)
		}
	}
	for k, at := range f.fitter.grid.At {
		if !math.IsNaN(at) {
			route.Spectrum = append(route.Spectrum, SpectrumPoint{at, 1 + n*fit.powers[k], 1 + n*f.rebuilt[k], f.protected[k]})
		}
	}
	return f.fitter.setModel(f.rebuilt)
}

// findTarget sets f.target to the steering vector of a signal that peaks within
// the sector and that chance cannot explain, or else to the look's.
func (f *spectrumRebuilder) findTarget(fit *spectrumFit, route *Route) {
	n, m := len(fit.corrections), f.fitter.snapshots
	f.target = cmat.Resize(f.target, n)
	route.Target = f.fitter.grid.Summit(f.target, f.fitter.caponRatio(fit), f.protected) > 1+4/math.Sqrt(m)+4/m
	if !route.Target {
		f.target = setOnes(f.target, n)
	}
}

// offLook returns the centre of what was removed from the sector, if the target is strong and clearly off the look.
func (f *spectrumRebuilder) offLook(m *radar.Manifold, route *Route) OffLook {
	f.work = setOnes(f.work, len(f.target))
	if m.Domain() == radar.SpaceTime || similarity(f.work, f.target) > math.Pow(halfCellGain, clearlyOffLook*clearlyOffLook) {
		return OffLook{}
	}
	look, removed, moment, reach := f.fitter.grid.At[0], 0.0, 0.0, 0.0
	for _, point := range route.Spectrum {
		offset := axisOffset(m, look, point.At)
		removed, moment = removed+point.Input-point.Rebuilt, moment+(point.Input-point.Rebuilt)*offset
		if point.Protected {
			reach = max(reach, math.Abs(offset))
		}
	}
	// The edge of clutter that reaches into the sector is no signal of its own.
	beside := 0.0
	for _, point := range route.Spectrum {
		if offset := axisOffset(m, look, point.At); offset*moment > 0 && math.Abs(offset) < 2*reach {
			beside += point.Rebuilt - 1
		}
	}
	if !(removed > max(beside, strongInBeam*float64(len(route.Spectrum))/float64(len(f.target)))) {
		return OffLook{}
	}
	return OffLook{true, m.Coordinate(m.Along(radar.Direction{}, look+moment/removed)), math.Abs(moment / removed)}
}
