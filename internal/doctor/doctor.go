// Package doctor examines a few dwells of a source, and says what is wrong with it.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/source"
)

const (
	examinedDwells = 5
	// calibrationTime allows for the calibration that a receiver makes as it starts.
	calibrationTime = 30 * time.Second
)

// krakenChecklist holds the usual causes of a silent KrakenSDR.
var krakenChecklist = []string{
	"Is the DAQ (Heimdall) running on that host?",
	"Is its Ethernet output on (out_data_iface_type = eth in daq_chain_config.ini)?",
	"Is this the IQ port, usually 5000? The control port above it sends no frames.",
	"Is the DoA app stopped? It takes the samples for itself.",
	"Is any other client connected? The DAQ serves one at a time.",
}

// Engine is the part of engine.Engine that an examination uses.
type Engine interface {
	Next(ctx context.Context) (*engine.Frame, error)
	Status() source.Status
}

// Options describes the source to examine.
type Options struct {
	// Source is its name.
	Source string
	Live   bool
	// Timeout is how long to listen to a live source. Extend adds the time that a healthy sender may need for its first dwell.
	Timeout time.Duration
	Extend  bool
}

// Diagnosis is what a few dwells of a source showed.
type Diagnosis struct {
	source string
	live   bool
	status source.Status
	dwells int
	// frame is the last one, or nil if none came.
	frame     *engine.Frame
	findings  []health.Finding
	checklist []string
}

// listening is how long a live source is examined.
type listening struct {
	timeout time.Duration
	// extends adds the time that a healthy sender may need for its first dwell, which is allowance.
	extends   bool
	allowance time.Duration
}

// allow takes the status of a source that has given no dwell yet. While the link is up the
// allowance never shrinks, since a calibration ends a moment before its first dwell comes.
func (l *listening) allow(status source.Status) {
	need := status.MaxSilence
	if status.Sync == source.Calibrating {
		need += calibrationTime
	}
	switch {
	case !l.extends:
	case status.State == source.Disconnected:
		l.allowance = need
	default:
		l.allowance = max(l.allowance, need)
	}
}

// Diagnose examines a few dwells. A source that gives none is a finding, not an error.
func Diagnose(ctx context.Context, e Engine, o Options) (*Diagnosis, error) {
	d := &Diagnosis{source: o.Source, live: o.Live}
	start := time.Now()
	switch err := d.examine(ctx, e, listening{timeout: o.Timeout, extends: o.Extend}); {
	case errors.Is(err, context.DeadlineExceeded):
		d.note(health.OfStatus(d.status))
		if d.frame == nil && len(d.findings) == 0 {
			d.noteNoData(whyNoDwell(d.status, time.Since(start)))
		}
	case errors.Is(err, io.EOF) && d.frame == nil:
		d.noteNoData("the source ended before one whole dwell; lower dwell.snapshots")
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	}
	if d.frame == nil && d.status.Bytes == 0 && strings.HasPrefix(strings.ToLower(o.Source), "kraken://") {
		d.checklist = krakenChecklist
	}
	return d, nil
}

// examine takes a few dwells. The error is context.DeadlineExceeded if a live source runs out of time.
func (d *Diagnosis) examine(ctx context.Context, e Engine, l listening) error {
	for start := time.Now(); d.dwells < examinedDwells; {
		poll, cancel := ctx, func() {}
		if d.live {
			poll, cancel = context.WithTimeout(ctx, engine.PollInterval)
		}
		frame, err := e.Next(poll)
		cancel()
		d.status = e.Status()
		if d.dwells == 0 {
			l.allow(d.status)
		}
		switch {
		case err == nil:
			l.allowance = min(l.allowance, time.Since(start)) // only what the first dwell needed is kept
			d.frame, d.dwells = frame, d.dwells+1
			d.note(frame.Health)
		case !errors.Is(err, context.DeadlineExceeded), time.Since(start) >= l.timeout+l.allowance:
			return err
		}
	}
	return nil
}

// whyNoDwell explains a link that is in order, and yet gave no dwell in some time.
func whyNoDwell(status source.Status, waited time.Duration) string {
	what := fmt.Sprintf("data is arriving, but no whole dwell came in %v", waited.Round(engine.PollInterval))
	switch {
	case status.Sync == source.Calibrating:
		return what + ": " + status.Detail + "; raise --timeout, and restart the receiver if this lasts for minutes"
	case status.Detail != "":
		what += ": " + status.Detail
	}
	return what + "; raise --timeout or lower dwell.snapshots"
}

// note adds findings, in place of earlier ones of the same code and channel.
func (d *Diagnosis) note(findings []health.Finding) {
	d.findings = append(slices.DeleteFunc(d.findings, func(old health.Finding) bool {
		return slices.ContainsFunc(findings, func(f health.Finding) bool { return f.Code == old.Code && f.Channel == old.Channel })
	}), findings...)
	health.Sort(d.findings)
}

func (d *Diagnosis) noteNoData(message string) {
	d.note([]health.Finding{{Code: health.NoData, Channel: health.NoChannel, Message: message}})
}

// Faults counts the findings that are more than advice.
func (d *Diagnosis) Faults() (count int) {
	for _, finding := range d.findings {
		if finding.Code.IsFault() {
			count++
		}
	}
	return count
}
