package adapt

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// path is one plane wave of a pathModel.
type path struct {
	// diffuse marks a signal that is no plane wave. It has no heading, and its vector is taken from the data.
	diffuse bool
	heading heading
	// deviation is the variance, in each value, of what the path's true vector has that the model lacks: scatter, a bent wavefront, a near source.
	deviation float64
	// elevationVariance is the prior's, for the second and third coordinates about the look's.
	elevationVariance float64
	// uncertainty is the variance of the estimate of the first coordinate.
	uncertainty float64
	// slack is the variance that the parameters' errors give its correlation with each earlier path.
	slack [maxPaths]float64
}

// The kinds of error that all paths share.
const (
	gainErrors     = iota // the real and imaginary part for each value
	positionErrors        // wavelengths, for each axis and element
	couplingErrors        // the real and imaginary part for each distance
	errorKinds
)

// arrayErrors holds the errors of each kind. A kind that is empty is taken to be absent.
type arrayErrors [errorKinds][]float64

func (e *arrayErrors) set(from *arrayErrors) {
	for kind := range e {
		e[kind] = append(e[kind][:0], from[kind]...)
	}
}

func (e *arrayErrors) count() int {
	return len(e[gainErrors]) + len(e[positionErrors]) + len(e[couplingErrors])
}

func complexAt(parts []float64, i int) complex128 { return complex(parts[2*i], parts[2*i+1]) }

// pathModel explains the signals of a covariance as plane waves, seen through errors of the array that
// they all share, each with a deviation of its own. The sizes of all three are estimated along with them.
type pathModel struct {
	paths  []path
	errors arrayErrors
	// variances holds the prior variance of each kind of error, and measured the share of its values that the data settle.
	variances, measured [errorKinds]float64
	// recalled, unless nil, is the errors' prior in place of variances.
	recalled *calibration
	// cost is the negative logarithm of the evidence. It compares models with equally many paths.
	cost float64
}

func (m *pathModel) set(from *pathModel) {
	m.paths = append(m.paths[:0], from.paths...)
	m.errors.set(&from.errors)
	m.variances, m.measured, m.recalled, m.cost = from.variances, from.measured, from.recalled, from.cost
}

// diffuse counts the diffuse paths.
func (m *pathModel) diffuse() (count int) {
	for _, p := range m.paths {
		if p.diffuse {
			count++
		}
	}
	return count
}

// relax readies a model for errors of the array to take over from the deviations. Its first step may remove any correlation.
func (m *pathModel) relax() {
	for l := range m.paths {
		p := &m.paths[l]
		if !p.diffuse {
			p.deviation, p.elevationVariance = p.deviation/100, max(p.elevationVariance, firstElevationVariance/100)
		}
		for k := range l {
			p.slack[k] = math.Inf(1)
		}
	}
}

// pathFitter fits a pathModel to the signals of a subspace, reusing its workspace. With A the paths' vectors and B the signals' factors,
// B = AT + E. A right model leaves E at the level of the noise, and TTᴴ diagonal as far as the sources are independent.
type pathFitter struct {
	*aperture
	signals *subspace
	look    heading

	// ideal holds each path's vector before coupling and gains, and vectors after. duals pass one path each, and null the others.
	ideal, vectors, duals radar.Snapshots
	// Row l of mixing is path l's row of T, and residuals holds the columns of E.
	mixing, residuals radar.Snapshots
	// powers is TTᴴ, and noises the covariance of the noise that the duals pass.
	powers, noises cmat.Hermitian
	// With Ω the covariance of a row of E, sensitivity is TΩ⁻¹Tᴴ, and pulls holds the columns of EΩ⁻¹Tᴴ.
	sensitivity cmat.Hermitian
	pulls       radar.Snapshots
	// spread is the logarithm of the determinant of Ω.
	spread float64
	pairs  []pathPair

	equations pathEquations
	search    pathSearch

	cholesky    cmat.Cholesky
	square      cmat.Hermitian
	work, spare []complex128
}

// pathPair is the correlation of two paths' amplitudes.
type pathPair struct {
	first, second int
	// variance is what chance and the deviations would give it, if the sources were independent.
	variance float64
	// independent is the probability that they are, and weight how far the fit heeds the pair.
	independent, weight float64
}

// distort turns an ideal vector, which it leaves alone, into what the array and the whitening make of it.
func (f *pathFitter) distort(dst, ideal []complex128, e *arrayErrors) {
	copy(dst, ideal)
	for distance := range len(e[couplingErrors]) / 2 {
		f.addCoupled(dst, ideal, distance, complexAt(e[couplingErrors], distance))
	}
	f.applyGains(dst, e)
}

