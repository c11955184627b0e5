package radar

import "slices"

// Gap is a break in a stream of snapshots.
type Gap struct {
	// At is the index in the dwell of the first snapshot after the break.
	At int
	// Missing counts the snapshots that were lost, and is 0 if that is not known.
	Missing int64
	// Cause says in a few words where they were lost.
	Cause string
	// Kind is the gravest of the causes. It is empty for a loss of no known kind.
	Kind GapKind
}

// GapKind is what a gap means. Recordings store these words.
type GapKind string

// The kinds of gap. The first four are routine.
const (
	// GapStale follows frames that a receiver had kept from an earlier client.
	GapStale GapKind = "stale"
	// GapCalibration is a receiver's pause to calibrate itself.
	GapCalibration GapKind = "calibration"
	// GapRetune follows a change of frequency, gain or rate.
	GapRetune GapKind = "retune"
	// GapSettings follows a change in how samples are read or cut into dwells.
	GapSettings GapKind = "settings"
	// GapUpstream is a loss before the samples arrived.
	GapUpstream GapKind = "upstream"
	// GapOverrun is a loss of samples that arrived, and were not taken in time.
	GapOverrun GapKind = "overrun"
	// GapUnsynced is a stretch in which a receiver's channels were not aligned.
	GapUnsynced GapKind = "unsynced"
	// GapRestart lies between two runs of the sender.
	GapRestart GapKind = "restart"
	// GapReconnect lies between two connections.
	GapReconnect GapKind = "reconnect"
)

// Both lists run from the mildest to the gravest.
var (
	routineGaps = []GapKind{GapStale, GapCalibration, GapSettings, GapRetune}
	lossGaps    = []GapKind{GapUpstream, GapOverrun, GapUnsynced, GapRestart, GapReconnect}
)

// IsLoss reports that the gap is a fault. A kind that is not known is one.
func (k GapKind) IsLoss() bool { return !slices.Contains(routineGaps, k) }

// Graver returns the kind of a gap that joins two others.
func (k GapKind) Graver(other GapKind) GapKind {
	if other.gravity() > k.gravity() {
		return other
	}
	return k
}

func (k GapKind) gravity() int {
	if k.IsLoss() {
		return len(routineGaps) + 1 + slices.Index(lossGaps, k)
	}
	return slices.Index(routineGaps, k)
}
