package report

import (
	"encoding/csv"
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/radar"
)

// csvRows writes a row for each filter in each dwell. No cell holds text from a
// source, so none can become a spreadsheet formula.
type csvRows struct {
	out     *csv.Writer
	weights bool
	started bool
}

type csvCell struct{ column, value string }

func (c *csvRows) Finish() error { return nil }

func (c *csvRows) Write(f *engine.Frame) error {
	var rows [][]string
	for i := range f.Filters {
		var header, row []string
		for _, cell := range c.cells(f, &f.Filters[i]) {
			header, row = append(header, cell.column), append(row, cell.value)
		}
		if !c.started {
			rows, c.started = append(rows, header), true
		}
		rows = append(rows, row)
	}
	return c.out.WriteAll(rows)
}

func (c *csvRows) cells(f *engine.Frame, g *engine.Figures) []csvCell {
	alpha, strongest := "", ""
	if len(g.Alphas) > 0 {
		alpha = csvNumber(g.Alphas[len(g.Alphas)-1])
	}
	if len(f.Peaks) > 0 {
		strongest = csvNumber(float64(place(f.Peaks[0].At)))
	}
	detections, detector := detectionsCSV(f.Range, g.Name)
	cells := []csvCell{
		{"schema", strconv.Itoa(schemaVersion)},
		{"dwell", strconv.Itoa(f.Dwell)},
		{"time", f.Time.UTC().Format(time.RFC3339Nano)},
		{"filter", g.Name},
		{"sinr_kind", string(f.SINRKind)},
		{"sinr_db", csvNumber(g.SINRDB)},
		{"sinr_at_least", strconv.FormatBool(g.AtLeast)},
		{"optimum_db", csvNumber(f.OptimumDB)},
		{"loss_db", csvNumber(g.LossDB)},
		{"suppression_db", csvNumber(g.SuppressionDB)},
		{"white_noise_gain_db", csvNumber(g.WhiteNoiseGainDB)},
		{"alpha", alpha},
		{"alpha_trace", csvList(g.Alphas, csvNumber)},
		{"compute_ms", csvNumber(milliseconds(g))},
		{"noise_power", csvNumber(f.Noise.Power)},
		{"peak", strongest},
		{"peaks", csvList(f.Peaks, func(p radar.Peak) string { return csvNumber(float64(place(p.At))) })},
		{"health", strings.Join(codes(f.Health), " ")},
		{"clutter_attenuation_db", csvNumber(g.ClutterAttenuationDB)},
		{"improvement_db", csvNumber(g.ImprovementDB)},
		{"visibility_db", csvNumber(g.VisibilityDB)},
		{"detections", detections},
	}
	if c.weights {
		cells = append(cells, csvCell{"weights", csvList(g.Weights, func(w complex128) string {
			return "[" + csvNumber(real(w)) + "," + csvNumber(imag(w)) + "]"
		})})
	}
	// Newer columns follow the weights, so that every older one keeps its place.
	return append(cells,
		csvCell{"sinr_uncertain", g.Uncertain},
		csvCell{"signals", csvJSON(signalsJSON(f))},
		csvCell{"channels", csvList(f.WeightChannels(), strconv.Itoa)},
		csvCell{"detector_filter", detector},
		csvCell{"tracks", tracksCSV(f.Range, g.Name)},
	)
}

func csvJSON[T any](items []T) string {
	list, _ := json.Marshal(items) // a figure always has a JSON form
	return string(list)
}

func csvNumber(x float64) string {
	if !figure(x).known() {
		return ""
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// csvList writes a JSON array. The bracket also keeps a leading minus sign from starting a formula.
func csvList[T any](items []T, format func(T) string) string {
	if len(items) == 0 {
		return ""
	}
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = format(item)
	}
	return "[" + strings.Join(parts, ",") + "]"
}

// codes returns the code of each finding, with its channel after a colon.
func codes(findings []health.Finding) []string {
	list := make([]string, len(findings))
	for i, finding := range findings {
		list[i] = string(finding.Code)
		if finding.Channel != health.NoChannel {
			list[i] += ":" + strconv.Itoa(finding.Channel)
		}
	}
	return list
}
