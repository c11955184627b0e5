package engine

import (
	"cmp"
	"math"
	"slices"

	"beamtop/internal/dsp"
	"beamtop/presets"
)

// Band is a part of a stream: its centre, from the stream's, and its width, in Hz. The zero value is no band.
type Band struct{ Offset, Width float64 }

// Holds reports that an offset lies within the band.
func (b Band) Holds(offset float64) bool {
	return b.Width > 0 && math.Abs(offset-b.Offset) <= b.Width/2
}

// Chosen returns the band that some settings choose from the stream.
func (s *BandScan) Chosen(settings *presets.Settings) Band {
	switch b := settings.Band; {
	case b.Width == 0:
		return Band{}
	case b.Frequency > 0:
		return Band{b.Frequency - s.Carrier, b.Width}
	default:
		return Band{b.Offset, b.Width}
	}
}

// Fit returns the band nearest to b that the stream holds, and that a rate in Hz does, unless that is 0.
func (s *BandScan) Fit(b Band, rate float64) Band {
	b.Width = min(max(b.Width, s.Step), s.High-s.Low, cmp.Or(rate, math.Inf(1))/dsp.AmpleOversampling)
	b.Offset = min(max(b.Offset, s.Low+b.Width/2), s.High-b.Width/2)
	return b
}

// Around returns a band in round figures that holds a station, with some room to spare.
func (s *BandScan) Around(station Station) Band {
	const room, minBins = 1.25, 6
	width := max(room*station.Width, minBins*s.Step)
	unit := math.Pow(10, math.Floor(math.Log10(width))-1)
	return Band{math.Round(station.Offset/unit*10) * unit / 10, math.Ceil(width/unit) * unit}
}

// Rate returns the sample rate, in Hz, that a band has unless band.rate is set.
func (s *BandScan) Rate(b Band) float64 {
	if b.Width == 0 {
		return s.SampleRate
	}
	return s.SampleRate / dsp.Passband{Width: b.Width / s.SampleRate}.AmpleDecimation()
}

// Taken returns the index of the station in a band that lies at the look, or -1. Of several, it is the nearest to the centre.
func (s *BandScan) Taken(b Band, look float64) int {
	best := -1
	for i, station := range s.Stations {
		if !station.DC && b.Holds(station.Offset) && !station.differsFrom(look) &&
			(best < 0 || math.Abs(station.Offset-b.Offset) < math.Abs(s.Stations[best].Offset-b.Offset)) {
			best = i
		}
	}
	return best
}

// Next returns the index of the station after the one taken, or with a step of -1 before it.
// If none is taken it goes on from the band. It passes over DC, and returns -1 if there is nothing else.
func (s *BandScan) Next(b Band, look float64, step int) int {
	count, at := len(s.Stations), s.Taken(b, look)
	if at < 0 {
		edge := b.Offset - float64(step)*b.Width/2
		at = slices.IndexFunc(s.Stations, func(station Station) bool { return b.Width == 0 || station.Offset > edge })
		at = max(at, 0) - max(step, 0)
	}
	for range count {
		at = (at + step + count) % count
		if !s.Stations[at].DC {
			return at
		}
	}
	return -1
}
