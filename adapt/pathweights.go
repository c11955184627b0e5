package adapt

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// pathWeights turns a fitted pathModel into the best weights for its target.
type pathWeights struct {
	// vectors holds each path's likeliest true vector, and target that of the target's strongest mode.
	vectors radar.Snapshots
	target  []complex128
	// The mode's amplitude is beamᴴ times those of the target's paths. noise is what that passes, and power the mode's own.
	beam         []complex128
	noise, power float64

	// powers is the covariance of the unwanted paths' amplitudes, noises that of their noise, and cross their correlation with the mode.
	powers, noises cmat.Hermitian
	cross          []complex128
	// carried is how much of the mode each one's dual passes, and leaked the conjugate of how much of each the mode's does.
	carried, leaked []complex128

	work         []complex128
	square, full cmat.Hermitian
	cholesky     cmat.Cholesky
}

// solve sets w, of any scale, for whitened snapshots. The fitter must be set to the model.
func (p *pathWeights) solve(w []complex128, f *pathFitter, m *pathModel, roles *pathRoles) bool {
	n := len(w)
	p.vectors.Resize(n, len(m.paths))
	copy(p.vectors.Data, f.vectors.Data)
	for l, path := range m.paths {
		cmat.Axpy(p.vectors.At(l), cmat.Real(path.deviation), f.pulls.At(l))
	}
	p.target = cmat.Resize(p.target, n)
	restrict(&p.powers, &f.powers, roles.unwanted)
	if len(roles.target) == 0 {
		f.steer(w, f.look, m.errors[positionErrors])
		f.distort(p.target, w, &m.errors)
	} else if !p.findMode(f, roles.target) || !p.unmix(f, m, roles) {
		return false
	}
	p.full.Reset(n)
	p.work = cmat.Resize(p.work, n)
	for column, k := range roles.unwanted {
		clear(p.work)
		for row, l := range roles.unwanted {
			cmat.Axpy(p.work, p.powers.Row(row)[column], p.vectors.At(l))
		}
		cmat.Conjugate(p.work)
		for i, z := range p.vectors.At(k) {
			cmat.Axpy(p.full.Row(i), z, p.work[:i+1])
		}
	}
	if !p.cholesky.Factorize(&p.full, 1) {
		return false
	}
	copy(w, p.target)
	p.cholesky.Solve(w)
	return true
}

func restrict(dst, h *cmat.Hermitian, indices []int) {
	dst.Reset(len(indices))
	for i, k := range indices {
		for j, l := range indices {
			dst.Row(i)[j] = h.Row(k)[l]
		}
	}
}

// findMode finds the mix of the target's paths that stands highest over the noise, by the power method.
func (p *pathWeights) findMode(f *pathFitter, paths []int) bool {
	const steps = 12
	restrict(&p.square, &f.noises, paths)
	restrict(&p.full, &f.powers, paths)
	if !p.cholesky.Factorize(&p.square, 0) {
		return false
	}
	p.beam, p.work = cmat.Resize(p.beam, len(paths)), cmat.Resize(p.work, len(paths))
	clear(p.beam)
	p.beam[0] = 1
	p.full.MulVec(p.work, p.beam)
	for range steps {
		copy(p.beam, p.work)
		p.cholesky.Solve(p.beam)
		cmat.Scale(p.beam, cmat.Real(1/math.Sqrt(cmat.Energy(p.beam))))
		p.full.MulVec(p.work, p.beam)
	}
	p.noise, p.power = p.square.Form(p.beam), p.full.Form(p.beam)
	clear(p.target)
	for i, l := range paths {
		cmat.Axpy(p.target, p.work[i]/cmat.Real(p.power), p.vectors.At(l))
	}
	return isPositive(p.power)
}

