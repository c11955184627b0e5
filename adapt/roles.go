package adapt

import (
	"math"
	"slices"

	"beamtop/radar"
)

// pathRoles is which paths of a model are the target's.
type pathRoles struct {
	// target lists them, the nearest to the look first, and unwanted the rest.
	target, unwanted []int
	// coherent reports an interferer that repeats the target, and nulledInBeam one in the sector.
	coherent, nulledInBeam bool
	offsets                []float64
	// interferer, unless 0, is the offset of one in the sector that was clearly told from the target. It stays one while the target is silent.
	interferer float64
}

// assign takes the path nearest the look for the target, if it is in the sector, along with its scatter and its echoes.
func (r *pathRoles) assign(f *pathFitter, m *pathModel, s *sector) {
	*r = pathRoles{target: r.target[:0], unwanted: r.unwanted[:0], offsets: r.offsets[:0], interferer: r.interferer}
	const samePlace = 0.1 // half cells
	nearest, known := -1, -1
	for l, p := range m.paths {
		if p.diffuse {
			r.offsets = append(r.offsets, math.Inf(1))
			continue
		}
		r.offsets = append(r.offsets, s.offset(p.heading))
		if r.interferer != 0 && math.Abs(r.offsets[l]-r.interferer) < samePlace {
			known = l
		} else if s.mayHold(p) && !f.isScatter(m, l) && !f.isEcho(m, s, l) && (nearest < 0 || math.Abs(r.offsets[l]) < math.Abs(r.offsets[nearest])) {
			nearest = l
		}
	}
	if known < 0 {
		r.interferer = 0
	}
	switch {
	case nearest < 0 || r.isSkirt(f, m, s, nearest):
	case m.diffuse() <= 1 && r.hidesTarget(f, s, nearest):
		r.nulledInBeam = true
	default:
		r.target = append(r.target, nearest)
	}
	for l, p := range m.paths {
		switch {
		case len(r.target) == 0 || p.diffuse:
			r.unwanted, r.nulledInBeam = append(r.unwanted, l), r.nulledInBeam || l == known
		case l == nearest:
		case l != known && r.belongs(f, m, s, l):
			r.target = append(r.target, l)
		default:
			r.unwanted = append(r.unwanted, l)
			r.coherent = r.coherent || f.areCoherent(m, l, nearest)
			r.nulledInBeam = r.nulledInBeam || s.holds(p.heading, 0)
		}
	}
}

// isScatter reports a poor plane wave among diffuse signals, which is likelier one of them than a target, unless it outweighs them all.
func (f *pathFitter) isScatter(m *pathModel, l int) bool {
	return m.diffuse() > 1 && m.paths[l].deviation > poorPlaneWave && diagonal(&f.powers, l) < f.powers.Trace()/2
}

// isEcho reports a path that carries the waveform of a far stronger one outside the sector. That is the interferer's echo,
// or else a target that the interferer repeats. It is taken for a target only if it is on the look, and all else is plane waves.
func (f *pathFitter) isEcho(m *pathModel, s *sector, l int) bool {
	if m.diffuse() == 0 && math.Abs(s.offset(m.paths[l].heading)) < clearlyOffLook &&
		!slices.ContainsFunc(m.paths, func(p path) bool { return p.deviation > poorPlaneWave/10 }) {
		return false
	}
	return slices.ContainsFunc(f.pairs, func(p pathPair) bool {
		other := p.first + p.second - l
		return (p.first == l || p.second == l) && p.independent < 0.5 &&
			diagonal(&f.powers, other) > strongestEcho*diagonal(&f.powers, l) && !s.mayHold(m.paths[other])
	})
}

// strongestEcho is the most by which the target's own echo is taken to exceed it in power.
const strongestEcho = 2

// areCoherent reports that path k carries the same waveform as path l. A poor plane wave may only seem to.
func (f *pathFitter) areCoherent(m *pathModel, k, l int) bool {
	return m.paths[k].deviation < poorPlaneWave &&
		slices.ContainsFunc(f.pairs, func(p pathPair) bool { return p.first == max(k, l) && p.second == min(k, l) && p.independent < 0.5 })
}

