package health

import (
	"slices"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/radar"
)

const (
	// maxAligned is the most channels whose alignment is judged.
	maxAligned = 64
	// A search covers the latest usualSearch snapshots, or all that are kept if it leaves a channel unexplained.
	usualSearch                     = 4096
	maxKeptSnapshots, maxKeptValues = 1 << 14, 1 << 17
	// Searches come at doubling intervals of up to maxInterval snapshots. A change in the signals starts
	// them afresh, maxRestarts times in a row and once in restartInterval snapshots after that.
	maxInterval, restartInterval = 1 << 19, 1 << 16
	maxRestarts                  = 6
)

// misalignment is what a search found. Channels are numbered as in the dwell.
type misalignment struct {
	// lags holds how many samples late each channel is, or is nil.
	lags []float64
	// mirrored holds the channels whose I and Q are swapped, and slipped the groups that agree only among themselves.
	mirrored []int
	slipped  [][]int
	// shifted reports that some channel hears the same as another, at another time.
	shifted bool
	// snapshots is how many were searched.
	snapshots int
}

func (a *misalignment) found() bool { return a.lags != nil || a.mirrored != nil || a.slipped != nil }

// explains reports that a channel's want of coherence has a known cause.
func (a *misalignment) explains(channel int) bool {
	return a.lags != nil && a.lags[channel] != commonest(a.lags) || slices.Contains(a.mirrored, channel)
}

// aligner searches the latest consecutive snapshots for channels that are late or mirrored.
// A search costs far more than a short dwell does, so its result stands between searches.
type aligner struct {
	misalignment
	history []complex128
	// seen counts the snapshots since the last restart, and due is the count at which to search next.
	seen, due int
	// restarts counts the recent ones, and drains with time.
	restarts float64
	// stale means that the signals have changed since the last restart, and mixed that they did so
	// during the last dwell, which is then no guide to the next.
	stale, mixed bool
	// rank, coherence and collapsed are the last dwell's.
	rank      int
	coherence float64
	collapsed bool

	estimator dsp.LagEstimator
	pairs     pairMeter
	trial     lagTrial
}

func (a *aligner) reset() {
	a.misalignment, a.restarts, a.stale, a.mixed = misalignment{}, 0, false, false
	a.restart()
}

func (a *aligner) restart() { a.history, a.seen, a.due = a.history[:0], 0, 0 }

// canAlign reports that the snapshots follow each other in time, and that the channels are few enough.
func canAlign(e *Evidence) bool {
	return e.isStream() && e.Dwell.N >= 2 && e.Dwell.N <= maxAligned
}

// follow takes in a dwell, and searches if it is time. collapsed means that the channels have lost their coherence.
func (a *aligner) follow(e *Evidence, channels []Channel, collapsed bool) {
	if !canAlign(e) {
		a.reset()
		return
	}
	if e.Again && a.seen > 0 {
		return
	}
	a.restartOnChange(e, channels, collapsed)
	n, count := e.Dwell.N, e.Dwell.Len()
	kept := min(maxKeptSnapshots, maxKeptValues/n)
	a.seen += count
	if a.due-a.seen >= kept {
		a.history = a.history[:0] // the next search will not reach back this far
		return
	}
	if len(a.history) > kept*n {
		a.history = a.history[:copy(a.history, a.history[len(a.history)-kept*n:])]
	}
	a.history = append(a.history, e.Dwell.Slice(max(count-kept, 0), count).Data...)
	if a.seen < max(a.due, dsp.MinLagSamples) {
		return
	}
	a.due = a.seen + min(a.seen, maxInterval)
	all := radar.Snapshots{N: n, Data: a.history}
	all = all.Slice(max(all.Len()-kept, 0), all.Len())
	usual := all.Slice(max(all.Len()-usualSearch, 0), all.Len())
	reference := mostCoherent(channels)
	result, measured := a.search(e, usual, reference)
	unexplained := result.slipped != nil || !result.found() && (collapsed && !result.shifted || measured > 1 && measured < n)
	if unexplained && all.Len() > usual.Len() {
		result, measured = a.search(e, all, reference)
	}
	// Several emitters can cancel in a stray channel's correlation with one reference, but hardly with three.
	if !collapsed && !result.found() && channels[reference].Coherence >= coherentShare && slices.ContainsFunc(channels, isIncoherent) {
		result.lags = a.lagsFromOthers(e, usual, channels, reference)
	}
	// A short search that finds nothing does not overrule a longer one.
	if result.found() || measured == n || !a.found() || result.snapshots >= min(a.snapshots, usualSearch) {
		a.misalignment = result
	}
}

