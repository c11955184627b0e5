package adapt

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mathext"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// pathSearch picks headings from the grid, each time the one that takes in the most of some vectors that is not yet explained.
type pathSearch struct {
	// sought is those vectors and basis the paths so far, each with the earlier paths projected out.
	sought, basis radar.Snapshots
	// For each point of the grid, products holds its vector's products with sought, and left its energy outside the basis.
	products radar.Snapshots
	left     []float64
	vector   []complex128
}

const (
	// firstDeviation and firstElevationVariance are where a fit starts from.
	firstDeviation, firstElevationVariance = 3e-3, 0.04
	// searchDeviation is what a search allows for.
	searchDeviation = 0.03
	// beyondChance is the excess from which a path clearly deviates.
	beyondChance = 0.6
	// A point off the look's elevation must explain this much more.
	elevatedHandicap = 1.02
)

// beginSearch readies a search for what f.search.sought holds, beyond the paths that a model has.
func (f *pathFitter) beginSearch(m *pathModel) {
	s, n := &f.search, len(f.points)
	s.basis.Resize(n, 0)
	s.products.Resize(s.sought.Len(), len(f.grid))
	s.left, s.vector = cmat.Resize(s.left, len(f.grid)), cmat.Resize(s.vector, n)
	energy := 0.0
	for i := range n {
		energy += cmat.Abs2(f.gain(i, &m.errors))
	}
	for k := range s.sought.Len() {
		f.unwhiten(s.vector, s.sought.At(k), m)
		for g := range f.grid {
			s.products.At(g)[k], s.left[g] = cmat.Dot(f.aperture.vectors.At(g), s.vector), energy
		}
	}
	for l, p := range m.paths {
		if p.diffuse { // only a model that has been evaluated has these
			copy(s.vector, f.vectors.At(l))
		} else {
			f.steer(s.vector, p.heading, nil)
			f.applyGains(s.vector, &m.errors)
		}
		f.orthogonalize(s.vector)
		f.exclude(m)
	}
}

// unwhiten moves the gains from the grid's vectors to the other side of a product with x.
func (f *pathFitter) unwhiten(dst, x []complex128, m *pathModel) {
	for i, z := range x {
		dst[i] = z * cmplx.Conj(f.gain(i, &m.errors))
	}
}

// orthogonalize turns x into the unit vector of its part outside the basis.
func (f *pathFitter) orthogonalize(x []complex128) {
	for l := range f.search.basis.Len() {
		cmat.Axpy(x, -cmat.Dot(f.search.basis.At(l), x), f.search.basis.At(l))
	}
	cmat.Scale(x, cmat.Real(1/math.Sqrt(cmat.Energy(x)+smallestEnergy)))
}

// exclude adds f.search.vector to the basis, and projects it out of the search.
func (f *pathFitter) exclude(m *pathModel) {
	s := &f.search
	unit := appendZero(&s.basis)
	copy(unit, s.vector)
	f.spare = cmat.Resize(f.spare, s.sought.Len())
	for k := range f.spare {
		f.spare[k] = cmat.Dot(unit, s.sought.At(k))
		cmat.Axpy(s.sought.At(k), -f.spare[k], unit)
	}
	f.unwhiten(s.vector, unit, m)
	for g := range f.grid {
		z := cmat.Dot(f.aperture.vectors.At(g), s.vector)
		s.left[g] -= cmat.Abs2(z)
		cmat.Axpy(s.products.At(g), -z, f.spare)
	}
}

// bestHeading returns the one that explains the most, and how much.
func (f *pathFitter) bestHeading() (best heading, explained float64) {
	const tooClose = 1e-6
	s := &f.search
	for g, h := range f.grid {
		score := cmat.Energy(s.products.At(g)) / (max(s.left[g], 0) + tooClose*float64(len(f.points)))
		if g >= f.ring {
			score /= elevatedHandicap
		}
		if score > explained {
			best, explained = h, score
		}
	}
	return best, explained
}

func newPath(h heading) path {
	return path{heading: h, deviation: firstDeviation, elevationVariance: firstElevationVariance}
}

// findPaths gives a model as many paths as there are signals. All that are well over the noise count alike, so that the errors of a strong one cannot hide a weak one.
func (f *pathFitter) findPaths(m *pathModel) {
	b, s := f.signals.factors, &f.search
	s.sought.Resize(b.N, b.Len())
	copy(s.sought.Data, b.Data)
	for k := range b.Len() {
		cmat.Scale(s.sought.At(k), cmat.Real(1/math.Sqrt(f.signals.factorNoise(k)+searchDeviation*cmat.Energy(b.At(k))/float64(b.N))))
	}
	f.beginSearch(m)
	for len(m.paths) < b.Len() {
		h, _ := f.bestHeading()
		f.steer(s.vector, h, nil)
		f.applyGains(s.vector, &m.errors)
		f.orthogonalize(s.vector)
		// A vector that had nothing to do with the signals would have a share in their span that follows a beta law.
		byChance := mathext.RegIncBeta(float64(b.N-b.Len()), float64(b.Len()-len(m.paths)), min(max(cmat.Energy(f.signals.beyond(s.vector, 0)), 0), 1))
		if !(float64(b.N)*byChance < planeWaveChance) {
			break
		}
		m.paths = append(m.paths, newPath(h))
		f.exclude(m)
	}
	f.addDiffuse(m)
}

// peaks appends the headings along the axis at which a plane wave lies almost within the signals' span.
func (f *pathFitter) peaks(dst []heading) []heading {
	const almost = 0.05
	outside := func(g int) float64 {
		v := f.signals.whiten(f.aperture.vectors.At((g + f.ring) % f.ring))
		energy := cmat.Energy(v)
		return cmat.Energy(f.signals.beyond(v, 0)) / energy
	}
	before, here := outside(-1), outside(0)
	for g := range f.ring {
		after := outside(g + 1)
		if here < min(before, after, almost) {
			dst = append(dst, f.grid[g])
		}
		before, here = here, after
	}
	return dst
}

// addDiffuse gives a path to each signal that has none. It is as far from a plane wave as a random vector is.
func (f *pathFitter) addDiffuse(m *pathModel) {
	deviation := float64(len(f.points)) / float64(len(f.points)-len(m.paths))
	for len(m.paths) < f.signals.factors.Len() {
		m.paths = append(m.paths, path{diffuse: true, heading: f.look, deviation: deviation, elevationVariance: firstElevationVariance})
	}
}

// findEcho returns the plane wave that explains the most of a deviation in the model that was last evaluated, if that is more than is usual.
func (f *pathFitter) findEcho(m *pathModel) (heading, bool) {
	const usual = 0.3
	n, s := len(f.points), &f.search
	worst, free := f.worstPath(m), n-len(m.paths)
	if worst < 0 || free < 3 || len(m.paths) == maxPaths {
		return heading{}, false
	}
	s.sought.Resize(n, 1)
	copy(s.sought.Data, f.pulls.At(worst))
	f.beginSearch(m)
	h, explained := f.bestHeading()
	return h, float64(n)*math.Pow(max(1-explained/cmat.Energy(s.sought.Data), 0), float64(free-1)) < usual
}

// worstPath returns the path that deviates most clearly in the model that was last evaluated, or −1 if none does beyond chance.
func (f *pathFitter) worstPath(m *pathModel) int {
	worst, most := -1, beyondChance
	for l := range m.paths {
		if excess := f.excess(m, l); excess > most && !m.paths[l].diffuse {
			worst, most = l, excess
		}
	}
	return worst
}
