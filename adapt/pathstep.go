package adapt

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// pathEquations is the normal equations of a pathModel. Its parameters are real: each path's coordinates, and then the errors.
type pathEquations struct {
	// A parameter changes the paths' vectors by the sum of its terms, each a shape across the values times a row across the paths.
	terms         []term
	rows, columns radar.Snapshots
	// The first N shapes are single values, and shapes holds the rest. overlaps is the Gram matrix of them all, with the paths projected out.
	shapes   radar.Snapshots
	overlaps cmat.Hermitian
	// passed holds what each dual passes of each shape, and weighted each row times the sensitivity.
	passed, weighted radar.Snapshots
	// slopes holds the derivative of each pair's correlation by each parameter.
	slopes radar.Snapshots

	normal, covariance, products cmat.Hermitian
	cholesky                     cmat.Cholesky
	gradient                     []complex128
}

type term struct{ parameter, shape int }

// addTerm returns the new term's row, which is zero.
func (q *pathEquations) addTerm(parameter, shape int) []complex128 {
	q.terms = append(q.terms, term{parameter, shape})
	return appendZero(&q.rows)
}

func appendZero(s *radar.Snapshots) []complex128 {
	for range s.N {
		s.Data = append(s.Data, 0)
	}
	return s.At(s.Len() - 1)
}

// setTerms lists the derivatives of the paths' vectors, and returns the number of parameters.
func (f *pathFitter) setTerms(m *pathModel) int {
	q, n, e := &f.equations, len(f.points), &m.errors
	q.terms = q.terms[:0]
	q.rows.Resize(len(m.paths), 0)
	q.shapes.Resize(n, 0)
	f.work = cmat.Resize(f.work, n)
	parameter := 0
	for l, p := range m.paths {
		for coordinate := range f.coordinates {
			slope := f.slope(p.heading, coordinate)
			for i, z := range f.ideal.At(l) {
				f.work[i] = complex(0, phase(slope, f.points[i])) * z
			}
			q.addTerm(parameter, n+q.shapes.Len())[l] = 1
			f.distort(appendZero(&q.shapes), f.work, e)
			parameter++
		}
	}
	for k := range e[gainErrors] {
		row := q.addTerm(parameter, k/2)
		slope := parts[k%2] / (1 + complexAt(e[gainErrors], k/2))
		for l, p := range m.paths {
			if !p.diffuse {
				row[l] = slope * f.vectors.At(l)[k/2]
			}
		}
		parameter++
	}
	for axis := range len(e[positionErrors]) / n {
		for i := range n {
			q.addTerm(parameter+i, i)
		}
		for l, p := range m.paths {
			rate := complex(0, phase(f.wave(p.heading), [...]radar.Point{{Y: 1}, {X: 1}}[axis]))
			for i, z := range f.ideal.At(l) {
				q.rows.At(len(q.terms) - n + i)[l] = rate * f.gain(i, e) * z
			}
		}
		parameter += n
	}
	for distance := range len(e[couplingErrors]) / 2 {
		for l := range m.paths {
			for k, part := range parts {
				q.addTerm(parameter+k, n+q.shapes.Len())[l] = part
			}
			shape := appendZero(&q.shapes)
			f.addCoupled(shape, f.ideal.At(l), distance, 1)
			f.applyGains(shape, e)
		}
		parameter += len(parts)
	}
	return parameter
}

// parts holds the derivatives of a complex number by its real and its imaginary part.
var parts = [...]complex128{1, 1i}

// setOverlaps sets passed and overlaps, and projects the paths out of the shapes. Without errors it leaves out the single values.
func (f *pathFitter) setOverlaps(singles bool) {
	q, n, count := &f.equations, len(f.points), f.vectors.Len()
	size := n + q.shapes.Len()
	q.passed.Resize(count, size)
	q.overlaps.N, q.overlaps.Data = size, cmat.Resize(q.overlaps.Data, size*size)
	for i := 0; singles && i < n; i++ {
		row := q.overlaps.Row(i)[:n]
		clear(row)
		for l := range count {
			q.passed.At(i)[l] = cmplx.Conj(f.duals.At(l)[i])
			cmat.Axpy(row, -cmplx.Conj(f.vectors.At(l)[i]), f.duals.At(l))
		}
		cmat.Conjugate(row)
		row[i]++
	}
	for s := range q.shapes.Len() {
		shape := q.shapes.At(s)
		for l := range count {
			q.passed.At(n + s)[l] = cmat.Dot(f.duals.At(l), shape)
			cmat.Axpy(shape, -q.passed.At(n + s)[l], f.vectors.At(l))
		}
		for i := 0; singles && i < n; i++ {
			q.overlaps.Row(i)[n+s], q.overlaps.Row(n + s)[i] = shape[i], cmplx.Conj(shape[i])
		}
		for t := range s + 1 {
			z := cmat.Dot(q.shapes.At(t), shape)
			q.overlaps.Row(n + t)[n+s], q.overlaps.Row(n + s)[n+t] = z, cmplx.Conj(z)
		}
	}
}

