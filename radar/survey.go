package radar

import (
	"slices"
)

// Signal is a peak, and how well it is understood.
type Signal struct {
	Peak
	// Fit is the share of the signal that one plane wave explains, 0 to 1.
	// The paths of a signal with echoes are listed apart, and have the same Fit.
	Fit float64
	// Aliases holds the other places that the array cannot tell from At, which is the nearest to the look.
	Aliases []float64
	// Wanted reports that this is taken for the wanted signal, or an echo of it.
	Wanted bool
}

// Survey is what a subspace holds. It is immutable.
type Survey struct {
	// Signals holds up to eight signals, strongest first.
	Signals []Signal
	// Crowded reports that an array hears as many signals as it can count, so that there may be more.
	Crowded bool
	// WorstFit is the lowest Fit of a strong signal at an array, listed or not; 1 if there is none.
	WorstFit float64
	// NoPlaneWave reports that WorstFit is lower than a fair array's errors would make it.
	NoPlaneWave bool
	// Wanted is the signal in the beam, or nil.
	Wanted *WantedSignal

	sub Subspace
	// ambiguous reports that the signals fit about as well with one at the look as without.
	ambiguous bool
	// hidden says how a wanted signal could have been missed, if it could.
	hidden string
}

const (
	maxPeaks = 8
	// maxFitWork bounds N·rank³, the cost of fitting a direction to every signal.
	maxFitWork = 1 << 18
	// A signal is strong if it is within strongRange of the strongest, and a beam on it hears strongSNR.
	strongRange, strongSNR = 0.01, 10
	// Under wantedRange of the strongest, a signal that is no plane wave is taken for a scrap of it.
	wantedRange = 0.001
	// Plane waves explain a signal closely from closeFit and fairly from fairFit. It fits no direction under poorFit.
	closeFit, fairFit, poorFit = 0.95, 0.9, 0.7
	// planeWaveFit is the lowest fit that a fair array's errors leave a plane wave.
	planeWaveFit = 0.8
)

// Survey finds the signals in sub: where each is, how strong, and which one is wanted.
func (s *Scanner) Survey(sub Subspace) *Survey {
	v := &Survey{WorstFit: 1, Crowded: sub.Crowded, sub: sub}
	n, rank := sub.Vectors.N, sub.Vectors.Len()
	if rank == 0 {
		if v.Crowded {
			v.hidden = doubtCrowded
		}
		return v
	}
	capon := s.spectrum(Capon, sub)
	peaks := s.prominentPeaks(capon)
	var emitters []emitter
	// In space-time most signals lie off the axis, and cannot be placed on it. A fit to too few of them only costs time.
	resolved := s.manifold.domain != SpaceTime && !sub.Crowded && n*rank*rank*rank <= maxFitWork
	if resolved {
		emitters, v.ambiguous = s.resolve(sub, peaks)
	} else {
		emitters = s.extractPeaks(sub, peaks)
	}
	if s.manifold.domain == Space {
		v.judgeArray(emitters)
	}
	aliases := map[float64][]float64{}
	for _, e := range emitters {
		for i := range e.paths {
			places := s.aliases(e.paths[i].At)
			e.paths[i].At, aliases[places[0]] = places[0], places[1:]
		}
	}
	groups := s.group(emitters, capon, resolved)
	v.Wanted, v.hidden = s.findWanted(v, groups, resolved)
	scraps := v.scrapLevel(groups)
	for _, g := range groups {
		for _, path := range g.paths {
			if v.isListed(g, s.atEnd(path.At)) && (g.wanted || g.power() > scraps) {
				v.Signals = append(v.Signals, Signal{path, min(g.fit, 1), aliases[path.At], g.wanted})
			}
		}
	}
	slices.SortStableFunc(v.Signals, func(a, b Signal) int { return strongestFirst(a.Peak, b.Peak) })
	v.Signals = v.Signals[:min(len(v.Signals), maxPeaks)]
	return v
}

// Peaks returns the place and the power of each signal.
func (v *Survey) Peaks() []Peak {
	var peaks []Peak
	for _, signal := range v.Signals {
		peaks = append(peaks, signal.Peak)
	}
	return peaks
}

// extractPeaks returns an emitter for each of the highest peaks, and for any in the beam.
func (s *Scanner) extractPeaks(sub Subspace, peaks []Peak) []emitter {
	var emitters []emitter
	for _, peak := range peaks {
		if (len(emitters) < min(sub.Vectors.Len(), maxPeaks) || s.InBeam(peak.At)) && !s.repeats(peak.At, emitters, aliasSimilarity) {
			emitters = append(emitters, s.extract(sub, peak.At))
		}
	}
	return emitters
}

// isWithin reports that a signal of a power has more than a share of the strongest's, and that a beam on it hears it clearly.
func (v *Survey) isWithin(share, power float64) bool {
	beam := power * float64(v.sub.Vectors.N)
	return beam > strongSNR*v.sub.Noise && beam > share*v.sub.Values[0]
}

// scrapLevel returns the power of the strongest scrap, or 0. Where a signal's echoes and
// bandwidth leave one, whatever is weaker is likely to be another, however well it fits by chance.
func (v *Survey) scrapLevel(groups []*group) float64 {
	level := 0.0
	for _, g := range groups {
		if g.explained < fairFit && g.power()*float64(v.sub.Vectors.N) < wantedRange*v.sub.Values[0] && v.isWithin(0, g.power()) {
			level = max(level, g.power())
		}
	}
	return level
}

// isListed leaves out the scraps of a far stronger signal, and a spectrum that is only still rising at the end of the span.
func (v *Survey) isListed(g *group, atEnd bool) bool {
	faint := !g.wanted && g.power()*float64(v.sub.Vectors.N) < strongRange*v.sub.Values[0]
	if atEnd {
		return g.explained >= closeFit && !faint
	}
	return g.explained >= poorFit || !faint
}

// judgeArray sets WorstFit, NoPlaneWave and Crowded.
func (v *Survey) judgeArray(emitters []emitter) {
	const clearly = 2
	n, rank := v.sub.Vectors.N, v.sub.Vectors.Len()
	misfits := rank - len(emitters)
	for _, e := range emitters {
		if v.isWithin(strongRange, e.power()) {
			v.WorstFit = min(v.WorstFit, e.fit)
		}
		if e.explained < fairFit {
			misfits++
		}
	}
	// Any number of signals can look like n − 1 of them in noise, with plane waves that fit exactly.
	full := rank >= 2 && rank == n-1 && v.sub.Values[rank-1] > clearly*v.sub.Noise
	// Many signals of like strength leave eigenvalues so close that the last few pass for noise.
	level := rank >= 3 && rank >= n-2 && misfits > 1 && v.sub.Values[rank-1] > strongRange*v.sub.Values[0]
	v.Crowded, v.NoPlaneWave = v.Crowded || full || level, v.WorstFit < planeWaveFit
}
