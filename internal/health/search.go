package health

import (
	"slices"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/radar"
)

const (
	// minChannelsForEcho is the fewest channels in which an echo cannot gain clearGainDB from a lag.
	minChannelsForEcho = 4
	clearGainDB        = 8
)

// search also returns how many channels had a lag that could be measured, the reference among them.
func (a *aligner) search(e *Evidence, x radar.Snapshots, reference int) (result misalignment, measured int) {
	result.snapshots = x.Len()
	if cmat.Energy(x.Data) == 0 {
		return result, 0
	}
	a.pairs.measure(x)
	a.noteRealSamples()
	if mirrored := a.pairs.mirrored(reference); mirrored != nil {
		if a.realHold == 0 {
			result.mirrored = mirrored
		}
		return result, 0
	}
	if a.pairs.allAgree(reference) {
		return result, x.N
	}
	lags := a.estimator.Lags(x.Data, x.N, reference)
	for _, lag := range lags {
		result.shifted = result.shifted || lag.Peak != 0 && lag.Likeness >= incoherentShare
		if lag.Measured() {
			measured++
		}
	}
	result.lags = a.confirmedLags(e, x, lags, reference)
	if result.lags == nil && measured < x.N {
		if groups := a.pairs.slipped(e.Manifold.Array()); groups != nil && a.trial.areUnrelated(x, groups) {
			result.slipped = groups[1:]
		}
	}
	return result, measured
}

// noteRealSamples remembers that I and Q were nearly one signal, as when each is a real sensor.
// Two such pairs are each other's mirror image at any pitch that puts their sensors a quarter of a wave apart.
func (a *aligner) noteRealSamples() {
	const minImpropriety, holdSearches = 0.5, 32
	a.realHold = max(a.realHold-1, 0)
	if a.pairs.impropriety() >= minImpropriety {
		a.realHold = holdSearches
	}
}

// confirmedLags returns how late each channel is, or nil unless taking those lags out makes the channels agree better.
func (a *aligner) confirmedLags(e *Evidence, x radar.Snapshots, lags []dsp.Lag, reference int) []float64 {
	// Steps of gain can give the whitened correlation a peak where the channels are not alike at all.
	const minLikeness = 0.05
	isSpurious := func(l dsp.Lag) bool { return l.Shift != 0 && l.IsDelay() && l.Likeness < minLikeness }
	if isDelayed(lags) && !slices.ContainsFunc(lags, isSpurious) {
		if isTravelTime(e, lags, reference, a.pairs.improper()) {
			return nil
		}
		rounded := roundLags(lags, func(l dsp.Lag) bool { return l.Measured() && (l.Shift != 0 || l.Loss > 4*l.Misfit) })
		if best := a.trial.choose(x, rounded); best != nil && !a.isEchoInFade(x, best) {
			return best
		}
	}
	// Narrow signals and mixtures of emitters fit no slope, which leaves the correlation's peaks and the trial alone.
	// With few channels an echo would pass that too.
	if x.N < minChannelsForEcho {
		return nil
	}
	whole, gain := a.trial.keepHelpful(x, wholeLags(lags))
	if gain <= max(clearGainDB, 2*chanceDB(x, x.N*(x.N-1)/2)) {
		return nil
	}
	// A lag can also bring two narrow emitters into step with each other.
	isWide := func(l dsp.Lag) bool { return l.Shift != 0 && l.IsDelay() }
	groups, isLone := groupsOf(whole), func(group []int) bool { return len(group) == 1 }
	if !slices.ContainsFunc(lags, isWide) && repeatsAfter(channelOf(x, reference), int(slices.Max(whole)-slices.Min(whole))) {
		return nil
	}
	if !slices.ContainsFunc(lags, isWide) && !slices.ContainsFunc(groups, isLone) && a.pairs.emittersCouldPart(e.Manifold.Array(), groups) {
		return nil
	}
	delays := make([]dsp.Lag, x.N)
	for i, lag := range whole {
		delays[i] = dsp.Lag{Samples: lag - whole[reference], Phase: lags[i].Phase, Loss: 1}
	}
	if isTravelTime(e, delays, reference, a.pairs.improper()) {
		return nil
	}
	return whole
}

// isEchoInFade reports that the channels with one of the lags are all weak, and that the lags gain no more than an echo could.
// Where an emitter fades, its late echo is all that a channel hears.
func (a *aligner) isEchoInFade(x radar.Snapshots, lags []float64) bool {
	const fadeDB = 5
	powers := a.pairs.powers()
	typical := median(powers)
	isFaded := func(group []int) bool {
		return !slices.ContainsFunc(group, func(i int) bool { return radar.DB(typical/powers[i]) < fadeDB })
	}
	return slices.ContainsFunc(groupsOf(lags), isFaded) && (x.N < minChannelsForEcho || a.trial.gainDB(x, lags) <= clearGainDB)
}

// lagsFromOthers seeks lags against the next coherent channels after the reference.
func (a *aligner) lagsFromOthers(e *Evidence, x radar.Snapshots, channels []Channel, reference int) []float64 {
	for step, tries := 1, 1; step < x.N && tries < maxReferences; step++ {
		other := (reference + step) % x.N
		if channels[other].Coherence < coherentShare {
			continue
		}
		tries++
		if result, _ := a.search(e, x, other); result.lags != nil {
			return result.lags
		}
	}
	return nil
}
