// Package report writes frames as a table, as JSON lines or as CSV.
package report

import (
	"encoding/csv"
	"encoding/json"
	"io"

	"beamtop/internal/engine"
)

// schemaVersion is the version of the JSON and CSV layouts.
const schemaVersion = 1

// Writer writes one run. Each frame reaches the underlying writer whole, before Write returns.
type Writer interface {
	Write(f *engine.Frame) error
	// Finish writes whatever follows the last frame.
	Finish() error
}

// Formats returns the names that New takes, the default first.
func Formats() []string { return []string{"table", "jsonl", "csv"} }

// New returns the writer of a format, or nil if there is no such format. weights adds each filter's weights.
func New(format string, w io.Writer, weights bool) Writer {
	switch format {
	case "table":
		return &table{out: w, weights: weights}
	case "jsonl":
		return jsonLines{json.NewEncoder(w), weights}
	case "csv":
		return &csvRows{out: csv.NewWriter(w), weights: weights}
	}
	return nil
}