func (f *pathFitter) applyGains(x []complex128, e *arrayErrors) {
	for i := range x {
		x[i] *= f.gain(i, e)
	}
}

func (f *pathFitter) gain(i int, e *arrayErrors) complex128 {
	if len(e[gainErrors]) == 0 {
		return f.signals.whitening[i]
	}
	return f.signals.whitening[i] * (1 + complexAt(e[gainErrors], i))
}

// setVectors sets ideal, vectors, duals and noises.
func (f *pathFitter) setVectors(m *pathModel) bool {
	const ridge = 1e-11 // keeps the system solvable if two paths meet
	n, count := len(f.points), len(m.paths)
	f.ideal.Resize(n, count)
	f.vectors.Resize(n, count)
	f.duals.Resize(n, count)
	if count == 0 {
		return true
	}
	for l, p := range m.paths {
		clear(f.ideal.At(l))
		if !p.diffuse {
			f.steer(f.ideal.At(l), p.heading, m.errors[positionErrors])
			f.distort(f.vectors.At(l), f.ideal.At(l), &m.errors)
		}
	}
	f.setDiffuse(m)
	f.square.SetInner(1, f.vectors.Data, n)
	if !f.cholesky.Factorize(&f.square, ridge*float64(n)) {
		return false
	}
	f.cholesky.Inverse(&f.noises)
	clear(f.duals.Data)
	for l := range count {
		for k, z := range f.noises.Row(l) {
			cmat.Axpy(f.duals.At(l), cmplx.Conj(z), f.vectors.At(k))
		}
	}
	return true
}

// setDiffuse gives the diffuse paths vectors that span what the plane waves before them leave of the signals' span.
func (f *pathFitter) setDiffuse(m *pathModel) {
	if m.diffuse() == 0 {
		return
	}
	// Column k of left is what remains of factor k, at unit length.
	b, left := f.signals.factors, &f.residuals
	left.Resize(b.N, b.Len())
	clear(left.Data)
	for k := range b.Len() {
		cmat.Axpy(left.At(k), cmat.Real(1/math.Sqrt(cmat.Energy(b.At(k)))), b.At(k))
	}
	f.work = cmat.Resize(f.work, b.N)
	for l, p := range m.paths[:b.Len()] {
		largest := 0
		clear(f.work)
		for k := range b.Len() {
			if !p.diffuse {
				cmat.Axpy(f.work, cmat.Dot(left.At(k), f.vectors.At(l)), left.At(k))
			} else if cmat.Energy(left.At(k)) > cmat.Energy(left.At(largest)) {
				largest = k
			}
		}
		if p.diffuse {
			copy(f.work, left.At(largest))
		}
		cmat.Scale(f.work, cmat.Real(math.Sqrt(float64(b.N)/cmat.Energy(f.work))))
		for k := range b.Len() {
			cmat.Axpy(left.At(k), -cmat.Dot(f.work, left.At(k))/cmat.Real(float64(b.N)), f.work)
		}
		if p.diffuse {
			copy(f.vectors.At(l), f.work)
		}
	}
}

// project takes the paths' vectors out of x.
func (f *pathFitter) project(x []complex128) {
	for l := range f.vectors.Len() {
		cmat.Axpy(x, -cmat.Dot(f.duals.At(l), x), f.vectors.At(l))
	}
}

// evaluate sets the workspace to a model, and returns the negative log-likelihood, or NaN.
func (f *pathFitter) evaluate(m *pathModel) float64 {
	if !f.setVectors(m) {
		return math.NaN()
	}
	b := f.signals.factors
	n, rank, count := b.N, b.Len(), len(m.paths)
	f.mixing.Resize(rank, count)
	f.residuals.Resize(n, rank)
	copy(f.residuals.Data, b.Data)
	for k := range rank {
		for l := range count {
			f.mixing.At(l)[k] = cmat.Dot(f.duals.At(l), b.At(k))
			cmat.Axpy(f.residuals.At(k), -f.mixing.At(l)[k], f.vectors.At(l))
		}
		// A second pass removes what the first one's rounding left of strong signals.
		f.project(f.residuals.At(k))
	}
	f.square.Reset(rank)
	for i := range rank {
		f.square.Row(i)[i] = cmat.Real(f.signals.factorNoise(i))
		for l, p := range m.paths {
			cmat.Axpy(f.square.Row(i), cmat.Real(p.deviation)*cmplx.Conj(f.mixing.At(l)[i]), f.mixing.At(l))
		}
	}
	if !f.cholesky.Factorize(&f.square, 0) {
		return math.NaN()
	}
	f.spread = f.cholesky.LogDet()
	cost := float64(n-count) * f.spread
	f.work, f.spare = cmat.Resize(f.work, rank), cmat.Resize(f.spare, rank)
	f.cholesky.Inverse(&f.square)
	for i := range rank {
		for j, z := range f.square.Row(i)[:i] {
			cost += 2 * real(z*cmat.Dot(f.residuals.At(j), f.residuals.At(i)))
		}
		cost += real(f.square.Row(i)[i]) * cmat.Energy(f.residuals.At(i))
	}
	f.sensitivity.Reset(count)
	f.powers.Reset(count)
	f.pulls.Resize(n, count)
	clear(f.pulls.Data)
	for l := range count {
		copy(f.spare, f.mixing.At(l))
		cmat.Conjugate(f.spare)
		f.square.MulVec(f.work, f.spare)
		for k, z := range f.work {
			cmat.Axpy(f.pulls.At(l), z, f.residuals.At(k))
		}
		for k := range count {
			f.sensitivity.Row(l)[k] = cmplx.Conj(dotPlain(f.mixing.At(k), f.work))
			f.powers.Row(k)[l] = cmat.Dot(f.mixing.At(l), f.mixing.At(k))
		}
	}
	return cost + f.weighPairs(m)
}

