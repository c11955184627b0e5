package report

import (
	"encoding/json"
	"math"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/radar"
)

// figure is a number that is null when unknown.
type figure float64

func (x figure) known() bool { return !math.IsNaN(float64(x)) && !math.IsInf(float64(x), 0) }

func (x figure) MarshalJSON() ([]byte, error) {
	if !x.known() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(x))
}

type line struct {
	Schema           int                   `json:"schema"`
	Dwell            int                   `json:"dwell"`
	Time             time.Time             `json:"time"`
	Snapshots        int                   `json:"snapshots"`
	Training         int                   `json:"training"`
	Squelched        bool                  `json:"squelched,omitempty"`
	NoisePower       figure                `json:"noise_power"`
	NoiseEstimated   bool                  `json:"noise_estimated"`
	SINRKind         *radar.SINRKind       `json:"sinr_kind"`
	SINRReason       string                `json:"sinr_reason,omitempty"`
	OptimumDB        figure                `json:"optimum_db"`
	Peaks            []figure              `json:"peaks"`
	Signals          []signalJSON          `json:"signals"`
	Channels         []int                 `json:"channels,omitempty"`
	Health           []findingJSON         `json:"health"`
	Detections       []detectionJSON       `json:"detections,omitzero"`
	DetectorFilter   string                `json:"detector_filter,omitempty"`
	DetectionFailure string                `json:"detection_failure,omitempty"`
	Tracks           []trackJSON           `json:"tracks,omitzero"`
	Filters          map[string]filterJSON `json:"filters"`
}

type signalJSON struct {
	At      figure   `json:"at"`
	PowerDB figure   `json:"power_db"`
	Fit     figure   `json:"fit"`
	Aliases []figure `json:"aliases"`
}

type findingJSON struct {
	Code    health.Code `json:"code"`
	Channel *int        `json:"channel,omitempty"`
	Message string      `json:"message"`
}

type filterJSON struct {
	SINRDB               figure       `json:"sinr_db"`
	AtLeast              bool         `json:"sinr_at_least,omitempty"`
	Uncertain            string       `json:"sinr_uncertain,omitempty"`
	LossDB               figure       `json:"loss_db"`
	SuppressionDB        figure       `json:"suppression_db"`
	WhiteNoiseGainDB     figure       `json:"white_noise_gain_db"`
	ClutterAttenuationDB figure       `json:"clutter_attenuation_db"`
	ImprovementDB        figure       `json:"improvement_db"`
	VisibilityDB         figure       `json:"visibility_db"`
	AlphaTrace           []figure     `json:"alpha_trace"`
	ComputeMS            figure       `json:"compute_ms"`
	Route                string       `json:"route,omitempty"`
	RouteReason          string       `json:"route_reason,omitempty"`
	Failure              string       `json:"failure,omitempty"`
	Weights              *[][2]figure `json:"weights,omitempty"`
}

type jsonLines struct {
	out     *json.Encoder
	weights bool
}

func (j jsonLines) Finish() error { return nil }

func (j jsonLines) Write(f *engine.Frame) error {
	l := line{
		Schema: schemaVersion, Dwell: f.Dwell, Time: f.Time.UTC(), Snapshots: f.Snapshots, Training: f.Training, Squelched: f.Squelched,
		NoisePower: figure(f.Noise.Power), NoiseEstimated: f.NoiseEstimated, SINRReason: f.SINRReason,
		OptimumDB: figure(f.OptimumDB), Peaks: []figure{}, Signals: signalsJSON(f), Channels: f.WeightChannels(),
		Health: findingsJSON(f.Health), Filters: map[string]filterJSON{},
	}
	if f.SINRKind != radar.SINRUnknown {
		l.SINRKind = &f.SINRKind
	}
	if f.Range != nil {
		l.Detections, l.DetectorFilter, l.DetectionFailure = detectionsJSON(f.Range), f.Range.BankFilter, f.Range.Failure
		l.Tracks = tracksJSON(f.Range)
	}
	for _, peak := range f.Peaks {
		l.Peaks = append(l.Peaks, place(peak.At))
	}
	for i := range f.Filters {
		l.Filters[f.Filters[i].Name] = j.filter(&f.Filters[i])
	}
	return j.out.Encode(l)
}

// place drops the digits that are finer than the search for a peak.
func place(x float64) figure { return figure(math.Round(x*1e3)/1e3 + 0) }

func signalsJSON(f *engine.Frame) []signalJSON {
	list := make([]signalJSON, len(f.Signals))
	for i, s := range f.Signals {
		list[i] = signalJSON{At: place(s.At), PowerDB: figure(f.OverNoiseDB(s.Power)), Fit: figure(s.Fit), Aliases: []figure{}}
		for _, x := range s.Aliases {
			list[i].Aliases = append(list[i].Aliases, place(x))
		}
	}
	return list
}

func findingsJSON(findings []health.Finding) []findingJSON {
	list := make([]findingJSON, len(findings))
	for i, finding := range findings {
		list[i] = findingJSON{Code: finding.Code, Message: finding.Message}
		if finding.Channel != health.NoChannel {
			list[i].Channel = &finding.Channel
		}
	}
	return list
}

func (j jsonLines) filter(g *engine.Figures) filterJSON {
	out := filterJSON{
		SINRDB: figure(g.SINRDB), AtLeast: g.AtLeast, Uncertain: g.Uncertain, LossDB: figure(g.LossDB), SuppressionDB: figure(g.SuppressionDB),
		WhiteNoiseGainDB: figure(g.WhiteNoiseGainDB), ComputeMS: figure(milliseconds(g)), Failure: g.Failure,
		ClutterAttenuationDB: figure(g.ClutterAttenuationDB), ImprovementDB: figure(g.ImprovementDB), VisibilityDB: figure(g.VisibilityDB),
	}
	if g.Route != nil {
		out.Route, out.RouteReason = g.Route.Name(), g.Route.Why()
	}
	for _, alpha := range g.Alphas {
		out.AlphaTrace = append(out.AlphaTrace, figure(alpha))
	}
	if j.weights {
		out.Weights = new([][2]figure)
		for _, w := range g.Weights {
			*out.Weights = append(*out.Weights, [2]figure{figure(real(w)), figure(imag(w))})
		}
	}
	return out
}

func milliseconds(g *engine.Figures) float64 {
	if g.Weights == nil {
		return math.NaN()
	}
	return float64(g.Compute) / float64(time.Millisecond)
}
