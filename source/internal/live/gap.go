package live

import (
	"slices"
	"strings"

	"beamtop/radar"
)

// CauseReconnected is the cause of the gap between two connections.
const CauseReconnected = "the link was down"

const (
	causeBehind   = "dropped here: beamtop fell behind"
	causeSettings = "dropped here: the settings changed"
	causeRetuned  = "dropped here: part of a dwell from before a change"
)

// hole gathers breaks with no snapshot between them into one gap.
type hole struct {
	missing int64
	// unknown is set if the length of any of the breaks is, and so the total.
	unknown bool
	causes  []string
}

const causeSeparator = "; "

func (h *hole) add(missing int64, cause string) {
	h.missing += missing
	h.unknown = h.unknown || missing <= 0 || h.missing < 0
	for part := range strings.SplitSeq(cause, causeSeparator) {
		if !slices.Contains(h.causes, part) {
			h.causes = append(h.causes, part)
		}
	}
}

// swallow adds a discarded dwell, with the gaps in it.
func (h *hole) swallow(dwell *radar.Dwell, cause string) {
	for _, gap := range dwell.Gaps {
		h.add(gap.Missing, gap.Cause)
	}
	h.add(int64(dwell.Len()), cause)
}

// take empties the hole, and returns it as a list of one gap at an index, or of none.
func (h *hole) take(at int) []radar.Gap {
	if h.causes == nil {
		return nil
	}
	gap := radar.Gap{At: at, Missing: h.missing, Cause: strings.Join(h.causes, causeSeparator)}
	if h.unknown {
		gap.Missing = 0
	}
	*h = hole{}
	return []radar.Gap{gap}
}

// markStart moves the hole to the start of a dwell.
func (h *hole) markStart(dwell *radar.Dwell) {
	if h.causes == nil {
		return
	}
	later := dwell.Gaps
	if len(later) > 0 && later[0].At == 0 {
		h.add(later[0].Missing, later[0].Cause)
		later = later[1:]
	}
	dwell.Gaps = append(h.take(0), later...)
}
