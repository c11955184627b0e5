package adapt

import (
	"math"
	"math/bits"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// explain sets r.best to the model with the most evidence, and the fitter to it.
func (r *pathRebuilder) explain(route *Route) bool {
	f, best := &r.fitter, &r.best
	if !r.fitPlain() || !r.addEchoes() {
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
	if deviates && len(best.paths)-best.diffuse() <= maxCalibratedPaths {
		// Gains alone are the usual errors, and the quickest to fit.
		r.openErrors(false)
		if (!r.try(correctionEvidence) || f.worstPath(best) >= 0) && f.manifold.Domain() == radar.Space && len(f.points) <= maxCoupledValues {
			r.openErrors(true)
			r.try(correctionEvidence)
		}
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
	if best.errors.count() > 0 {
		return r.addEchoes() && r.dropDoubtful()
	}
	return r.dropDoubtful()
}

// fitPlain fits the best model as the search left it, and searches again if the result is in doubt.
func (r *pathRebuilder) fitPlain() bool {
	f, best := &r.fitter, &r.best
	if !f.fit(best) {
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
	r.fitter.findPaths(&r.trial)
	if r.fitter.fit(&r.trial) && r.trial.diffuse() == r.best.diffuse() &&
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

// dropDoubtful makes diffuse the paths that are poor plane waves or mostly echo others, if there are several among many signals.
// Scatter has then passed for them. The strongest signal keeps its path, and one is tried at the look.
func (r *pathRebuilder) dropDoubtful() bool {
	const swollen = 10
	f, best, rank := &r.fitter, &r.best, r.signals.factors.Len()
	if 3*rank <= len(f.points) || rank < 4 {
		return true
	}
	f.square.Reset(rank)
	for l := range rank {
		copy(f.square.Row(l), f.powers.Row(l))
	}
	if !f.cholesky.Factorize(&f.square, f.powers.Trace()/maxRange) {
		return false
	}
	f.cholesky.Inverse(&f.square)
	doubtful, strongest, share := 0, 0, 0.0
	for l, p := range best.paths[:rank] {
		if own := similarity(f.vectors.At(l), r.signals.factors.At(0)); !p.diffuse && own > share {
			strongest, share = l, own
		}
	}
	r.trial.set(&pathModel{errors: best.errors, variances: best.variances, measured: best.measured, recalled: best.recalled})
	for l, p := range best.paths[:rank] {
		switch {
		case p.diffuse:
		case l == strongest || p.deviation < poorPlaneWave && diagonal(&f.powers, l)*diagonal(&f.square, l) < swollen:
			r.trial.paths = append(r.trial.paths, newPath(p.heading))
		default:
			doubtful++
		}
	}
	if doubtful+best.diffuse() < 3 {
		return true
	}
	if len(r.trial.paths) < rank && !slices.ContainsFunc(r.trial.paths, r.isProtected) && r.signals.mayHold(r.sector.steering) {
		r.trial.paths = append(r.trial.paths, newPath(f.look))
	}
	f.addDiffuse(&r.trial)
	best.set(&r.trial)
	return f.fit(best)
}

// isClutter reports a pulse train in which three paths are too close to be three tones.
func (r *pathRebuilder) isClutter() bool {
	const near = 3 // half cells
	s := &r.sector
	return s.manifold.Domain() == radar.Time && slices.ContainsFunc(r.best.paths, func(p path) bool {
		neighbours := 0
		for _, q := range r.best.paths {
			if q.diffuse || math.Abs(math.Remainder(p.heading[0]-q.heading[0], s.period)) < near*s.cell {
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
		if !f.fit(&r.trial) || float64(n-len(r.trial.paths))*(before-f.spread) < math.Log(float64(n)/falseAlarms) {
			return f.restore(best)
		}
		best.set(&r.trial)
	}
}

// try fits the trial model, and takes it if it has so much more evidence than the best.
func (r *pathRebuilder) try(margin float64) bool {
	better := r.fitter.fit(&r.trial) && r.trial.cost < r.best.cost-margin
	if better {
		r.best.set(&r.trial)
		r.learnt.forget()
		if r.best.recalled != nil || r.best.cost < r.plain.cost-reportEvidence && r.isShared(&r.best) {
			r.learnt.learn(&r.fitter, &r.best)
		}
	}
	return better
}

// isShared reports that the errors of a model, to which the fitter is set, are nearly all that is amiss with two paths or more.
// Deviations that merely resemble each other are worth correcting, but are no fault of the array.
func (r *pathRebuilder) isShared(m *pathModel) bool {
	const nearlyAll = 0.03
	explained := 0
	for l, p := range m.paths {
		if !p.diffuse && (r.fitter.excess(m, l) < beyondChance || p.deviation < nearlyAll*r.plain.paths[l].deviation) {
			explained++
		}
	}
	return explained >= 2 && len(r.fitter.points)-len(m.paths) >= 2
}

// openErrors makes the trial model the plain one, with the paths' deviations put down to the gains, or to all kinds of error.
func (r *pathRebuilder) openErrors(all bool) {
	a, m := r.fitter.aperture, &r.trial
	m.set(&r.plain)
	n := len(a.points)
	sizes := [errorKinds]int{gainErrors: 2 * n}
	if all {
		sizes[positionErrors], sizes[couplingErrors] = a.axes()*n, 2*len(a.neighbours)
	}
	for kind, size := range sizes {
		m.errors[kind] = cmat.Resize(m.errors[kind], size)
		clear(m.errors[kind])
	}
	m.variances = [...]float64{gainErrors: 0.05 * 0.05, positionErrors: 0.02 * 0.02, couplingErrors: 0.1 * 0.1}
	m.relax()
}
