package health

import (
	"fmt"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
)

// Evidence is what one dwell shows.
type Evidence struct {
	// Dwell holds the snapshots that the filters saw, and Channels the source's index of each value.
	Dwell    *radar.Dwell
	Channels []int
	// Discarded counts the snapshots left out for holding a sample that is not finite.
	Discarded int
	// Silent reports that no training snapshot holds a signal.
	Silent bool
	Status source.Status
	Noise  float64
	// Alphas is the path of rsmi-opt, if it ran.
	Alphas []float64
}

// Monitor turns the evidence of each dwell into findings. The zero value is ready to use.
type Monitor struct {
	status   source.Status
	findings []Finding
}

// Examine returns the findings of the next dwell, the gravest first.
func (m *Monitor) Examine(e *Evidence) []Finding {
	m.findings = nil
	if e.Discarded > 0 {
		m.add(BadSamples, NoChannel, "%s left out for NaN, infinite or absurd samples; check the sample format and the sender",
			text.Count(e.Discarded, "snapshot"))
	}
	if e.Silent {
		m.add(NoData, NoChannel, "no training snapshot holds a sample other than zero; check the receiver and the sample format")
	}
	for _, channel := range e.Channels {
		if e.Dwell.Clipped>>channel&1 != 0 {
			m.add(Clipping, channel, "channel %d is clipping; lower the gain", channel)
		}
	}
	m.checkLoss(e.Status)
	m.checkLoading(e)
	return m.findings
}

func (m *Monitor) add(code Code, channel int, format string, args ...any) {
	m.findings = append(m.findings, Finding{code, channel, fmt.Sprintf(format, args...)})
}

func (m *Monitor) checkLoss(now source.Status) {
	if lost := now.LostUpstream - m.status.LostUpstream; lost > 0 {
		m.add(DataLoss, NoChannel, "%s lost before reaching beamtop; lower the sample rate or use a faster link", text.Count(lost, "frame"))
	}
	if lost := now.LostHere - m.status.LostHere; lost > 0 {
		m.add(DataLoss, NoChannel, "%s dropped because beamtop fell behind; run fewer filters or lower dwell.training", text.Count(lost, "dwell"))
	}
	m.status = now
}

// checkLoading relies on each step raising α by about the noise power when the training is clean.
func (m *Monitor) checkLoading(e *Evidence) {
	const telling = 5
	if steps := len(e.Alphas) - 1; steps > 0 && e.Alphas[steps]-e.Alphas[0] > telling*float64(steps)*e.Noise {
		m.add(TargetInTraining, NoChannel, "α grew %.0f dB: the wanted signal is probably in the training data",
			radar.DB(e.Alphas[steps]/e.Alphas[0]))
	}
}