// unmix finds the parts of the deviations that lie within the signals' own span, where no residual shows them.
// They make the target seem correlated with the interferers. So does chance, and to follow chance is to cancel the
// target, so the correlation is shared out among the two deviations and chance by their variances (a Wiener estimate).
// Those depend on the powers, which a strong signal's deviation swells, so the two are found in turn.
func (p *pathWeights) unmix(f *pathFitter, m *pathModel, roles *pathRoles) bool {
	const rounds = 3
	count, deviation := len(roles.unwanted), 0.0
	if count == 0 {
		return true
	}
	p.cross, p.carried, p.leaked = cmat.Resize(p.cross, count), cmat.Resize(p.carried, count), cmat.Resize(p.leaked, count)
	clear(p.cross)
	for g, l := range roles.target {
		deviation += m.paths[l].deviation * cmat.Abs2(p.work[g]/cmat.Real(p.power))
		for i, k := range roles.unwanted {
			p.cross[i] += f.powers.Row(k)[l] * p.beam[g]
		}
	}
	restrict(&p.noises, &f.noises, roles.unwanted)
	restrict(&p.full, &f.powers, roles.unwanted)
	seen := p.power
	// The first guess for a target that outweighs all else is that it has swollen the others.
	clear(p.leaked)
	clear(p.carried)
	if seen > p.full.Trace() {
		cmat.Axpy(p.carried, cmat.Real(1/seen), p.cross)
	}
	for round := 0; ; round++ {
		p.separate(seen)
		if round == rounds {
			break
		}
		if !p.share(f, m, roles, deviation) {
			return false
		}
	}
	p.work = append(p.work[:0], p.target...)
	for i, k := range roles.unwanted {
		cmat.Axpy(p.vectors.At(k), cmplx.Conj(p.leaked[i]), p.work)
		cmat.Axpy(p.target, p.carried[i], p.vectors.At(k))
	}
	return true
}

// separate sets the powers to what is left of them: the mode's without what leaked into it, and the others' without what they carry of that.
// seen is the mode's power, and p.full the others', as the duals pass them.
func (p *pathWeights) separate(seen float64) {
	p.work = cmat.Resize(p.work, len(p.cross))
	p.full.MulVec(p.work, p.leaked)
	p.power = max(seen-2*real(cmat.Dot(p.leaked, p.cross))+real(cmat.Dot(p.leaked, p.work)), 0)
	cmat.Scale(p.work, -1)
	cmat.Axpy(p.work, 1, p.cross)
	for i, x := range p.carried {
		for j, y := range p.carried {
			p.powers.Row(i)[j] = p.full.Row(i)[j] + (cmat.Real(p.power)*x-p.work[i])*cmplx.Conj(y) - x*cmplx.Conj(p.work[j])
		}
	}
}

// share sets carried and leaked, given the powers and the target's deviation.
func (p *pathWeights) share(f *pathFitter, m *pathModel, roles *pathRoles, deviation float64) bool {
	chance := (p.power + p.noise) / f.signals.snapshots
	p.square.Reset(len(roles.unwanted))
	for i, k := range roles.unwanted {
		row := p.square.Row(i)
		cmat.Axpy(row, cmat.Real(chance), p.powers.Row(i))
		cmat.Axpy(row, cmat.Real(chance+deviation*p.power*p.power), p.noises.Row(i))
		for j, l := range roles.unwanted {
			cmat.Axpy(row, cmat.Real(p.noise*m.paths[l].deviation)*p.powers.Row(i)[j], p.powers.Row(j))
		}
		if f.areCoherent(m, k, roles.target[0]) {
			row[i] += cmat.Real(p.power * diagonal(&p.powers, i))
		}
	}
	if !p.cholesky.Factorize(&p.square, 0) {
		return false
	}
	p.work = append(p.work[:0], p.cross...)
	p.cholesky.Solve(p.work)
	p.noises.MulVec(p.carried, p.work)
	cmat.Scale(p.carried, cmat.Real(deviation*p.power))
	p.powers.MulVec(p.leaked, p.work)
	for i, k := range roles.unwanted {
		p.leaked[i] *= cmat.Real(p.noise * m.paths[k].deviation)
	}
	return true
}

// gain returns the power that whitened weights pass of the target, over the noise; or of a signal of that power at the look, if there is none.
func (p *pathWeights) gain(w []complex128, f *pathFitter, roles *pathRoles) float64 {
	switch len(roles.target) {
	case 0:
		return cmat.Abs2(cmat.Dot(w, p.target))
	case 1:
		return p.power * cmat.Abs2(cmat.Dot(w, p.target))
	}
	sum := 0.0
	for _, k := range roles.target {
		for _, l := range roles.target {
			sum += real(cmat.Dot(w, p.vectors.At(k)) * f.powers.Row(k)[l] * cmat.Dot(p.vectors.At(l), w))
		}
	}
	return sum
}
