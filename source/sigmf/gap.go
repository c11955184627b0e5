package sigmf

import (
	"strings"

	"beamtop/radar"
)

// kindsByCause holds the causes that were written before version 1.2 gave each gap a kind.
var kindsByCause = map[string]radar.GapKind{
	"the receiver was calibrating or settling":           radar.GapCalibration,
	"the receiver paused":                                radar.GapCalibration,
	"dropped here: part of a dwell from before a change": radar.GapRetune,
	"dropped here: the settings changed":                 radar.GapSettings,
	"frames lost upstream":                               radar.GapUpstream,
	"frames lost before recording":                       radar.GapUpstream,
	"datagrams lost upstream":                            radar.GapUpstream,
	"messages lost upstream":                             radar.GapUpstream,
	"dropped here: beamtop fell behind":                  radar.GapOverrun,
	"the receiver was not synced":                        radar.GapUnsynced,
	"the DAQ restarted":                                  radar.GapRestart,
	"the sender restarted":                               radar.GapRestart,
	"the link was down":                                  radar.GapReconnect,
}

// kind returns the recorded kind, or else the one that the causes show.
func (g *Gap) kind() radar.GapKind {
	if g.Kind != "" {
		return g.Kind
	}
	kind := radar.GapStale // the mildest
	for cause := range strings.SplitSeq(g.Cause, "; ") {
		kind = kind.Graver(kindsByCause[cause])
	}
	return kind
}
