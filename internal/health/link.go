package health

import (
	"cmp"
	"fmt"

	"beamtop/internal/text"
	"beamtop/source"
)

const unsyncedMessage = "the receiver says that its channels are not aligned; unplug other USB devices and restart it"

// OfStatus returns what a source's status shows while no dwell comes. A routine calibration is no finding.
func OfStatus(status source.Status) []Finding {
	switch {
	case status.State != source.Disconnected && status.Sync == source.Unsynced:
		return []Finding{{Unsynced, NoChannel, unsyncedMessage}}
	case status.State == source.Disconnected, status.State == source.Waiting && status.Sync != source.Calibrating:
		return []Finding{{NoData, NoChannel, cmp.Or(status.Detail, "no samples are arriving; check the sender and the address")}}
	}
	return nil
}

func (m *Monitor) checkLink(e *Evidence) {
	if discarded := e.Raw.Len() - e.Dwell.Len(); discarded > 0 {
		m.add(BadSamples, NoChannel, "%s left out for NaN, infinite or absurd samples; check the sample format and the sender",
			text.Count(discarded, "snapshot"))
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
	if lost := e.Status.LostUpstream - m.now.status.LostUpstream; lost > 0 {
		m.add(DataLoss, NoChannel, "%s lost before reaching beamtop; lower the sample rate or use a faster link", text.Count(lost, "frame"))
	}
	if lost := e.Status.LostHere - m.now.status.LostHere; lost > 0 {
		m.add(DataLoss, NoChannel, "%s dropped because beamtop fell behind; run fewer filters or lower dwell.training", text.Count(lost, "dwell"))
	}
	// A gap that a live source has also counted is one loss, not two.
	if gaps := e.Raw.Gaps; len(gaps) > 0 && !m.has(DataLoss) {
		cause := ""
		if gaps[0].Cause != "" {
			cause = fmt.Sprintf(" (%.40s)", text.Printable(gaps[0].Cause))
		}
		m.add(DataLoss, NoChannel, "%s in the samples%s; lower the sample rate or use a faster link", text.Count(len(gaps), "gap"), cause)
	}
	m.now.status = e.Status
}
