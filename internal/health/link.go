package health

import (
	"cmp"
	"fmt"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
)

const unsyncedMessage = "the receiver says that its channels are not aligned; unplug other USB devices and restart it"

// OfStatus returns what a source's status shows while no dwell comes. A routine calibration is no finding.
func OfStatus(status source.Status) []Finding {
	switch {
	case status.State != source.Disconnected && status.Sync == source.Unsynced:
		return []Finding{{Code: Unsynced, Channel: NoChannel, Message: unsyncedMessage}}
	case status.State == source.Disconnected, status.State == source.Waiting && status.Sync != source.Calibrating:
		return []Finding{{Code: NoData, Channel: NoChannel, Message: cmp.Or(status.Detail, "no samples are arriving; check the sender and the address")}}
	}
	return nil
}

func (m *Monitor) checkLink(e *Evidence) {
	if e.Discarded > 0 {
		m.add(BadSamples, NoChannel, "%s left out for NaN, infinite or absurd samples; check the sample format and the sender",
			text.Count(e.Discarded, "snapshot"))
	}
	if e.Only != "" {
		m.add(Overloaded, NoChannel, "the source outruns this machine, so only %s runs; lower dwell.training or the sample rate", e.Only)
	}
	if e.Silent {
		m.add(NoData, NoChannel, "no training snapshot holds a sample other than zero; check the receiver and the sample format")
	}
	if e.Status.Sync == source.Unsynced {
		m.add(Unsynced, NoChannel, unsyncedMessage)
	}
	if e.Refolded {
		m.add(DataLoss, NoChannel, "after a gap of unknown length the fold began afresh, so the range cells may have moved; "+
			"start the sender again at a pulse, with beamtop listening")
	}
	m.checkLosses(e)
	m.now.status = e.Status
}

// losses gives what each kind of gap means, and its remedy. Any other loss is taken as one of no known kind.
var losses = map[radar.GapKind]struct{ meaning, remedy string }{
	"":                 {"samples are missing", "check the sender and the link"},
	radar.GapUpstream:  {"samples were lost before reaching beamtop", "lower the sample rate or use a faster link"},
	radar.GapOverrun:   {"samples were dropped because beamtop fell behind", "run fewer filters or lower dwell.training"},
	radar.GapUnsynced:  {"the receiver lost sync for a while", "check its power and unplug other USB devices"},
	radar.GapRestart:   {"the sender restarted", "check its power and its log"},
	radar.GapReconnect: {"the link was down until beamtop reconnected", "check the cable and the sender's log"},
}

// checkLosses reports each kind of loss once. A routine gap is no finding.
func (m *Monitor) checkLosses(e *Evidence) {
	told := map[radar.GapKind]bool{}
	report := func(kind radar.GapKind, what string) {
		switch {
		case told[kind]:
		case e.Status.Length > 0:
			m.add(DataLoss, NoChannel, "in the recording, %s; for the next one, %s", what, losses[kind].remedy)
		default:
			m.add(DataLoss, NoChannel, "%s; %s", what, losses[kind].remedy)
		}
		told[kind] = true
	}
	if lost := e.Status.LostUpstream - m.now.status.LostUpstream; lost > 0 {
		report(radar.GapUpstream, text.Count(lost, e.Status.Numbered())+" lost before reaching beamtop")
	}
	if lost := e.Status.LostHere - m.now.status.LostHere; lost > 0 {
		report(radar.GapOverrun, text.Count(lost, "dwell")+" dropped because beamtop fell behind")
	}
	for _, gap := range e.Raw.Gaps {
		switch loss, known := losses[gap.Kind]; {
		case !gap.Kind.IsLoss():
		case known && gap.Kind != "":
			report(gap.Kind, loss.meaning)
		case len(told) > 0: // a gap that its source has also counted is one loss, not two
		case gap.Cause == "":
			report("", losses[""].meaning)
		default:
			report("", fmt.Sprintf("%s (%.40s)", losses[""].meaning, text.Printable(gap.Cause)))
		}
	}
}
