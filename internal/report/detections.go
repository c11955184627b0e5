package report

import (
	"fmt"
	"io"

	"beamtop/internal/engine"
	"beamtop/internal/text"
)

type detectionJSON struct {
	Cell             int     `json:"cell"`
	SNRDB            figure  `json:"snr_db"`
	OverBackgroundDB figure  `json:"over_background_db"`
	Doppler          *figure `json:"doppler_hz,omitempty"`
	Bin              *int    `json:"doppler_bin,omitempty"`
	// Filter is given only where it is not the dwell's detector_filter.
	Filter string `json:"filter,omitempty"`
}

func detectionsJSON(v *engine.RangeView) []detectionJSON {
	list := make([]detectionJSON, len(v.Detections))
	for i, d := range v.Detections {
		list[i] = detectionJSON{Cell: d.Cell, SNRDB: figure(d.SNRDB), OverBackgroundDB: figure(d.OverBackgroundDB)}
		if d.Filter != v.BankFilter {
			list[i].Filter = d.Filter
		}
		if doppler := figure(d.Doppler); doppler.known() {
			list[i].Doppler, list[i].Bin = &doppler, &d.Bin
		}
	}
	return list
}

// detectionsCSV is empty but in the row of the selected filter. It also returns the filter that made the detections.
func detectionsCSV(v *engine.RangeView, filter string) (detections, detector string) {
	if v == nil || v.Filter != filter {
		return "", ""
	}
	return csvJSON(detectionsJSON(v)), v.BankFilter
}

func describeDetector(out io.Writer, f *engine.Frame) {
	v, d := f.Range, f.Settings.Detection
	if v == nil {
		return
	}
	_, _ = fmt.Fprintf(out, "-- detections are by %s and the %s detector, at a false-alarm rate of %g\n-- it trains on %s\n",
		v.Filter, d.Method, d.PFA, v.Training)
	if v.BankFilter != v.Filter {
		_, _ = fmt.Fprintf(out, "-- off the look they are by %s: %s is too slow to steer to every bin\n", v.BankFilter, v.Filter)
	}
}

// tableDetections bounds the detections that a table lists for one dwell.
const tableDetections = 10

func writeDetections(out io.Writer, v *engine.RangeView) {
	if v == nil {
		return
	}
	say := func(format string, args ...any) { _, _ = fmt.Fprintf(out, "       "+format+"\n", args...) }
	if v.Failure != "" {
		say("some cells were not tested: %s", v.Failure)
	}
	if len(v.Detections) == 0 {
		say("no detections")
	}
	for _, d := range v.Detections[:min(len(v.Detections), tableDetections)] {
		doppler := ""
		if figure(d.Doppler).known() {
			doppler = fmt.Sprintf(", %s Hz, bin %d", text.Fixed(d.Doppler, 1), d.Bin)
		}
		by := ""
		if d.Filter != v.Filter {
			by = ", by " + d.Filter
		}
		say("cell %d: SNR %s dB, %s dB over its background%s%s", d.Cell, text.Fixed(d.SNRDB, 1), text.Fixed(d.OverBackgroundDB, 1), doppler, by)
	}
	if more := len(v.Detections) - tableDetections; more > 0 {
		say("and %d weaker; --format jsonl lists them all", more)
	}
}
