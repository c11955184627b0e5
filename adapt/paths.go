package adapt

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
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
	maxCoupledValues             = 32
	plainSteps, calibrationSteps = 12, 12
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
	f.findPaths(m, planeWaveChance)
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

// explain sets r.best to the model with the most evidence, and the fitter to it.
func (r *pathRebuilder) explain(route *Route) bool {
	f, best := &r.fitter, &r.best
	if !r.fitPlain() || !r.addEchoes() || !r.dropDoubtful() {
		return false
	}
	r.plain.set(best)
	r.learnt.forget()
	deviates := f.worstPath(best) >= 0
	recalledCost := math.Inf(1)
	if r.recalled.isKnown() {
		r.trial.set(best)
		r.trial.errors.set(&r.recalled.errors)
		r.trial.measured, r.trial.recalled = r.recalled.measured, &r.recalled
		r.trial.relax()
		if r.try(0) {
			deviates = f.worstPath(best) >= 0
		}
		recalledCost = r.trial.cost
	}
	if deviates && len(best.paths)-best.diffuse.Len() <= maxCalibratedPaths {
		r.openErrors()
		r.try(correctionEvidence)
	}
	if r.recalled.isKnown() && !(recalledCost < best.cost+reportEvidence) {
		route.ArrayChanged = true
		r.recalled.forget()
	}
	if !f.restore(best) {
		return false
	}
	if r.learnt.isKnown() {
		reportErrors(route, best)
	}
	return best.errors.count() == 0 || r.addEchoes()
}

// fitPlain fits the best model as the search left it, and searches again if the result is in doubt.
func (r *pathRebuilder) fitPlain() bool {
	f, best := &r.fitter, &r.best
	if !f.fit(best, plainSteps) {
		return false
	}
	// With one or two dimensions to spare, several sets of plane waves may fit.
	ambiguous := len(f.points) <= smallArray && len(f.points)-len(best.paths) <= 2 && len(best.paths) > 1
	deviates, lookFits := f.worstPath(best) >= 0 || slices.ContainsFunc(best.paths, f.isElevated), f.signals.mayHold(r.sector.steering)
	if lookFits && (ambiguous && deviates || r.aimEvidence(best) < onLookEvidence) {
		r.searchFrom(f.look)
	}
	if ambiguous && deviates {
		r.searchFrom(r.likeliestPeaks()...)
	}
	return f.restore(best)
}

// likeliestPeaks returns, of the plane waves that lie within the signals' span, the set of one for each signal whose amplitudes are the least correlated.
func (r *pathRebuilder) likeliestPeaks() []heading {
	const maxPeaks = 8
	r.peaks = r.fitter.peaks(r.peaks[:0])
	peaks, count := r.peaks[:min(len(r.peaks), maxPeaks)], r.signals.factors.Len()
	best, lowest := uint(1)<<min(count, len(peaks))-1, math.Inf(1)
	for set := range uint(1) << len(peaks) {
		if bits.OnesCount(set) != count {
			continue
		}
		r.trial.set(&pathModel{})
		for i, h := range peaks {
			if set>>i&1 == 1 {
				r.trial.paths = append(r.trial.paths, newPath(h))
			}
		}
		if cost := r.fitter.evaluate(&r.trial); cost < lowest {
			best, lowest = set, cost
		}
	}
	chosen := peaks[:0]
	for i, h := range peaks {
		if best>>i&1 == 1 {
			chosen = append(chosen, h)
		}
	}
	return chosen
}

// searchFrom makes a model that starts from some headings, and takes it if it is likelier than the best.
func (r *pathRebuilder) searchFrom(headings ...heading) {
	r.trial.set(&pathModel{})
	for _, h := range headings {
		p := newPath(h)
		p.elevationVariance /= 100
		r.trial.paths = append(r.trial.paths, p)
	}
	r.fitter.findPaths(&r.trial, planeWaveChance)
	if r.fitter.fit(&r.trial, plainSteps) && r.trial.diffuse.Len() == r.best.diffuse.Len() &&
		r.trial.cost-r.aimEvidence(&r.trial) < r.best.cost-r.aimEvidence(&r.best) {
		r.best.set(&r.trial)
	}
}

// onLookEvidence is the aimEvidence of a path about half way to the sector's edge.
const onLookEvidence = 0.8

