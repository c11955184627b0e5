package engine

import (
	"math"
	"slices"
	"time"

	"beamtop/adapt"
	"beamtop/internal/health"
	"beamtop/presets"
	"beamtop/radar"
)

// Frame is everything learnt from one dwell. It is immutable. An unknown figure is NaN.
type Frame struct {
	// Dwell counts from 0.
	Dwell int
	Time  time.Time
	// Took is the time from samples to frame.
	Took     time.Duration
	Settings *presets.Settings
	Layout   presets.Layout
	// Folded reports that the raw dwell held the rows of a link, which were folded into pulses.
	Folded bool
	// SampleRate is that of the snapshots, and StreamCarrier the centre of the stream that they come from. The band is BandWidth
	// wide, at BandOffset from that centre. Each is in Hz, and is 0 if it is not known or there is no band.
	SampleRate, StreamCarrier, BandOffset, BandWidth float64
	// Snapshots counts the dwell's usable snapshots that passed the squelch, and Training those that trained.
	Snapshots, Training int
	// Squelched reports that too few passed to train on, so that the filters have kept their last weights.
	Squelched bool

	Noise radar.Noise
	// NoiseEstimated reports that neither a setting nor a scene gave the noise power.
	NoiseEstimated bool
	SINRKind       radar.SINRKind
	// SINRReason says why there is no SINR.
	SINRReason string
	OptimumDB  float64

	// Subspace is that of the whole dwell, and Signals its signals, strongest first. Peaks is their places and powers.
	Subspace radar.Subspace
	Signals  []radar.Signal
	Peaks    []radar.Peak
	// Interference holds the places on the axis that should be nulled: a
	// scene's true ones, or else every signal but the wanted one.
	Interference []float64

	Health []health.Finding
	// OffLook, if Found, is the signal that off-look-signal is about.
	OffLook adapt.OffLook
	// Channels describes each channel in use, in the order of the elements. It is nil in the time domain.
	Channels []health.Channel
	// Filters holds the running filters in the order of their hotkeys.
	Filters []Figures
	// SubBands is nil unless there are several, and rises in frequency. Filters then has
	// the figures of their joined output, and the weights and the loading of the centre one.
	SubBands []SubBand
	// Range is nil unless the dwell has range cells.
	Range *RangeView
	// Exploration is nil unless a viewer has asked for it.
	Exploration *Exploration
	// Spectra is nil unless a viewer has asked for them.
	Spectra *Spectra
}

// Figures is what one filter did with a dwell.
type Figures struct {
	Name string
	// Result has no weights if the filter failed; Failure then says why.
	adapt.Result
	Failure string

	SINRDB, LossDB, SuppressionDB, WhiteNoiseGainDB float64
	// ClutterAttenuationDB is the interference in one input value over that in the output, at equal
	// noise gain. ImprovementDB is the SINR out over the SINR in. VisibilityDB, the sub-clutter
	// visibility, is the improvement less the SINR that the detector's threshold asks for.
	ClutterAttenuationDB, ImprovementDB, VisibilityDB float64
	// AtLeast reports that the SINR is beyond what the held-out snapshots can show.
	AtLeast bool
	// Uncertain says why an estimated SINR cannot be trusted, or is "".
	Uncertain string
	// Compute is the time from snapshots to weights, the covariance included.
	Compute time.Duration
}

// Filter returns the figures of a filter, or nil if it is not running.
func (f *Frame) Filter(name string) *Figures {
	if i := slices.IndexFunc(f.Filters, func(g Figures) bool { return g.Name == name }); i >= 0 {
		return &f.Filters[i]
	}
	return nil
}

// Look returns the look's place on the axis.
func (f *Frame) Look() float64 { return f.Layout.Manifold.Coordinate(f.Settings.Look) }

// Scanner returns a new scanner through the look. Patterns are made through it
// on demand, so that they cost nothing when nobody is looking.
func (f *Frame) Scanner() *radar.Scanner { return radar.NewScanner(f.Layout.Manifold, f.Settings.Look) }

// Conventional returns the weights of the filter that does not adapt.
func (f *Frame) Conventional() []complex128 {
	return radar.Conventional(f.Layout.Manifold.Steer(nil, f.Settings.Look))
}

// WeightChannels returns the source's channel of each weight, or nil in the time domain, where weights belong to pulses.
func (f *Frame) WeightChannels() []int {
	elements := len(f.Layout.Manifold.Array())
	if elements == 0 {
		return nil
	}
	return slices.Repeat(f.Layout.Channels[:elements], f.Layout.Manifold.N()/elements)
}

// OverNoiseDB returns a power in dB over the noise.
func (f *Frame) OverNoiseDB(power float64) float64 { return radar.DB(power / f.Noise.Power) }

// LoadingDB returns the loading that made a filter's weights, in dB over the noise.
func (f *Frame) LoadingDB(g *Figures) float64 {
	if len(g.Alphas) == 0 {
		return math.NaN()
	}
	return f.OverNoiseDB(g.Alphas[len(g.Alphas)-1])
}