// timesRows sets dst to the terms' rows times a full matrix, transposed: a row for each path.
func (q *pathEquations) timesRows(dst *radar.Snapshots, h *cmat.Hermitian) {
	count := len(q.terms)
	q.columns.Resize(count, h.N)
	for i, z := range q.rows.Data {
		q.columns.Data[i%h.N*count+i/h.N] = z
	}
	dst.Resize(count, h.N)
	clear(dst.Data)
	for l := range h.N {
		for k, z := range h.Row(l) {
			cmat.Axpy(dst.At(k), z, q.columns.At(l))
		}
	}
}

// linearize factors the normal equations about the model that was last evaluated. It returns what the parameters add to its cost, or NaN.
func (f *pathFitter) linearize(m *pathModel) float64 {
	q, n, size := &f.equations, len(f.points), f.setTerms(m)
	f.setOverlaps(m.errors.count() > 0)
	q.normal.Reset(size)
	q.gradient = cmat.Resize(q.gradient, size)
	clear(q.gradient)
	f.addPairs(size)
	q.timesRows(&q.weighted, &f.sensitivity)
	f.spare = cmat.Resize(f.spare, len(q.terms))
	for a, ta := range q.terms {
		row, overlaps, normal := q.rows.At(a), q.overlaps.Row(ta.shape), q.normal.Row(ta.parameter)
		clear(f.spare)
		for l, z := range row {
			if z == 0 {
				continue
			}
			z = 2 * cmplx.Conj(z)
			cmat.Axpy(f.spare, z, q.weighted.At(l))
			if ta.shape < n {
				q.gradient[ta.parameter] += z * f.pulls.At(l)[ta.shape]
			} else {
				q.gradient[ta.parameter] += z * cmat.Dot(q.shapes.At(ta.shape-n), f.pulls.At(l))
			}
		}
		for b, tb := range q.terms {
			if tb.parameter <= ta.parameter {
				normal[tb.parameter] += overlaps[tb.shape] * f.spare[b]
			}
		}
	}
	keepReal(q.normal.Data)
	keepReal(q.gradient)
	cost := f.addPriors(m)
	if !q.cholesky.Factorize(&q.normal, 0) {
		return math.NaN()
	}
	return cost + q.cholesky.LogDet()/2
}

func keepReal(x []complex128) {
	for i, z := range x {
		x[i] = cmat.Real(real(z))
	}
}

// addPairs asks that the paths' amplitudes be uncorrelated.
func (f *pathFitter) addPairs(size int) {
	q := &f.equations
	q.timesRows(&q.weighted, &f.powers)
	q.slopes.Resize(size, len(f.pairs))
	clear(q.slopes.Data)
	for i, pair := range f.pairs {
		k, l, slopes, scale := pair.first, pair.second, q.slopes.At(i), pair.scale()
		first, second := q.weighted.At(k), q.weighted.At(l)
		for a, t := range q.terms {
			passed := q.passed.At(t.shape)
			slopes[t.parameter] += scale * (passed[k]*second[a] + cmplx.Conj(passed[l]*first[a]))
		}
		cmat.Axpy(q.gradient, 2*scale*cmplx.Conj(f.powers.Row(k)[l]), slopes)
	}
	q.normal.AddOuter(2, q.slopes.Data, size)
}

// scale brings the pair's correlation to unit variance.
func (p pathPair) scale() complex128 { return cmat.Real(math.Sqrt(p.weight / p.variance)) }

// elevationCost is the logarithm of the odds against a signal's being off the look's elevation.
const elevationCost = 2

func (f *pathFitter) isElevated(p path) bool {
	return !f.isLine() && math.Abs(p.heading[1]-f.look[1]) > 0.01
}

// addPriors returns their part of the cost.
func (f *pathFitter) addPriors(m *pathModel) (cost float64) {
	q, parameter := &f.equations, 0
	add := func(value, variance float64) {
		q.normal.Row(parameter)[parameter] += cmat.Real(1 / variance)
		q.gradient[parameter] -= cmat.Real(value / variance)
		parameter++
	}
	for _, p := range m.paths {
		// A heading may be anything. This only keeps one that the data do not settle from wandering.
		cell := f.halfCell(f.look)
		add(0, cell*cell)
		if f.isElevated(p) {
			cost += elevationCost
		}
		for coordinate := 1; coordinate < f.coordinates; coordinate++ {
			off := p.heading[coordinate] - f.look[coordinate]
			add(off, p.elevationVariance)
			cost += (off*off/p.elevationVariance + math.Log(p.elevationVariance)) / 2
		}
	}
	if m.recalled != nil {
		return cost + m.recalled.addPrior(q, parameter, &m.errors)
	}
	for kind, values := range m.errors {
		for _, value := range values {
			add(value, m.variances[kind])
			cost += value * value / m.variances[kind] / 2
		}
		if len(values) > 0 {
			cost += float64(len(values)) * math.Log(m.variances[kind]) / 2
		}
	}
	return cost
}

