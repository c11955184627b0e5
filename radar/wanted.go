package radar

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
)

// WantedSignal is the signal in the beam as the array really receives it, errors and echoes included. It is immutable.
type WantedSignal struct {
	vectors Snapshots
	// stronger counts the signals that it had to be freed of.
	stronger int
	// doubt says why no reading can be trusted, if none can.
	doubt string
	// rivals holds the other ways in which the input could be read.
	rivals []rival
}

type rival struct {
	vectors Snapshots
	reason  string
}

// Why a SINR is uncertain.
const (
	doubtCrowded   = "as many signals as the array can count"
	doubtNoFit     = "a signal fits no direction"
	doubtSeveral   = "more than one signal in the beam"
	doubtEdge      = "a signal at the beam's edge is counted as interference"
	doubtEntangled = "the signal is hard to tell from the interference"
	doubtOffLook   = "the signal is off the look, and may be an interferer"
	doubtCovered   = "interference could hide a signal at the look"
)

// Output returns the power that the weights w pass of the signal.
func (s *WantedSignal) Output(w []complex128) float64 { return s.vectors.outputEnergy(w) }

// Steering returns the signal's strongest part, at the length of a steering vector.
func (s *WantedSignal) Steering() []complex128 {
	v := slices.Clone(s.vectors.At(argmax(s.vectors.Len(), func(i int) float64 { return cmat.Energy(s.vectors.At(i)) })))
	cmat.Scale(v, cmat.Real(math.Sqrt(float64(len(v))/cmat.Energy(v))))
	return v
}

// candidate is a signal with a path in the main lobe.
type candidate struct {
	*group
	// gain is the conventional beam's on that path, which lies offset from the look.
	gain, offset float64
}

func (s *Scanner) candidates(v *Survey, groups []*group) []candidate {
	const minFit, minShare = 0.4, 0.08
	var list []candidate
	for _, g := range groups {
		c := candidate{group: g}
		for _, path := range g.paths {
			if gain := s.mainLobeGain(path.At); gain > c.gain && path.Power >= minShare*g.power() {
				c.gain, c.offset = gain, s.manifold.offset(s.manifold.Coordinate(s.look), path.At)
			}
		}
		if c.gain > 0 && (g.explained >= poorFit || g.explained >= minFit && s.manifold.domain == Space && v.isWithin(wantedRange, g.power())) {
			list = append(list, c)
		}
	}
	return list
}

// findWanted takes the signal in the beam that is nearest the look. With none, it says how one could have been missed.
func (s *Scanner) findWanted(v *Survey, groups []*group, resolved bool) (*WantedSignal, string) {
	const wellAimed = 0.8
	candidates := s.candidates(v, groups)
	inBeam := slices.DeleteFunc(slices.Clone(candidates), func(c candidate) bool { return c.gain < halfPower })
	if len(inBeam) == 0 {
		return nil, s.howHidden(v, groups, candidates)
	}
	nearest := inBeam[argmax(len(inBeam), func(i int) float64 { return inBeam[i].gain * inBeam[i].explained })]
	var members, all []emitter
	for _, c := range inBeam {
		all = append(all, c.members...)
		c.wanted = c.group == nearest.group || s.joins(c, nearest)
		if c.wanted {
			members = append(members, c.members...)
		}
	}
	w := &WantedSignal{vectors: vectorsOf(members), stronger: v.sub.Vectors.Len() - 1}
	if len(inBeam) > 1 {
		w.rivals = append(w.rivals, rival{vectorsOf(all), doubtSeveral}, rival{vectorsOf(nearest.members), doubtSeveral})
	}
	if resolved {
		w.stronger = 0
		for _, g := range groups {
			if !g.wanted && g.power() > nearest.power() {
				w.stronger += len(g.members)
			}
		}
	}
	if resolved && len(members) == 1 && len(nearest.paths) == 1 {
		w.rivals = append(w.rivals, rival{vectorsOf([]emitter{s.extract(v.sub, nearest.paths[0].At)}), doubtEntangled})
	}
	if nearest.gain < nearlyAlike && s.coversLook(v.sub) {
		w.rivals = append(w.rivals, rival{vectorsOf([]emitter{s.extract(v.sub, s.manifold.Coordinate(s.look))}), doubtCovered})
	}
	switch {
	case v.Crowded:
		w.doubt = doubtCrowded
	case nearest.explained < poorFit && v.sub.Vectors.Len() > 1:
		w.doubt = doubtNoFit
	case nearest.onSkirt || v.ambiguous || isInsideSpread(w.Steering(), groups):
		w.doubt = doubtEntangled
	case slices.ContainsFunc(inBeam, func(c candidate) bool { return c.wanted && c.power() > nearest.power() }):
		w.doubt = doubtSeveral
	case nearest.gain < wellAimed:
		w.doubt = doubtOffLook
	}
	return w, ""
}

// joins reports that two signals in the beam are one target, spread in angle: the farther is not
// much the stronger, and the nearer is not so much nearer that the look is plainly aimed at it.
func (s *Scanner) joins(c, nearest candidate) bool {
	const muchStronger, muchNearer = 5, 12
	look := s.manifold.Coordinate(s.look)
	aimedAtOne := math.Abs(c.offset) > muchNearer*math.Abs(nearest.offset) && s.lobeGain(look+c.offset, look+nearest.offset) < nearlyAlike
	return c.power() < muchStronger*nearest.power() && !aimedAtOne
}

// isInsideSpread reports that most of a steering vector lies in the span of spread interference, such as clutter.
func isInsideSpread(steering []complex128, groups []*group) bool {
	n := len(steering)
	return slices.ContainsFunc(groups, func(g *group) bool {
		return !g.wanted && len(g.members) >= minSpread && orthonormal(vectorsOf(g.members), n).outputEnergy(steering) > 2*float64(n)/3
	})
}

func (s *Scanner) howHidden(v *Survey, groups []*group, candidates []candidate) string {
	const edgeGain = 0.3
	couldBeWanted := func(g *group) bool {
		nearLook := slices.ContainsFunc(g.paths, func(path Peak) bool { return s.mainLobeGain(path.At) > 0 })
		return g.fit < planeWaveFit && v.isWithin(wantedRange, g.power()) && (g.explained < closeFit || nearLook)
	}
	switch {
	case v.Crowded:
		return doubtCrowded
	case slices.ContainsFunc(candidates, func(c candidate) bool { return c.gain > edgeGain }):
		return doubtEdge
	case s.manifold.domain == Space && slices.ContainsFunc(groups, couldBeWanted):
		return doubtNoFit
	case s.coversLook(v.sub):
		return doubtCovered
	}
	return ""
}
