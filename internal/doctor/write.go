package doctor

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"beamtop/internal/health"
	"beamtop/internal/text"
	"beamtop/presets"
	"beamtop/source"
)

var (
	stateWords = map[source.State]string{source.Running: "running", source.Waiting: "waiting", source.Disconnected: "disconnected"}
	syncWords  = map[source.Sync]string{
		source.SyncUnknown: "unreported", source.Synced: "synced", source.Calibrating: "calibrating", source.Unsynced: "unsynced",
	}
)

// WriteText writes the diagnosis for a person.
func (d *Diagnosis) WriteText(out io.Writer) error {
	var b strings.Builder
	line := func(format string, args ...any) { b.WriteString(text.Printable(fmt.Sprintf(format, args...)) + "\n") }
	line("Source   %s: %s examined", d.source, text.Count(d.dwells, "dwell"))
	if d.live {
		s := d.status
		line("Link     %s, sync %s, %s received", stateWords[s.State], syncWords[s.Sync], text.Count(s.Bytes, "byte"))
		line("Losses   %s on the way, %s here", text.Count(s.LostUpstream, s.Numbered()), text.Count(s.LostHere, "dwell"))
	}
	if d.frame != nil {
		d.describeFrame(line)
	}
	line("")
	for _, finding := range d.findings {
		line("%s %s: %s", map[bool]string{true: "FAULT ", false: "advice"}[finding.Code.IsFault()], finding.Code, finding.Message)
	}
	if d.checklist != nil {
		line("")
		line("The usual causes of a silent KrakenSDR:")
	}
	for _, item := range d.checklist {
		line("  - %s", item)
	}
	switch {
	case d.Faults() > 0:
	case len(d.findings) > 0:
		line("No fault found in the array or the link, but heed the advice above.")
	default:
		line("No fault found.")
	}
	_, err := io.WriteString(out, b.String())
	return err
}

func (d *Diagnosis) describeFrame(line func(string, ...any)) {
	const maxShown = 16
	f := d.frame
	line("Dwell    %s of %d values, %d training", text.Count(f.Snapshots, "snapshot"), f.Layout.Manifold.N(), f.Training)
	if f.Layout.Carrier > 0 {
		line("Carrier  %s", presets.FormatHertz(f.Layout.Carrier))
	}
	if len(f.Layout.Assumed) > 0 {
		line("Assuming %s", strings.Join(f.Layout.Assumed, " and "))
	}
	const row = "%7v %9s %7s %10s %10s %10s %8s"
	if len(f.Channels) > 0 {
		line("")
		line(row, "channel", "level dB", "DC dB", "clipped %", "coherence", "phase deg", "gain dB")
	}
	for _, c := range f.Channels {
		line(row, c.Index, text.Fixed(c.LevelDB, 1), text.Fixed(c.DCDB, 0), text.Fixed(100*c.Clipped, 1),
			text.Fixed(c.Coherence, 2), text.Fixed(c.Phase, 0), text.Fixed(c.GainDB, 1))
	}
	var values []string
	for _, value := range f.Subspace.Values[:min(len(f.Subspace.Values), maxShown)] {
		values = append(values, text.Fixed(f.OverNoiseDB(value), 0))
	}
	if more := len(f.Subspace.Values) - maxShown; more > 0 {
		values = append(values, fmt.Sprintf("and %d more", more))
	}
	if len(values) > 0 {
		line("")
		line("Eigenvalues, dB over the %snoise (%d above it):", map[bool]string{true: "estimated "}[f.NoiseEstimated], f.Subspace.Vectors.Len())
		line("  %s", strings.Join(values, " "))
	}
}

// orNull returns a figure for JSON, which has no NaN or infinity.
func orNull(x float64) any {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return x
}

// WriteJSON writes the diagnosis as one line of JSON.
func (d *Diagnosis) WriteJSON(out io.Writer) error {
	type object = map[string]any
	findings, channels, eigenvalues := []object{}, []object{}, []any{}
	for _, f := range d.findings {
		finding := object{"code": f.Code, "fault": f.Code.IsFault(), "channel": nil, "message": f.Message}
		if f.Channel != health.NoChannel {
			finding["channel"] = f.Channel
		}
		findings = append(findings, finding)
	}
	if d.frame != nil {
		for _, c := range d.frame.Channels {
			channels = append(channels, object{
				"channel": c.Index, "level_db": orNull(c.LevelDB), "dc_db": orNull(c.DCDB), "clipped": orNull(c.Clipped),
				"coherence": orNull(c.Coherence), "phase_deg": orNull(c.Phase), "gain_db": orNull(c.GainDB),
			})
		}
		for _, value := range d.frame.Subspace.Values {
			eigenvalues = append(eigenvalues, orNull(d.frame.OverNoiseDB(value)))
		}
	}
	s := d.status
	return json.NewEncoder(out).Encode(object{
		"schema": 1, "source": d.source, "healthy": d.Faults() == 0, "dwells": d.dwells,
		"link": object{
			"state": stateWords[s.State], "sync": syncWords[s.Sync], "detail": s.Detail,
			"bytes": s.Bytes, "lost_upstream": s.LostUpstream, "lost_here": s.LostHere,
		},
		"channels": channels, "eigenvalues_db": eigenvalues, "health": findings, "checklist": append([]string{}, d.checklist...),
	})
}
