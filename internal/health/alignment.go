package health

import (
	"math"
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
	// maxReferences is the most channels against which one search seeks lags.
	maxReferences = 3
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
	if a.lags == nil {
		return slices.Contains(a.mirrored, channel)
	}
	lag := a.lags[channel]
	return lag != commonest(a.lags) || !slices.Contains(a.lags[:channel], lag) && !slices.Contains(a.lags[channel+1:], lag)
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
	// realHold counts the searches for which no channel is called mirrored.
	realHold int

	estimator dsp.LagEstimator
	pairs     pairMeter
	trial     lagTrial
}

func (a *aligner) reset() {
	a.misalignment, a.restarts, a.realHold, a.stale, a.mixed = misalignment{}, 0, 0, false, false
	a.restart()
}

func (a *aligner) restart() { a.history, a.seen, a.due = a.history[:0], 0, 0 }

// canAlign reports that the snapshots follow each other in time, that the channels are few enough, and that a lag would be a fault.
func canAlign(e *Evidence) bool {
	return e.isStream() && e.Dwell.N >= 2 && e.Dwell.N <= maxAligned && !e.isWideband()
}

// searchSpacing returns by how much the intervals between searches are stretched. A band leaves so little other work
// for each snapshot of the stream that they would be most of it.
func (e *Evidence) searchSpacing() int {
	const maxSpacing = 16
	return min(max(e.decimation, 1), maxSpacing)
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
	latest := e.Dwell.Slice(max(count-kept, 0), count).Data
	if e.Wide != nil && math.IsNaN(cmat.Energy(latest)) { // bad samples are still in place before a band
		a.history = a.history[:0]
		return
	}
	a.history = append(a.history, latest...)
	if a.seen < max(a.due, dsp.MinLagSamples) {
		return
	}
	a.due = a.seen + e.searchSpacing()*min(a.seen, maxInterval)
	all := radar.Snapshots{N: n, Data: a.history}
	all = all.Slice(max(all.Len()-kept, 0), all.Len())
	usual := all.Slice(max(all.Len()-usualSearch, 0), all.Len())
	reference := mostCoherent(channels)
	result, measured := a.search(e, usual, reference)
	unexplained := result.slipped != nil || !result.found() && (collapsed && !result.shifted || measured > 1 && measured < n)
	if unexplained && all.Len() > usual.Len() {
		result, measured = a.search(e, all, reference)
	}
	// After a collapse, the reference may be a channel that has slipped out of every other's reach.
	for step := 1; collapsed && a.seen == count && !result.shifted && step < min(n, maxReferences); step++ {
		other, _ := a.search(e, usual, (reference+step*n/min(n, maxReferences))%n)
		result.shifted = other.shifted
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

// restartOnChange forgets the history when the signals change, as they seem to when a channel slips.
func (a *aligner) restartOnChange(e *Evidence, channels []Channel, collapsed bool) {
	const jump = 0.15
	rank, coherence := e.Subspace.Vectors.Len(), 0.0
	if e.Wide != nil {
		rank = 0 // the band's says nothing of the stream
	}
	for _, c := range channels {
		coherence += c.Coherence / float64(len(channels))
	}
	a.stale = a.stale || a.seen > 0 && (rank != a.rank || coherence < a.coherence-jump || coherence > a.coherence+jump)
	a.restarts = max(a.restarts-float64(e.Dwell.Len())/float64(e.searchSpacing()*restartInterval), 0)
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