// Limits on the variances that a fit estimates.
const minVariance, maxDeviation = 1e-12, 4

// step solves the equations, and moves the parameters and their variances (MacKay, 1992) towards those of the most evidence.
func (f *pathFitter) step(m *pathModel) {
	q := &f.equations
	q.cholesky.Solve(q.gradient)
	q.cholesky.Inverse(&q.covariance)
	change, cell, longest := q.gradient, f.halfCell(f.look), 0.0
	for l := range m.paths {
		longest = max(longest, math.Abs(real(change[l*f.coordinates])))
	}
	cmat.Scale(change, cmat.Real(min(1, cell/2/longest)))
	f.updateDeviations(m)
	parameter := 0
	// move returns the variance that some values call for, and how many of them the data settle.
	move := func(values []float64, centres []float64, variance float64) (float64, float64) {
		energy, settled := 0.0, 0.0
		for i := range values {
			values[i] += real(change[parameter])
			off := values[i]
			if centres != nil {
				off -= centres[i]
			}
			energy, settled = energy+off*off, settled+1-diagonal(&q.covariance, parameter)/variance
			parameter++
		}
		return min(max(energy/max(settled, 1e-6), minVariance), 1), settled
	}
	for l := range m.paths {
		p := &m.paths[l]
		p.heading[0] = math.Remainder(p.heading[0]+real(change[parameter]), f.period)
		p.uncertainty = diagonal(&q.covariance, parameter)
		parameter++
		p.elevationVariance, _ = move(p.heading[1:f.coordinates], f.look[1:], p.elevationVariance)
		if p.heading[1] > 1 {
			p.elevationVariance = min(p.elevationVariance, shortWaveVariance)
		}
	}
	for kind, values := range m.errors {
		variance, settled := move(values, nil, m.variances[kind])
		if m.recalled != nil || len(values) == 0 {
			continue
		}
		m.variances[kind], m.measured[kind] = variance, settled/float64(len(values))
		if m.measured[kind] < negligibleShare {
			m.errors[kind] = values[:0]
		}
	}
}

// shortWaveVariance bounds the prior for a cosine of elevation over 1, which only the upper part of a wide signal can have.
const shortWaveVariance = 0.02 * 0.02

// negligibleShare is the measured share under which a kind of error is dropped.
const negligibleShare = 0.1

// updateDeviations scales each deviation by the residual that the step will leave, over that which the model expects.
func (f *pathFitter) updateDeviations(m *pathModel) {
	q, n := &f.equations, len(f.points)
	var found, expected [maxPaths]float64
	q.products.N, q.products.Data = len(q.terms), cmat.Resize(q.products.Data, len(q.terms)*len(q.terms))
	for a, ta := range q.terms {
		covariance, overlaps, row := q.covariance.Row(ta.parameter), q.overlaps.Row(ta.shape), q.products.Row(a)
		for b, tb := range q.terms[:a+1] {
			z, c := overlaps[tb.shape], real(covariance[tb.parameter])
			row[b] = complex(c*real(z), -c*imag(z))
		}
	}
	f.work = cmat.Resize(f.work, n)
	for l := range m.paths {
		copy(f.work, f.pulls.At(l))
		weighted := q.weighted.At(l)
		for a, t := range q.terms {
			if amount := -q.gradient[t.parameter] * weighted[a]; t.shape < n {
				f.work[t.shape] += amount
			} else {
				cmat.Axpy(f.work, amount, q.shapes.At(t.shape-n))
			}
		}
		f.project(f.work)
		found[l], expected[l] = cmat.Energy(f.work), float64(n-len(m.paths))*diagonal(&f.sensitivity, l)-q.products.ConjugateForm(weighted)
	}
	for i, pair := range f.pairs {
		k, l, slopes := pair.first, pair.second, q.slopes.At(i)
		left := cmat.Abs2(pair.scale()*f.powers.Row(k)[l] - dotPlain(slopes, q.gradient))
		leverage := q.covariance.ConjugateForm(slopes)
		free := pair.independent * max(1-leverage, 0)
		m.paths[k].slack[l] = leverage / max(1-leverage, 1e-6) * pair.variance / pair.weight
		for _, ends := range [...][2]int{{k, l}, {l, k}} {
			share := f.leakage(ends[0], ends[1]) / pair.variance
			found[ends[0]] += share * left
			expected[ends[0]] += share * free
		}
	}
	for l := range m.paths {
		const leastFreedom = 0.01
		p, sensitivity := &m.paths[l], diagonal(&f.sensitivity, l)
		switch ratio := found[l] / max(expected[l], leastFreedom*sensitivity); {
		case p.diffuse:
		case ratio > 1:
			p.deviation = min(p.deviation+(ratio-1)/sensitivity, maxDeviation)
		case ratio >= 0:
			p.deviation *= ratio
		}
	}
}