// isSkirt reports that a path off the look ends a chain of close ones that leads out of the sector, as the edge of clutter does.
func (r *pathRoles) isSkirt(f *pathFitter, m *pathModel, s *sector, l int) bool {
	const links, maxGap, onLook = 2, 2, 0.3 // half cells
	if math.Abs(r.offsets[l]) < onLook {
		return false
	}
	side, at := math.Copysign(1, r.offsets[l]), l
	for range links {
		next, gap := -1, float64(maxGap)
		for k, p := range m.paths {
			if beyond := side * math.Remainder(p.heading[0]-m.paths[at].heading[0], s.period) / s.cell; !p.diffuse && beyond > 0 && beyond < gap {
				next, gap = k, beyond
			}
		}
		if next < 0 {
			return false
		}
		at = next
	}
	return !s.holds(m.paths[at].heading, 0) && diagonal(&f.powers, at) > diagonal(&f.powers, l)
}

// belongs reports whether path l is part of the target.
func (r *pathRoles) belongs(f *pathFitter, m *pathModel, s *sector, l int) bool {
	const mainLobe, scatterReach, strongestPart, clearOdds = 2, 1.5, 10, 100
	first := r.target[0]
	near, far, ratio := r.offsets[first], r.offsets[l], diagonal(&f.powers, l)/diagonal(&f.powers, first)
	if f.areCoherent(m, l, first) {
		return ratio < strongestEcho || s.mayHold(m.paths[l]) || math.Abs(far) < mainLobe && ratio < strongestPart && m.diffuse() == 0
	}
	if !s.holds(m.paths[l].heading, 0) && (s.tolerance > 0 || math.Abs(far) > scatterReach || ratio > 1) {
		return false
	}
	if ratio < strongestEcho && slices.ContainsFunc(r.offsets, func(other float64) bool { return (other-near)*(far-near) < 0 && math.Abs(other) < scatterReach }) {
		return true // two interferers seldom flank a target so closely
	}
	if s.manifold.Domain() == radar.Time && ratio < strongestPart {
		return true // a walker's limbs or a rotor's blades have Dopplers of their own, and no symmetry
	}
	if own := m.paths[first].deviation; own > poorPlaneWave && own > 10*m.paths[l].deviation {
		return true // the nearer path is likelier this one's scatter than a target
	}
	cells := s.cell * s.cell
	odds := interfererOdds(near, far, ratio, m.paths[first].uncertainty/cells, m.paths[l].uncertainty/cells)
	if odds > clearOdds && ratio > 1 && math.Abs(far) > clearlyOffLook {
		r.interferer = far
	}
	return odds < 1
}

// hidesTarget reports that path l is an interferer beside a faint signal on the look.
func (r *pathRoles) hidesTarget(f *pathFitter, s *sector, l int) bool {
	const blur = 0.1 // how well so faint a signal is placed
	power := f.signals.faintPower(s.steering)
	return power > 0 && interfererOdds(0, r.offsets[l], diagonal(&f.powers, l)/power, blur, 0) > 1
}

// interfererOdds returns the odds that two paths in the sector are the target and an interferer, and not one spread target.
// They are near and far from the look, in half cells and with some variances, and the far one has ratio times the other's power.
//
// An interferer may have any power, and leaves the target where it was aimed at, often exactly. A spread
// target may have any width, but is about centred on the look and about symmetric.
func interfererOdds(near, far, ratio, nearBlur, farBlur float64) float64 {
	const powerRange, widthRange = 18, 5 // natural logarithms
	share, gap := ratio/(1+ratio), far-near
	centre, variance, skew := near+share*gap, share*(1-share)*gap*gap, (1-2*share)*gap
	interferer := aimDensity(near, exactAim, nearBlur) * math.Abs(far) / powerRange
	spread := aimDensity(centre, goodAim, 0) * normal(skew, 1.5*variance+nearBlur+farBlur) / widthRange / 2 // 2 is the moments' Jacobian
	return interferer / spread
}

// The rms errors of aim, in half cells.
const exactAim, goodAim, looseAim = 0.02, 0.15, 0.4

// aimDensity returns how likely a target is to be seen so far off the look, with some variance. Half are aimed at as well as usual, and half loosely.
func aimDensity(off, usual, blur float64) float64 {
	return (normal(off, usual*usual+blur) + normal(off, looseAim*looseAim+blur)) / 2
}

func normal(x, variance float64) float64 {
	return math.Exp(-x*x/variance/2) / math.Sqrt(2*math.Pi*variance)
}
