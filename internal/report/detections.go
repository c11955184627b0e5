package report

import (
	"fmt"
	"io"
	"math"

	"beamtop/internal/engine"
	"beamtop/internal/text"
	"beamtop/radar/track"
)

type detectionJSON struct {
	Cell             int     `json:"cell"`
	SNRDB            figure  `json:"snr_db"`
	OverBackgroundDB figure  `json:"over_background_db"`
	Doppler          *figure `json:"doppler_hz,omitempty"`
	Bin              *int    `json:"doppler_bin,omitempty"`
	// pointJSON is between the cells and the bins.
	pointJSON
	// Filter is given only where it is not the dwell's detector_filter.
	Filter string `json:"filter,omitempty"`
}

type pointJSON struct {
	Range   figure `json:"range_m"`
	Speed   figure `json:"speed_mps"`
	Azimuth figure `json:"azimuth_deg"`
}

func pointOf(p track.Point) pointJSON {
	return pointJSON{figure(p.Range), figure(p.Speed), place(p.Azimuth)}
}

type trackJSON struct {
	ID int `json:"id"`
	pointJSON
	Missed int `json:"missed"`
}

// tracksJSON is nil if there is no tracking.
func tracksJSON(v *engine.RangeView) []trackJSON {
	if v == nil || v.Tracks == nil {
		return nil
	}
	list := make([]trackJSON, len(v.Tracks))
	for i, t := range v.Tracks {
		list[i] = trackJSON{t.ID, pointOf(t.Point), t.Missed}
	}
	return list
}

// tracksCSV is empty but in the row of the selected filter.
func tracksCSV(v *engine.RangeView, filter string) string {
	if tracks := tracksJSON(v); tracks != nil && v.Filter == filter {
		return csvJSON(tracks)
	}
	return ""
}

// describePoint words what is known of a place, after a comma.
func describePoint(p track.Point) (words string) {
	for _, part := range []struct {
		value    float64
		decimals int
		unit     string
	}{{p.Range, 2, " m"}, {p.Speed, 2, " m/s"}, {p.Azimuth, 1, "°"}} {
		if figure(part.value).known() {
			words += ", " + text.Fixed(part.value, part.decimals) + part.unit
		}
	}
	return words
}

func detectionsJSON(v *engine.RangeView) []detectionJSON {
	list := make([]detectionJSON, len(v.Detections))
	for i, d := range v.Detections {
		list[i] = detectionJSON{Cell: d.Cell, SNRDB: figure(d.SNRDB), OverBackgroundDB: figure(d.OverBackgroundDB), pointJSON: pointOf(d.Point)}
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
	if figure(v.MetresPerCell).known() {
		_, _ = fmt.Fprintf(out, "-- a cell is %.4g m\n", v.MetresPerCell)
	}
	if speed := math.Abs(v.SpeedPerHertz); figure(speed).known() {
		_, _ = fmt.Fprintf(out, "-- speeds reach ±%.4g m/s in steps of %.4g, and the first blind speed is %.4g m/s\n",
			speed*v.BlindDoppler/2, speed*v.Resolution, speed*v.BlindDoppler)
	} else if figure(v.BlindDoppler).known() {
		_, _ = fmt.Fprintf(out, "-- the first blind Doppler is %.6g Hz\n", v.BlindDoppler)
	}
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
		say("cell %d: SNR %s dB, %s dB over its background%s%s%s", d.Cell, text.Fixed(d.SNRDB, 1), text.Fixed(d.OverBackgroundDB, 1), doppler, describePoint(d.Point), by)
	}
	if more := len(v.Detections) - tableDetections; more > 0 {
		say("and %d weaker; --format jsonl lists them all", more)
	}
	for _, t := range v.Tracks {
		coasting := ""
		if t.Missed > 0 {
			coasting = ", not seen for " + text.Count(t.Missed, "dwell")
		}
		say("track %d:%s%s", t.ID, describePoint(t.Point)[1:], coasting)
	}
}