// lagsFromOthers seeks lags against the next coherent channels after the reference.
func (a *aligner) lagsFromOthers(e *Evidence, x radar.Snapshots, channels []Channel, reference int) []float64 {
	const maxTries = 2
	for step, tries := 1, 0; step < x.N && tries < maxTries; step++ {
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

// restartOnChange forgets the history when the signals change, as they seem to when a channel slips.
func (a *aligner) restartOnChange(e *Evidence, channels []Channel, collapsed bool) {
	const jump = 0.15
	rank, coherence := e.Subspace.Vectors.Len(), 0.0
	for _, c := range channels {
		coherence += c.Coherence / float64(len(channels))
	}
	a.stale = a.stale || a.seen > 0 && (rank != a.rank || coherence < a.coherence-jump || coherence > a.coherence+jump)
	a.restarts = max(a.restarts-float64(e.Dwell.Len())/restartInterval, 0)
	// A collapse is judged by a search of what came after it, so it cannot wait.
	changed := a.stale && a.restarts <= maxRestarts-1 || collapsed && !a.collapsed
	a.rank, a.coherence, a.collapsed = rank, coherence, collapsed
	if changed || a.mixed {
		a.restart()
	}
	if changed {
		a.restarts, a.stale, a.shifted = min(a.restarts+1, maxRestarts), false, false
	}
	a.mixed = changed && !collapsed
}

func mostCoherent(channels []Channel) int {
	best := 0
	for i, c := range channels {
		if c.Coherence > channels[best].Coherence {
			best = i
		}
	}
	return best
}

// search also returns how many channels had a lag that could be measured, the reference among them.
func (a *aligner) search(e *Evidence, x radar.Snapshots, reference int) (result misalignment, measured int) {
	result.snapshots = x.Len()
	if cmat.Energy(x.Data) == 0 {
		return result, 0
	}
	a.pairs.measure(x)
	if result.mirrored = a.pairs.mirrored(reference); result.mirrored != nil {
		return result, 0
	}
	if a.pairs.allAgree(reference) {
		return result, x.N
	}
	lags := a.estimator.Lags(x.Data, x.N, reference)
	for _, lag := range lags {
		result.shifted = result.shifted || lag.Likeness >= incoherentShare
		if lag.Measured() {
			measured++
		}
	}
	result.lags = a.confirmedLags(e, x, lags, reference)
	if result.lags == nil && measured < x.N {
		result.slipped = a.pairs.slipped(e.Manifold.Array())
	}
	return result, measured
}

// confirmedLags returns how late each channel is, or nil unless taking those lags out makes the channels agree better.
func (a *aligner) confirmedLags(e *Evidence, x radar.Snapshots, lags []dsp.Lag, reference int) []float64 {
	if isDelayed(lags) {
		if isTravelTime(e, lags, reference, a.pairs.improper()) {
			return nil
		}
		rounded := roundLags(lags, func(l dsp.Lag) bool { return l.Measured() && (l.Shift != 0 || l.Loss > 4*l.Misfit) })
		if best := a.trial.choose(x, rounded); best != nil {
			return best
		}
	}
	// Narrow signals and mixtures of emitters fit no slope, which leaves the correlation's peaks and the trial alone.
	// With few channels an echo would pass that too.
	const minChannels, clearGainDB = 4, 8
	if x.N < minChannels {
		return nil
	}
	whole, gain := a.trial.sift(x, wholeLags(lags))
	if gain <= clearGainDB {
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
