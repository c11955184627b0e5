package health

import (
	"fmt"
	"strconv"

	"beamtop/internal/text"
	"beamtop/radar"
)

// KeptOffLook returns the finding for a signal that auto keeps as the target, at a place on the axis that is some way off the look.
func KeptOffLook(domain radar.Domain, at, offset float64) Finding {
	unit := " Hz"
	if domain == radar.Space {
		unit = "°"
	}
	return Finding{Code: OffLookSignal, Channel: NoChannel, Message: fmt.Sprintf(
		"auto keeps a strong signal at %s%s, off the look; steer to it (L), or null it with look.tolerance=%s (X)",
		text.Fixed(at, 1), unit, NullingTolerance(offset))}
}

// NullingTolerance returns a value of look.tolerance that leaves out a signal so far off the look, with room for the error in placing it.
func NullingTolerance(offset float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(offset/3, 'g', 2, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
