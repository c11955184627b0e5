package engine

import (
	"cmp"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/stage"
)

// BandScan is what the whole stream holds, before any band is cut from it. It is immutable.
type BandScan struct {
	// PowerSpectrum is the mean over the elements, in dB over the estimated noise. Of real samples it has the upper half.
	PowerSpectrum
	// Low and High are the ends of the stream, in Hz from its centre.
	Low, High float64
	// SampleRate and Carrier are the stream's, in Hz. Carrier is 0 if it is not known.
	SampleRate, Carrier float64
	// Dwell is the one that was scanned.
	Dwell int
	// Stations rises in frequency, and includes those of the last few scans.
	Stations []Station
}

// bandScanner finds the stations of a stream.
type bandScanner struct {
	welch      dsp.Welch
	decomposer radar.Decomposer
	covariance cmat.Covariance
	principal  cmat.Principal
	// stations are those of the last scan, and of is the stream that they came from.
	stations []Station
	of       scannedStream
	// pool holds the latest short dwells, end to end. The last of them has an index and a size in values.
	pool        []complex128
	index, size int
}

type scannedStream struct {
	rate, carrier float64
	n, tuning     int
}

// gather returns the samples to scan: a dwell's own, or if it is too short to resolve stations, those that led up to it too.
func (b *bandScanner) gather(wide *radar.Dwell, report *stage.Report) []complex128 {
	const poolSnapshots = 1 << 14
	of := scannedStream{wide.SampleRate, wide.Carrier, wide.N, wide.Tuning}
	if of != b.of {
		b.of, b.stations, b.pool = of, nil, b.pool[:0]
	}
	limit := min(poolSnapshots, maxScanValues/wide.N) * wide.N
	switch {
	case len(wide.Data) >= limit:
		b.pool = b.pool[:0]
		return wide.Data
	case report.Changed || len(wide.Gaps) > 0 || report.Index != b.index && report.Index != b.index+1:
		b.pool = b.pool[:0]
	case report.Index == b.index:
		b.pool = b.pool[:max(len(b.pool)-b.size, 0)]
	}
	b.pool = append(slices.Delete(b.pool, 0, max(len(b.pool)+len(wide.Data)-limit, 0)), wide.Data...)
	b.index, b.size = report.Index, len(wide.Data)
	return b.pool
}

// These bound the cost of a scan, whatever the size of the dwell and of the array.
const (
	maxScanBins, maxScanValues, maxScanElements = 2048, 1 << 19, 32
	maxScanSpans, maxStations                   = 24, 32
)

const (
	// A bin is occupied from occupiedRatio over the noise. Neighbouring stations are parted at a dip of dipRatio.
	occupiedRatio, dipRatio = 4, 10
	// noiseUnevenness is how far the channels' noise may differ without passing for a station.
	noiseUnevenness = 2
)

// scan describes a dwell, whose samples have been gathered.
func (b *bandScanner) scan(f *Frame, d *presets.Dwell, samples []complex128) (scan *BandScan, whyNot string) {
	wide := d.Report.Wide
	switch {
	case wide.SampleRate == 0:
		return nil, "the source does not state its sample rate; give --sample-rate, such as 2.4MHz, or press t and set input.sample_rate"
	case len(samples) < dsp.MinWelchSnapshots*wide.N:
		return nil, dwellTooShort
	}
	w := &b.welch
	w.Transform(samples, wide.N, min(wide.N, maxScanElements), maxScanBins, maxScanValues)
	scan = &BandScan{Low: -wide.SampleRate / 2, High: wide.SampleRate / 2, SampleRate: wide.SampleRate, Carrier: wide.Carrier, Dwell: f.Dwell}
	first := 0
	if !slices.ContainsFunc(d.Report.Received.Data, func(z complex128) bool { return imag(z) != 0 }) {
		scan.Low, first = 0, w.Bins/2
	}
	powers := w.Power(first, w.Bins)
	if !(slices.Max(powers) > 0) {
		return nil, dwellSpoilt
	}
	const noiselessFloor = 1e-12
	noise := max(b.noiseFloor(first), noiselessFloor*slices.Max(powers))
	scan.First, scan.Step = scan.Low, wide.SampleRate/float64(w.Bins)

	// The frame's manifold is that of the band's centre.
	array := radar.Spatial(f.Layout.Manifold.Array()[:w.Channels])
	centre := f.Layout.Carrier - wide.Carrier
	if f.BandWidth == 0 {
		centre = 0
	}
	finder := stationFinder{welch: w, decomposer: &b.decomposer, noise: noise, step: scan.Step, look: f.Settings.Look,
		manifold: func(offset float64) *radar.Manifold { return array.Detuned(offset-centre, f.Layout.Carrier) }}
	for _, span := range strongestSpans(powers, noise) {
		scan.Stations = append(scan.Stations, finder.find(dsp.Span{From: first + span.From, To: first + span.To})...)
	}
	scan.DB = inDB(powers, noise)
	scan.Stations = mergeStations(scan.Stations, b.stations, scan.Step)
	b.stations = scan.Stations
	return scan, ""
}

// noiseFloor returns the noise power in a bin, judged from bin first on. It takes a small eigenvalue of
// each part of the stream, which is noise even under a few stations, and then one a little under the median of the parts.
func (b *bandScanner) noiseFloor(first int) float64 {
	const maxParts, snapshotsPerChannel = 32, 64
	w := &b.welch
	bins := w.Bins - first
	parts := min(max(bins*w.Segments/(snapshotsPerChannel*w.Channels), 1), maxParts, bins)
	index := w.Channels - 1
	if w.Channels >= 4 {
		index-- // the last may be a dead channel's
	}
	var floors []float64
	for part := range parts {
		x := w.Snapshots(first+bins*part/parts, first+bins*(part+1)/parts)
		b.covariance.Set(float64(w.Channels)/float64(len(x)), x, w.Channels)
		if values, ok := b.principal.Factorize(&b.covariance); ok && index < len(values) {
			floors = append(floors, values[index])
		}
	}
	if len(floors) == 0 {
		return 0
	}
	slices.Sort(floors)
	return floors[len(floors)*2/5]
}

// strongestSpans returns the occupied parts of a spectrum that have the highest peaks.
func strongestSpans(powers []float64, noise float64) []dsp.Span {
	spans := dsp.Occupied(powers, occupiedRatio*noise, dipRatio)
	peak := func(s dsp.Span) float64 { return slices.Max(powers[s.From:s.To]) }
	slices.SortStableFunc(spans, func(a, b dsp.Span) int { return cmp.Compare(peak(b), peak(a)) })
	return spans[:min(len(spans), maxScanSpans)]
}
