package engine

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/presets"
	"beamtop/radar"
)

// PowerSpectrum is power against frequency. It is immutable.
type PowerSpectrum struct {
	// First is the first bin's offset from the stream's centre, and Step the distance between bins.
	// Both are in Hz, or are shares of the sample rate if that is not known.
	First, Step float64
	DB          []float64
}

// Last returns the offset of the last bin.
func (s PowerSpectrum) Last() float64 { return s.First + s.Step*float64(len(s.DB)-1) }

// Columns returns the highest level in each column of a window, so that no narrow signal is lost. It is NaN outside the spectrum.
func (s PowerSpectrum) Columns(w radar.Window) []float64 { return s.reduce(w, slices.Max) }

// Means is Columns with the mean of each column's levels in dB, and not the highest.
func (s PowerSpectrum) Means(w radar.Window) []float64 {
	return s.reduce(w, func(levels []float64) float64 { return stat.Mean(levels, nil) })
}

func (s PowerSpectrum) reduce(w radar.Window, combine func(levels []float64) float64) []float64 {
	levels, width := make([]float64, w.Count), (w.High-w.Low)/float64(max(w.Count-1, 1))
	for i := range levels {
		bin := func(side float64) float64 { return (w.Low + (float64(i)+side)*width - s.First) / s.Step }
		from, to := math.Ceil(bin(-0.5)), math.Floor(bin(0.5))
		if from > to {
			from, to = math.Round(bin(0)), math.Round(bin(0))
		}
		levels[i] = math.NaN()
		if from, to = max(from, 0), min(to, float64(len(s.DB)-1)); from <= to {
			levels[i] = combine(s.DB[int(from) : int(to)+1])
		}
	}
	return levels
}

// inDB converts powers in place, over a reference.
func inDB(powers []float64, reference float64) []float64 {
	const minRatio = 1e-30
	for k, power := range powers {
		powers[k] = radar.DB(max(power/reference, minRatio))
	}
	return powers
}

// BeamSpectra is a dwell's spectrum on both sides of the filters, in dB of the data's own units.
type BeamSpectra struct {
	// Before is the mean over the elements, and After holds the output of each filter that has weights.
	Before PowerSpectrum
	After  map[string]PowerSpectrum
}

// Spectra is what a dwell holds against frequency. It is immutable.
type Spectra struct {
	// Band is nil if the stream cannot be scanned, and NoBand then says why. Beam and NoBeam are alike.
	Band           *BandScan
	Beam           *BeamSpectra
	NoBand, NoBeam string
}

// analyser makes the spectra.
type analyser struct {
	scanner bandScanner
	welch   dsp.Welch
	// last was made at a time, with settings.
	last     *Spectra
	at       time.Time
	settings *presets.Settings
}

// spectraInterval spares a source that runs in real time, whose dwells may come far faster than anybody can read.
const spectraInterval = 150 * time.Millisecond

// spectra returns those of a dwell that p has just made into f, or in real time some recent ones.
func (a *analyser) spectra(f *Frame, d *presets.Dwell, p *processor, inRealTime bool) *Spectra {
	if f.Layout.Manifold.Domain() != radar.Space || d.Report.Received.Cells != nil {
		const why = "a spectrum needs an array's samples in the order of time, and these are pulses or range cells"
		return &Spectra{NoBand: why, NoBeam: why}
	}
	samples := a.scanner.gather(d.Report.Wide, &d.Report)
	if inRealTime && f.Settings == a.settings && time.Since(a.at) < spectraInterval {
		return a.last
	}
	s := new(Spectra)
	s.Band, s.NoBand = a.scanner.scan(f, d, samples)
	s.Beam, s.NoBeam = a.beam(f, d, &p.subBands)
	a.last, a.at, a.settings = s, time.Now(), f.Settings
	return s
}

const (
	dwellTooShort = "the dwell is too short for a spectrum; give --snapshots 4096 or more, or press t and set dwell.snapshots"
	dwellSpoilt   = "the dwell has no stretch of sound samples to take a spectrum from"
)

func (a *analyser) beam(f *Frame, d *presets.Dwell, subBands *subBands) (*BeamSpectra, string) {
	const maxBins, maxValues = 256, 1 << 17
	rate := cmp.Or(d.SampleRate, 1)
	var first, step float64
	var before []float64
	var after func(filter int) []float64
	switch count := len(f.SubBands); {
	case count > 0:
		first, step, before = f.SubBands[0].Offset, 1/float64(count), make([]float64, count)
		for k := range before {
			x := subBands.snapshots(k).Data
			before[k] = cmat.Energy(x) / float64(max(len(x), 1))
		}
		after = func(filter int) []float64 {
			powers := make([]float64, count)
			for k, band := range f.SubBands {
				powers[k] = math.NaN()
				if w := band.Filters[filter].Weights; w != nil {
					powers[k] = subBands.snapshots(k).OutputPower(w)
				}
			}
			return powers
		}
	case f.Settings.SubBands > 0:
		return nil, f.SINRReason
	case d.Len() < dsp.MinWelchSnapshots:
		return nil, dwellTooShort
	default:
		w := &a.welch
		w.Transform(d.Data, d.N, d.N, maxBins, maxValues)
		if w.Segments == 0 {
			return nil, dwellSpoilt
		}
		first, step, before = -0.5, 1/float64(w.Bins), w.Power(0, w.Bins)
		after = func(filter int) []float64 { return w.OutputPower(f.Filters[filter].Weights, 0, w.Bins) }
	}
	spectrum := func(powers []float64) PowerSpectrum {
		return PowerSpectrum{d.Report.BandOffset + first*rate, step * rate, inDB(powers, 1)}
	}
	s := &BeamSpectra{Before: spectrum(before), After: map[string]PowerSpectrum{}}
	for i, g := range f.Filters {
		if g.Weights != nil {
			s.After[g.Name] = spectrum(after(i))
		}
	}
	return s, ""
}

// Analyse makes frames carry Spectra, until every caller has released them.
func (l *Loop) Analyse() (release func()) { return l.request(&l.engine.analysts) }

// AnalyseNext is Analyse for a viewer that may change nothing: a dwell that is held is not run again.
func (l *Loop) AnalyseNext() (release func()) {
	l.engine.analysts.Add(1)
	return func() { l.engine.analysts.Add(-1) }
}
