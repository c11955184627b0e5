package report

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"beamtop/internal/engine"
	"beamtop/internal/text"
	"beamtop/radar"
)

// table writes a row for each dwell, then a summary.
type table struct {
	out     io.Writer
	weights bool
	// kind is the kind of SINR that the last heading named.
	kind radar.SINRKind
	// doubts holds the reasons for an uncertain SINR that have been given.
	doubts  []string
	summary summary
}

const filterColumn = 13

// columns returns the filters that a dwell's row shows: all, or the selected one if there are too many to read.
func columns(f *engine.Frame) []engine.Figures {
	const maxColumns = 5
	if len(f.Filters) <= maxColumns {
		return f.Filters
	}
	i := max(slices.IndexFunc(f.Filters, func(g engine.Figures) bool { return g.Name == f.Settings.Filters[0] }), 0)
	return f.Filters[i : i+1]
}

func (t *table) Write(f *engine.Frame) error {
	var b bytes.Buffer
	if t.summary.dwells == 0 {
		writeHeading(&b, f)
		describeDetector(&b, f)
	}
	if t.summary.dwells == 0 || f.SINRKind != t.kind {
		t.kind = f.SINRKind
		fmt.Fprintf(&b, "%s\n", describeSINR(f))
	}
	for _, g := range columns(f) {
		if g.Uncertain != "" && !slices.Contains(t.doubts, g.Uncertain) {
			t.doubts = append(t.doubts, g.Uncertain)
			fmt.Fprintf(&b, "-- ? marks an uncertain SINR: %s\n", g.Uncertain)
		}
	}
	t.summary.add(f)
	peak := math.NaN()
	if len(f.Peaks) > 0 {
		peak = f.Peaks[0].At
	}
	fmt.Fprintf(&b, "%6d %8s %6s", f.Dwell, text.Fixed(peak, 1), text.Fixed(radar.DB(f.Noise.Power), 1))
	for _, g := range columns(f) {
		fmt.Fprintf(&b, " %6s %6s", mark(g.AtLeast, g.Uncertain != "")+text.Fixed(g.SINRDB, 1), text.Fixed(g.SuppressionDB, 1))
	}
	fmt.Fprintln(&b, strings.TrimRight("  "+strings.Join(codes(f.Health), " "), " "))
	writeDetections(&b, f.Range)
	if channels := f.WeightChannels(); t.weights && channels != nil {
		fmt.Fprintf(&b, "       channel of each weight: %d\n", channels)
	}
	for i := 0; t.weights && i < len(f.Filters); i++ {
		fmt.Fprintf(&b, "       %s weights: %.6g\n", f.Filters[i].Name, f.Filters[i].Weights)
	}
	_, err := t.out.Write(b.Bytes())
	return err
}

// mark returns what goes before a SINR that is only a lower bound, or uncertain.
func mark(atLeast, uncertain bool) string {
	switch {
	case uncertain:
		return "?"
	case atLeast:
		return ">"
	}
	return ""
}

func writeHeading(b *bytes.Buffer, f *engine.Frame) {
	unit := "deg"
	if f.Layout.Manifold.Domain() != radar.Space {
		unit = "Hz"
	}
	fmt.Fprintf(b, "%s domain, N %d, M %d, %d held out, look %.6g %s; SINR, suppression and noise in dB\n\n%22s",
		f.Settings.Domain, f.Layout.Manifold.N(), f.Training, f.Snapshots-f.Training, f.Look(), unit, "")
	for _, g := range columns(f) {
		fmt.Fprintf(b, " %*.*s", filterColumn, filterColumn, g.Name)
	}
	if others := len(f.Filters) - len(columns(f)); others > 0 {
		fmt.Fprintf(b, "  (the other %d are in the summary)", others)
	}
	fmt.Fprintf(b, "\n%6s %8s %6s%s\n", "dwell", "peak "+unit, "noise", strings.Repeat("   SINR   supp", len(columns(f))))
}

func describeSINR(f *engine.Frame) string {
	switch f.SINRKind {
	case radar.SINRTrue:
		return "-- SINR is true: it comes from the scene"
	case radar.SINRMeasured:
		return "-- SINR is estimated for the signal in the beam"
	case radar.SINRReference:
		return fmt.Sprintf("-- the beam holds no signal: SINR is estimated for a target of SNR %g dB", f.Settings.ReferenceSNRDB)
	default:
		return "-- no SINR: " + f.SINRReason
	}
}

func (t *table) Finish() error {
	if t.summary.dwells == 0 {
		return nil
	}
	_, err := io.WriteString(t.out, t.summary.String())
	return err
}
