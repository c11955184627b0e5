package radar

import (
	"cmp"
	"slices"

	"beamtop/internal/cmat"
)

// minSpread is how many emitters in a row stand for a spread signal.
const minSpread = 3

// group is one signal as it is listed: an emitter, or several that stand for a spread of them.
type group struct {
	members        []emitter
	paths          []Peak
	fit, explained float64
	// onSkirt reports a signal that may be only the edge of a spread one.
	wanted, onSkirt bool
}

func (g *group) power() float64 {
	sum := 0.0
	for _, e := range g.members {
		sum += e.power()
	}
	return sum
}

// group joins three or more neighbours with no valley between them, since a fit stands in for clutter with a row of points.
func (s *Scanner) group(emitters []emitter, capon spectrum, resolved bool) []*group {
	const adjacent = 0.02
	place := func(e emitter) float64 { return e.paths[0].At }
	joined := func(a, b emitter) bool {
		between := capon.at(place(a) + s.manifold.offset(place(a), place(b))/2)
		return resolved && len(a.paths) == 1 && len(b.paths) == 1 && s.lobeGain(place(a), place(b)) > adjacent &&
			between*peakProminence > min(capon.at(place(a)), capon.at(place(b)))
	}
	emitters = slices.SortedStableFunc(slices.Values(emitters), func(a, b emitter) int { return cmp.Compare(place(a), place(b)) })
	var runs [][]emitter
	for i, e := range emitters {
		if i > 0 && joined(emitters[i-1], e) {
			runs[len(runs)-1] = append(runs[len(runs)-1], e)
		} else {
			runs = append(runs, []emitter{e})
		}
	}
	if last := len(runs) - 1; last > 0 && s.manifold.Wraps() && joined(emitters[len(emitters)-1], emitters[0]) {
		runs[0], runs = slices.Concat(runs[last], runs[0]), runs[:last]
	}
	var groups []*group
	for _, run := range runs {
		if len(run) >= minSpread {
			groups = append(groups, s.spread(run)...)
			continue
		}
		for _, e := range run {
			groups = append(groups, alone(e))
		}
	}
	return s.absorbScraps(groups)
}

func alone(e emitter) *group {
	return &group{members: []emitter{e}, paths: e.paths, fit: e.fit, explained: e.explained}
}

// absorbScraps gives a signal those in its own lobe that are far weaker than its departure from a plane wave. They are parts of it.
func (s *Scanner) absorbScraps(groups []*group) []*group {
	const scrapShare = 0.25
	slices.SortStableFunc(groups, func(a, b *group) int { return cmp.Compare(b.power(), a.power()) })
	var kept []*group
	for _, g := range groups {
		owner := slices.IndexFunc(kept, func(o *group) bool {
			return g.power() < scrapShare*(1-o.explained)*o.power() && s.lobeGain(o.paths[0].At, g.paths[0].At) >= halfPower
		})
		if owner < 0 {
			kept = append(kept, g)
		} else {
			kept[owner].members = slices.Concat(kept[owner].members, g.members)
		}
	}
	return kept
}

// spread returns the group of a run of emitters. One that is on the look, while the run is centred outside the beam, is parted from it.
func (s *Scanner) spread(members []emitter) []*group {
	x := s.aliases(s.bestPlace(vectorsOf(members)))[0]
	var groups []*group
	if i := slices.IndexFunc(members, func(e emitter) bool { return s.onLook(e.paths[0].At) }); i >= 0 && !s.InBeam(x) {
		groups = append(groups, alone(members[i]))
		groups[0].onSkirt = true
		members = slices.Delete(slices.Clone(members), i, i+1)
	}
	g, vectors := &group{members: members}, vectorsOf(members)
	power := g.power()
	g.paths = []Peak{{x, power}}
	g.fit = s.at(vectors, x) / (float64(vectors.N) * cmat.Energy(vectors.Data))
	for _, e := range members {
		g.explained += e.explained * e.power() / power
	}
	return append(groups, g)
}

func vectorsOf(emitters []emitter) Snapshots {
	vectors := Snapshots{N: len(emitters[0].vector)}
	for _, e := range emitters {
		vectors.Data = append(vectors.Data, e.vector...)
	}
	return vectors
}
