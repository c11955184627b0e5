package health

import (
	"fmt"
	"slices"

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
	// Subspace is that of Dwell.
	Subspace radar.Subspace
	Beam
	// Only names the one filter that there was time for, if the others were paused.
	Only string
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
