package adapt

import (
	"math"
	"math/cmplx"
	"slices"

	"beamtop/internal/cmat"
)

// pathRebuilder rebuilds the interference from plane waves, for signals that are few enough to count.
type pathRebuilder struct {
	signals subspace
	sector  sector
	fitter  pathFitter
	roles   pathRoles
	weights pathWeights

	best, plain, trial pathModel
	// learnt is from the scene of the last dwell, and recalled from the scenes before it.
	learnt, recalled calibration

	aimedAt gridKey
	peaks   []heading
	work    []complex128
}

const (
	maxPaths, maxCalibratedPaths = 12, 8
	// Beyond these sizes only the gains are corrected, to save time.
	maxCoupledValues = 32
	// planeWaveChance is how often a search may take a diffuse signal for a plane wave.
	planeWaveChance = 0.3
	// poorPlaneWave is the deviation from which a path's heading is in doubt.
	poorPlaneWave = 0.1
	smallArray    = 8
	// The logarithms of the odds at which errors of the array are corrected, and at which they are reported.
	correctionEvidence, reportEvidence = 2, 8
)

func (r *pathRebuilder) reset() {
	r.learnt.forget()
	r.recalled.forget()
	r.roles.interferer = 0
}

// aim follows the manifold and the look.
func (r *pathRebuilder) aim(key gridKey) {
	if key == r.aimedAt {
		return
	}
	if !key.manifold.Equal(r.aimedAt.manifold) || key.look.Elevation != r.aimedAt.look.Elevation {
		r.fitter.aperture = newAperture(key.manifold, key.look.Elevation)
		r.reset()
	}
	r.roles.interferer = 0
	r.sector.set(r.fitter.aperture, key.look, key.tolerance)
	r.aimedAt, r.fitter.look, r.fitter.signals = key, r.sector.look, &r.signals
}

// newScene keeps what the last scene showed of the array, as the prior for the next.
func (r *pathRebuilder) newScene() {
	if r.learnt.isKnown() {
		r.learnt, r.recalled = r.recalled, r.learnt
		r.learnt.forget()
	}
}

// rebuild sets weights, of any scale, and the route. r.signals must be set.
func (r *pathRebuilder) rebuild(w []complex128, route *Route, clutter bool) bool {
	f, m := &r.fitter, &r.best
	m.set(&pathModel{})
	f.findPaths(m)
	if !clutter && r.isClutter() || len(m.paths) > 0 && !r.explain(route) || !clutter && r.isClutter() {
		return false
	}
	r.roles.assign(f, m, &r.sector)
	if !r.weights.solve(w, f, m, &r.roles) {
		return false
	}
	for i, scale := range r.signals.whitening {
		w[i] *= scale
	}
	r.describe(route)
	return true
}

// reportErrors gives the size of each kind of error that the data settle, unless it is a trifle beside another.
func reportErrors(route *Route, m *pathModel) {
	const trifle = 0.3
	// Coupling has few values, which chance more easily seems to settle.
	wellMeasured := [...]float64{gainErrors: 0.4, positionErrors: 0.4, couplingErrors: 0.8}
	var sizes [errorKinds]float64
	for kind, values := range m.errors {
		if len(values) > 0 && m.measured[kind] > wellMeasured[kind] {
			sizes[kind] = [...]float64{math.Sqrt(2 * meanSquare(values)), math.Sqrt(meanSquare(values)), cmplx.Abs(complexAt(values, 0))}[kind]
		}
	}
	// An error of place turns a signal's phase by up to 2π times as much.
	effects := [...]float64{sizes[gainErrors], math.Pi * sizes[positionErrors], sizes[couplingErrors]}
	for kind, field := range [...]*float64{&route.GainError, &route.PositionError, &route.Coupling} {
		if effects[kind] > trifle*slices.Max(effects[:]) {
			*field = sizes[kind]
		}
	}
}

// describe gives the route the paths' roles and their spectrum.
func (r *pathRebuilder) describe(route *Route) {
	f, s := &r.fitter, &r.sector
	route.Target, route.NulledInBeam = len(r.roles.target) > 0, r.roles.nulledInBeam
	route.OffLook = r.offLook()
	route.Spectrum = append(route.Spectrum[:0], s.spectrum...)
	for l, p := range r.best.paths {
		at, nearest := s.place(p.heading, s.look), 0
		if p.diffuse {
			for k := range route.Spectrum {
				route.Spectrum[k].Input += diagonal(&f.powers, l)
				route.Spectrum[k].Rebuilt += diagonal(&f.powers, l)
			}
		}
		if p.diffuse || math.IsNaN(at) || len(route.Spectrum) == 0 {
			continue
		}
		for k, point := range route.Spectrum {
			if math.Abs(axisOffset(s.manifold, point.At, at)) < math.Abs(axisOffset(s.manifold, route.Spectrum[nearest].At, at)) {
				nearest = k
			}
		}
		point, power := &route.Spectrum[nearest], diagonal(&f.powers, l)*cmat.Energy(f.vectors.At(l))
		point.Input += power
		if !slices.Contains(r.roles.target, l) {
			point.Rebuilt += power
		}
	}
}

// offLook returns the target's strongest path, if that is strong, and the target as a whole is clearly off the look.
func (r *pathRebuilder) offLook() OffLook {
	const sigmas = 3
	f, s := &r.fitter, &r.sector
	strongest, power, moment := -1, 0.0, 0.0
	for _, l := range r.roles.target {
		if own := diagonal(&f.powers, l); r.isProtected(r.best.paths[l]) || l == r.roles.target[0] {
			power, moment = power+own, moment+own*r.roles.offsets[l]
			if strongest < 0 || own > diagonal(&f.powers, strongest) {
				strongest = l
			}
		}
	}
	if power*float64(len(s.points)) < strongInBeam {
		return OffLook{}
	}
	p := r.best.paths[strongest]
	along := math.Abs(math.Remainder(p.heading[0]-s.look[0], s.period)) / s.cell
	if !(min(math.Abs(moment/power), along) > max(clearlyOffLook, sigmas*math.Sqrt(p.uncertainty)/s.cell)) || math.IsNaN(s.apart(p.heading)) {
		return OffLook{}
	}
	return OffLook{true, s.place(p.heading, s.look), s.apart(p.heading)}
}

// isLostInScatter reports a path in the sector that is not far stronger than diffuse signals which fill half the dimensions.
// Such scatter holds something like a plane wave from anywhere, so neither keeping nor nulling the path is safe.
func (r *pathRebuilder) isLostInScatter() bool {
	const standsOut = 10
	m, diffuse := &r.best, r.best.diffuse()
	if 2*diffuse < len(r.sector.points) || !slices.ContainsFunc(m.paths, r.isProtected) {
		return false
	}
	strongest := r.signals.eigen.Values[r.signals.factors.Len()-diffuse]
	return len(r.roles.target) == 0 || r.weights.power/r.weights.noise < standsOut*strongest
}

// gain returns the power that some weights pass of the target, or of a signal at the look if there is none.
func (r *pathRebuilder) gain(w []complex128) float64 {
	r.work = cmat.Resize(r.work, len(w))
	for i, scale := range r.signals.whitening {
		r.work[i] = 0
		if scale != 0 {
			r.work[i] = w[i] / scale
		}
	}
	return r.signals.level * r.weights.gain(r.work, &r.fitter, &r.roles)
}
