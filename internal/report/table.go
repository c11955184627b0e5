package report

import (
	"bytes"
	"fmt"
	"io"
	"math"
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
	kind    radar.SINRKind
	summary summary
}

const filterColumn = 13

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
	t.summary.add(f)
	peak := math.NaN()
	if len(f.Peaks) > 0 {
		peak = f.Peaks[0].At
	}
	fmt.Fprintf(&b, "%6d %8s %6s", f.Dwell, text.Fixed(peak, 1), text.Fixed(radar.DB(f.Noise.Power), 1))
	for i := range f.Filters {
		g := &f.Filters[i]
		fmt.Fprintf(&b, " %6s %6s", atLeast(g.AtLeast)+text.Fixed(g.SINRDB, 1), text.Fixed(g.SuppressionDB, 1))
	}
	fmt.Fprintln(&b, strings.TrimRight("  "+strings.Join(codes(f.Health), " "), " "))
	writeDetections(&b, f.Range)
	for i := 0; t.weights && i < len(f.Filters); i++ {
		fmt.Fprintf(&b, "       %s weights: %.6g\n", f.Filters[i].Name, f.Filters[i].Weights)
	}
	_, err := t.out.Write(b.Bytes())
	return err
}

func atLeast(is bool) string {
	if is {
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
	for i := range f.Filters {
		fmt.Fprintf(b, " %*s", filterColumn, f.Filters[i].Name)
	}
	fmt.Fprintf(b, "\n%6s %8s %6s%s\n", "dwell", "peak "+unit, "noise", strings.Repeat("   SINR   supp", len(f.Filters)))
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
