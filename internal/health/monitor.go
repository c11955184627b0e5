package health

import (
	"fmt"
	"slices"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
)

// Evidence is what one dwell shows.
type Evidence struct {
	// Raw is the dwell as the source gave it, and Dwell as the filters saw it.
	Raw, Dwell *radar.Dwell
	// Channels holds the source's index of each value of Dwell.
	Channels []int
	// Again means that this dwell was also the last one.
	Again bool
	// Silent reports that no training snapshot holds a signal.
	Silent bool
	Status source.Status

	Manifold *radar.Manifold
	Look     radar.Direction
	// Subspace and Peaks are those of Dwell.
	Subspace radar.Subspace
	Peaks    []radar.Peak
	// Filters holds the filters that gave weights, the selected one first.
	Filters []Filter
	// Only names the one filter that there was time for, if the others were paused.
	Only string
}

// Filter is a filter's weights.
type Filter struct {
	Name    string
	Weights []complex128
}

// Monitor turns the evidence of each dwell into findings. The zero value is ready to use.
type Monitor struct {
	// now is what the last dwell left, and before what it found, for when it is examined again.
	now, before memory
	window      window
	coherence   coherenceMeter
	training    trainingProbe
	lobes       lobeCache
	findings    []Finding
}

type memory struct {
	status source.Status
	// coherentPower is the channels' power when they were last coherent, or 0.
	coherentPower float64
	// targetHold counts the dwells for which target-in-training still stands.
	targetHold int
}

// Reset forgets the samples seen. Call it when the channels or the tuning change.
func (m *Monitor) Reset() {
	m.window = window{}
	m.now.coherentPower, m.before.coherentPower = 0, 0
	m.Repoint()
}

// Repoint forgets what was in the beam. Call it when the look changes.
func (m *Monitor) Repoint() { m.now.targetHold, m.before.targetHold = 0, 0 }

// Examine returns the findings of a dwell, the gravest first, and its channels if it is from an array.
func (m *Monitor) Examine(e *Evidence) ([]Finding, []Channel) {
	if e.Again {
		m.now = m.before
	}
	m.before, m.findings = m.now, nil
	m.checkLink(e)
	var channels []Channel
	if byChannel := e.byChannel(); e.Manifold.Domain() != radar.Time {
		channels = m.checkChannels(byChannel, m.window.add(byChannel))
		m.checkLobes(e)
	} else if x := m.window.add(e); e.Raw.Clipped != 0 || isClipping(clippedShare(x.Data, 1, e.Raw.FullScale)) {
		m.add(Clipping, NoChannel, "the samples are clipping; lower the gain")
	}
	if !e.Silent {
		m.checkTraining(e)
	}
	Sort(m.findings)
	return m.findings, channels
}

// byChannel returns evidence in which each pulse of a space-time snapshot is a snapshot of the array.
func (e *Evidence) byChannel() *Evidence {
	pulses := e.Raw.Pulses
	if pulses < 2 {
		return e
	}
	spatial, raw := *e, *e.Raw
	raw.N /= pulses
	spatial.Raw, spatial.Channels = &raw, e.Channels[:len(e.Channels)/pulses]
	return &spatial
}

func (m *Monitor) add(code Code, channel int, format string, args ...any) {
	m.findings = append(m.findings, Finding{code, channel, fmt.Sprintf(format, args...)})
}

func (m *Monitor) has(code Code) bool {
	return slices.ContainsFunc(m.findings, func(f Finding) bool { return f.Code == code })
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