// aimEvidence returns the logarithm of how much likelier a model is for having a path where the target is expected.
func (r *pathRebuilder) aimEvidence(m *pathModel) float64 {
	s, most := &r.sector, 0.0
	for _, p := range m.paths {
		if !p.diffuse {
			most = max(most, aimDensity(s.offset(p.heading), exactAim, p.uncertainty/(s.cell*s.cell)))
		}
	}
	return math.Log1p(most * float64(len(s.points))) // an axis is about 2N half cells long, and a target is there half the time
}

// dropDoubtful makes diffuse the paths that turn out to be poor plane waves, if there are several. Scatter has then passed for them.
func (r *pathRebuilder) dropDoubtful() bool {
	f, best, doubtful := &r.fitter, &r.best, 0
	r.trial.set(&pathModel{})
	for l, p := range best.paths[:r.signals.factors.Len()] {
		switch {
		case p.diffuse:
		case p.deviation < poorPlaneWave || r.isProtected(p) && diagonal(&f.powers, l) > f.powers.Trace()/maxPaths:
			r.trial.paths = append(r.trial.paths, newPath(p.heading))
		default:
			doubtful++
		}
	}
	if doubtful < 2 {
		return true
	}
	f.findPaths(&r.trial, 0)
	best.set(&r.trial)
	return f.fit(best, plainSteps)
}

// isClutter reports a pulse train in which three paths are too close to be three tones.
func (r *pathRebuilder) isClutter() bool {
	const close = 3 // half cells
	s := &r.sector
	return s.manifold.Domain() == radar.Time && slices.ContainsFunc(r.best.paths, func(p path) bool {
		neighbours := 0
		for _, q := range r.best.paths {
			if q.diffuse || math.Abs(math.Remainder(p.heading[0]-q.heading[0], s.period)) < close*s.cell {
				neighbours++
			}
		}
		return neighbours >= 3
	})
}

func (r *pathRebuilder) isProtected(p path) bool { return !p.diffuse && r.sector.holds(p.heading, 0) }

// addEchoes gives the best model, to which the fitter is set, more paths for as long as they remove more of the deviations than chance would.
func (r *pathRebuilder) addEchoes() bool {
	const falseAlarms = 0.003
	f, best, n := &r.fitter, &r.best, len(r.fitter.points)
	for {
		h, found := f.findEcho(best)
		if !found {
			return true
		}
		before := f.spread
		r.trial.set(best)
		r.trial.paths = append(r.trial.paths, newPath(h))
		if !f.fit(&r.trial, plainSteps) || float64(n-len(r.trial.paths))*(before-f.spread) < math.Log(float64(n)/falseAlarms) {
			return f.restore(best)
		}
		best.set(&r.trial)
	}
}

// try fits the trial model, and takes it if it has so much more evidence than the best.
func (r *pathRebuilder) try(margin float64) bool {
	better := r.fitter.fit(&r.trial, calibrationSteps) && r.trial.cost < r.best.cost-margin
	if better {
		r.best.set(&r.trial)
		r.learnt.forget()
		if r.best.recalled != nil || r.best.cost < r.plain.cost-reportEvidence {
			r.learnt.learn(&r.fitter, &r.best)
		}
	}
	return better
}

// openErrors makes the trial model the plain one, with the paths' deviations put down to the array.
func (r *pathRebuilder) openErrors() {
	a, m := r.fitter.aperture, &r.trial
	m.set(&r.plain)
	n := len(a.points)
	sizes := [errorKinds]int{gainErrors: 2 * n}
	if a.manifold.Domain() == radar.Space && n <= maxCoupledValues {
		sizes[positionErrors], sizes[couplingErrors] = a.axes()*n, 2*len(a.neighbours)
	}
	for kind, size := range sizes {
		m.errors[kind] = cmat.Resize(m.errors[kind], size)
		clear(m.errors[kind])
	}
	m.variances = [...]float64{gainErrors: 0.05 * 0.05, positionErrors: 0.02 * 0.02, couplingErrors: 0.1 * 0.1}
	m.relax()
}

// reportErrors gives the size of each kind of error that the data settle.
func reportErrors(route *Route, m *pathModel) {
	const wellMeasured = 0.4
	if values := m.errors[gainErrors]; m.measured[gainErrors] > wellMeasured {
		route.GainError = math.Sqrt(2 * meanSquare(values))
	}
	if values := m.errors[positionErrors]; m.measured[positionErrors] > wellMeasured {
		route.PositionError = math.Sqrt(meanSquare(values))
	}
	if values := m.errors[couplingErrors]; len(values) > 0 && m.measured[couplingErrors] > wellMeasured {
		route.Coupling = cmplx.Abs(complexAt(values, 0))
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
