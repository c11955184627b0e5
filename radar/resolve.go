package radar

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
)

// placement is one way of explaining a subspace by plane waves.
type placement struct {
	places   []float64
	emitters []emitter
	// misfit sums the shares of the subspace, and of each emitter, that the plane waves leave unexplained.
	misfit float64
}

// resolve divides a subspace into emitters. peaks are those of its Capon spectrum.
// ambiguous reports that it is explained about as well with a signal at the look as without.
//
// A small array has several sets of directions that span nearly the same subspace. Only the
// true one also gives uncorrelated plane waves, so the emitters' misfit chooses among them.
func (s *Scanner) resolve(sub Subspace, peaks []Peak) (emitters []emitter, ambiguous bool) {
	const maxSearchRank, lookPrior, decisive = 6, 1.5, 2
	target := fittingTarget(sub)
	best := s.place(sub, s.directions(target, sub, peaks))
	if rank := sub.Vectors.Len(); rank < 2 || rank > maxSearchRank {
		return best.emitters, false
	}
	best = s.search(sub, best)
	// The array was aimed for a reason, so a signal at the look wins a close contest.
	aimed := s.placeOneAtLook(sub, best)
	ambiguous = aimed.misfit < decisive*best.misfit && best.misfit < decisive*aimed.misfit
	if aimed.misfit < lookPrior*best.misfit {
		best = aimed
	}
	return best.emitters, ambiguous
}

// place separates the emitters that a fit has found. Echoes cost a little, and an emitter that is missing or
// repeated all its weight: any mixture of a strong signal and a weak one looks like the strong one.
func (s *Scanner) place(sub Subspace, fit *directionFit) placement {
	const echoCost = 0.02
	p := placement{places: slices.Clone(fit.places()), emitters: s.separate(sub, fit.places()), misfit: fit.misfit()}
	for i := range fit.target.Len() {
		share := 1.0
		if i < len(p.emitters) && !s.repeats(p.emitters[i].paths[0].At, p.emitters[:i], maxPairSimilarity) {
			share = max(1-p.emitters[i].explained, 0) + echoCost*float64(len(p.emitters[i].paths)-1)
		}
		p.misfit += share * cmat.Energy(fit.target.At(i))
	}
	return p
}

// repeats reports that one of the emitters comes from a place whose steering vector has more than a given similarity to that of x.
func (s *Scanner) repeats(x float64, emitters []emitter, limit float64) bool {
	a := slices.Clone(s.steer(x))
	return slices.ContainsFunc(emitters, func(e emitter) bool { return similarity(a, s.steer(e.paths[0].At)) > limit })
}

// search tries each wave in other places, for as long as that explains clearly more.
func (s *Scanner) search(sub Subspace, best placement) placement {
	const maxRounds, substitutes, better, fair = 3, 3, 0.8, 0.1
	rank, fit := sub.Vectors.Len(), newDirectionFit(s, fittingTarget(sub))
	// Only an array with few elements to spare can fit well in a wrong way.
	goodEnough := 0.0
	if sub.Vectors.N > 2*rank {
		goodEnough = float64(rank*(rank-1))/sub.independent() + fair
	}
	for round := 0; round < maxRounds && best.misfit > goodEnough; round++ {
		start := best.places
		for k, old := range start {
			others := slices.Delete(slices.Clone(start), k, k+1)
			if len(others) == 0 || !fit.try(others, math.Inf(1)) {
				continue
			}
			free := slices.DeleteFunc(fit.vacancies(), func(x float64) bool { return s.manifold.apart(x, old) <= 2*s.gridStep() })
			for _, x := range free[:min(len(free), substitutes)] {
				if !fit.settle(others, x) || fit.misfit() >= better*best.misfit {
					continue
				}
				if trial := s.place(sub, fit); trial.misfit < better*best.misfit {
					best = trial
				}
			}
		}
		if slices.Equal(start, best.places) {
			break
		}
	}
	return best
}

// placeOneAtLook returns the best placement that has one of p's waves moved to the look.
// Its misfit is infinite if p has a wave there already, or none will stay.
func (s *Scanner) placeOneAtLook(sub Subspace, p placement) placement {
	look, best := s.manifold.Coordinate(s.look), placement{misfit: math.Inf(1)}
	if slices.ContainsFunc(p.places, s.onLook) || !s.coversLook(sub) {
		return best
	}
	fit := newDirectionFit(s, fittingTarget(sub))
	for k := range p.places {
		if !fit.settle(slices.Delete(slices.Clone(p.places), k, k+1), look) || !slices.ContainsFunc(fit.places(), s.onLook) {
			continue
		}
		if trial := s.place(sub, fit); trial.misfit < best.misfit {
			best = trial
		}
	}
	return best
}

// directions fits the plane waves in a subspace: one for each signal, and more for echoes.
func (s *Scanner) directions(target Snapshots, sub Subspace, peaks []Peak) *directionFit {
	const sure, maxEchoes = 0.95, 4
	n, rank := sub.Vectors.N, sub.Vectors.Len()
	fit := newDirectionFit(s, target)
	for _, peak := range peaks {
		if len(fit.places()) < rank && !s.atEnd(peak.At) && s.at(sub.Vectors, peak.At) > sure*float64(n) {
			fit.try(append(slices.Clone(fit.places()), peak.At), math.Inf(1))
		}
	}
	if len(fit.places()) > 0 {
		fit.refine()
	}
	// More than (n + rank) / 2 waves have no unique answer (Wax and Ziskind, 1989).
	for len(fit.places()) < max(min((n+rank-1)/2, rank+maxEchoes), rank) {
		minGain := minPathShare
		if len(fit.places()) < rank {
			minGain *= cmat.Energy(target.At(rank - 1))
		}
		if !fit.grow(minGain) {
			break
		}
	}
	return fit
}