// dotPlain returns xᵀy.
func dotPlain(x, y []complex128) (sum complex128) {
	for i, z := range x {
		sum += z * y[i]
	}
	return sum
}

func diagonal(h *cmat.Hermitian, i int) float64 { return real(h.Data[i*h.N+i]) }

// leakage returns what a unit deviation of one path adds to the variance of its correlation with another.
func (f *pathFitter) leakage(from, to int) float64 {
	power, other := diagonal(&f.powers, from), diagonal(&f.powers, to)
	if power < other { // it may be swollen by the other's deviation
		power -= cmat.Abs2(f.powers.Row(from)[to]) / other
	}
	return diagonal(&f.noises, to) * power * power
}

// weighPairs sets f.pairs, and returns their negative log-likelihood. A correlation's tails are Student's,
// because the deviations are known only from the dimensions that the paths leave.
func (f *pathFitter) weighPairs(m *pathModel) float64 {
	const coherentOdds = 0.01
	freedom, cost := float64(max(len(f.points)-len(m.paths), 1)), 0.0
	f.pairs = f.pairs[:0]
	for k, p := range m.paths {
		for l, q := range m.paths[:k] {
			if p.diffuse && q.diffuse {
				continue
			}
			whole := (diagonal(&f.powers, k) + diagonal(&f.noises, k)) * (diagonal(&f.powers, l) + diagonal(&f.noises, l))
			variance := whole/f.signals.snapshots + p.deviation*f.leakage(k, l) + q.deviation*f.leakage(l, k)
			for j, third := range m.paths { // whose deviation reaches both
				if leak := third.deviation * diagonal(&f.powers, j); j != k && j != l && (p.diffuse || q.diffuse) {
					variance += leak * leak * diagonal(&f.noises, k) * diagonal(&f.noises, l)
				}
			}
			size := cmat.Abs2(f.powers.Row(k)[l])
			density := func(variance float64) float64 {
				return whole / variance * math.Pow(1+size/variance/freedom, -freedom-1)
			}
			cost -= math.Log(density(variance) + coherentOdds)
			// A correlation that the next step could remove is no sign of coherence.
			likely := min(variance+p.slack[l], whole)
			independent := max(1/(1+coherentOdds/density(likely)), 1e-12)
			if p.diffuse || q.diffuse {
				independent = 1
			}
			f.pairs = append(f.pairs, pathPair{k, l, variance, independent, independent * (freedom + 1) / (freedom + size/likely)})
		}
	}
	return cost
}

// excess returns the share of a path's residual that is its deviation and not noise.
func (f *pathFitter) excess(m *pathModel, l int) float64 {
	return m.paths[l].deviation * diagonal(&f.sensitivity, l)
}

// restore sets the workspace back to a model that has been fitted.
func (f *pathFitter) restore(m *pathModel) bool { return !math.IsNaN(f.evaluate(m)) }

// fit improves a model by Gauss–Newton steps, and leaves the workspace set to it. It reports false if the arithmetic fails.
func (f *pathFitter) fit(m *pathModel) bool {
	const maxSteps = 12
	settled := max(0.5, float64(m.errors.count())/25) // the cost's own scatter grows with the parameters
	for last, steps := math.Inf(1), maxSteps; ; steps-- {
		m.cost = f.evaluate(m)
		if math.IsNaN(m.cost) {
			return false
		}
		m.cost += f.linearize(m)
		if math.IsNaN(m.cost) || steps == 0 || math.Abs(last-m.cost) < settled {
			return !math.IsNaN(m.cost)
		}
		last = m.cost
		f.step(m)
	}
}
