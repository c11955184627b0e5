package engine

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"beamtop/radar"
)

// The figures in this file are worked out from a frame on demand, so they cost nothing when nobody is looking.

// NoiseDB returns the noise power in dB.
func (f *Frame) NoiseDB() float64 { return radar.DB(f.Noise.Power) }

// EigenvalueDB returns an eigenvalue, counted from the largest, in dB over the noise. One that rounding made negative is −∞.
func (f *Frame) EigenvalueDB(i int) float64 { return f.OverNoiseDB(math.Max(f.Subspace.Values[i], 0)) }

// DefaultDamping returns the damping that quad-lms uses when none is set: √N.
func (f *Frame) DefaultDamping() float64 { return math.Sqrt(float64(f.Layout.Manifold.N())) }

// RelativeWeights returns each of a filter's weights over the conventional filter's,
// which takes out the steering: its size in dB, and its phase in degrees.
func (f *Frame) RelativeWeights(g *Figures) (sizeDB, phase []float64) {
	for i, conventional := range f.Conventional() {
		ratio := g.Weights[i] / conventional
		sizeDB = append(sizeDB, 20*math.Log10(cmplx.Abs(ratio)))
		phase = append(phase, cmplx.Phase(ratio)*180/math.Pi)
	}
	return sizeDB, phase
}

// Steered returns the place on the axis that is a distance from a look, in degrees or Hz.
// It goes round an axis that wraps, and stops at the end of one that does not.
func (f *Frame) Steered(look radar.Direction, distance float64) float64 {
	m := f.Layout.Manifold
	low, high := m.Span()
	x := m.Coordinate(look) + distance
	if m.Wraps() {
		x = math.Remainder(x, high-low)
	}
	return min(max(x, low), high)
}

// PastLook returns the place that is a share of the axis past the look, going round at its end.
func (f *Frame) PastLook(share float64) float64 {
	low, high := f.Layout.Manifold.Span()
	return math.Remainder(f.Look()+(high-low)*share, high-low)
}

// NextPeak returns the place of the first peak that is over 0.5% of the axis past a look,
// or else of the first on the axis. The frame must have a peak.
func (f *Frame) NextPeak(look radar.Direction) float64 {
	var places []float64
	for _, peak := range f.Peaks {
		places = append(places, peak.At)
	}
	slices.Sort(places)
	low, high := f.Layout.Manifold.Span()
	from := f.Layout.Manifold.Coordinate(look) + (high-low)/200
	return places[max(slices.IndexFunc(places, func(x float64) bool { return x > from }), 0)]
}

// InputBelowPeak returns the input's Capon spectrum, in dB relative to its highest column.
func (f *Frame) InputBelowPeak(scanner *radar.Scanner, window radar.Window) []float64 {
	levels, peak := scanner.Spectrum(radar.Capon, f.Subspace, f.Peaks, window), math.Inf(-1)
	for _, level := range levels {
		if level > peak && !math.IsInf(level, 1) {
			peak = level
		}
	}
	for i := range levels {
		levels[i] -= peak
	}
	return levels
}

// NearestRow returns the row of Map whose Doppler is nearest to one in Hz.
func (v *RangeView) NearestRow(doppler float64) int {
	best := 0
	for k := range v.Dopplers {
		if math.Abs(v.Dopplers[k]-doppler) < math.Abs(v.Dopplers[best]-doppler) {
			best = k
		}
	}
	return best
}

// InSubBand returns the frame with the manifold, the weights and the loading of one sub-band. Its figures stay those of the joined output.
func (f *Frame) InSubBand(k int) *Frame {
	part, band := *f, &f.SubBands[k]
	part.Layout.Manifold, part.Filters = band.Manifold, slices.Clone(f.Filters)
	for i := range part.Filters {
		part.Filters[i].Result, part.Filters[i].Failure = band.Filters[i].Result, band.Filters[i].Failure
	}
	return &part
}

// SubBandOffset returns the centre of a sub-band, from the stream's: in Hz, or as a share of the sample rate if that is not known.
func (f *Frame) SubBandOffset(k int) float64 {
	return f.BandOffset + f.SubBands[k].Offset*cmp.Or(f.SampleRate, 1)
}

// SubBandSuppression returns a filter's suppression in each sub-band of a frame that has them.
func (f *Frame) SubBandSuppression(filter string) PowerSpectrum {
	s := PowerSpectrum{First: f.SubBandOffset(0), Step: f.SubBandOffset(1) - f.SubBandOffset(0)}
	i := slices.IndexFunc(f.Filters, func(g Figures) bool { return g.Name == filter })
	for _, band := range f.SubBands {
		s.DB = append(s.DB, band.Filters[i].SuppressionDB)
	}
	return s
}
