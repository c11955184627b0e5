// Package render writes the result of a study as terminal charts, data or a picture.
package render

import (
	"fmt"
	"io"
	"math"
	"strings"

	"beamtop/internal/study"
	"beamtop/internal/text"
)

// Formats names the formats. The first is the default, and the others are also file extensions.
func Formats() []string { return []string{"text", "csv", "json", "png", "svg"} }

// Terminal describes where text goes.
type Terminal struct {
	Columns int
	Colour  bool
}

// Write writes a result in one of Formats.
func Write(w io.Writer, r *study.Result, format string, terminal Terminal) error {
	switch format {
	case "csv":
		return writeCSV(w, r)
	case "json":
		return writeJSON(w, r)
	case "png", "svg":
		return writePicture(w, r, format)
	}
	_, err := io.WriteString(w, terminal.page(r))
	return err
}

func heading(r *study.Result) string {
	if r.Trials == 0 {
		return r.Title + " (95% intervals)"
	}
	return fmt.Sprintf("%s (%s, seed %d, 95%% intervals)", r.Title, text.Count(r.Trials, "trial"), r.Seed)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// short writes a place on an axis.
func short(x float64) string { return strings.Replace(fmt.Sprintf("%.6g", x), "e+0", "e", 1) }

// bounds returns the ends of a panel's y axis: whole numbers that differ.
func bounds(p *study.Panel) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, s := range p.Series {
		for _, point := range s.Points {
			if finite(point.Value) {
				low, high = min(low, point.Value), max(high, point.Value)
			}
		}
	}
	if low > high {
		return 0, 1
	}
	if p.Range > 0 {
		low = max(low, high-p.Range)
	}
	return math.Floor(low), math.Floor(high) + 1
}
