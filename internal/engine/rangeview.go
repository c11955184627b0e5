package engine

import (
	"cmp"
	"math"

	"beamtop/presets"
	"beamtop/radar"
	"beamtop/radar/track"
	"beamtop/source"
)

// RangeView is what the selected filter and the detector made of a dwell's range cells.
// Levels are mean output powers in dB over the noise at the conventional filter's output. An unknown one is NaN.
type RangeView struct {
	// BankFilter made the rows of Map off the look. It is Filter, unless that is too slow to steer to every bin.
	Filter, BankFilter string
	// Failure says why some or all of After is unknown.
	Failure string
	// Training says in a few words which cells trained the filter.
	Training string
	// Cells is in rising order, and may skip cells.
	Cells []int
	// Before is the conventional filter's output at the look, for each cell. After is the
	// selected filter's, and Threshold what it must exceed there.
	Before, After, Threshold []float64
	// Dopplers holds the Doppler of each row of Map in Hz, in rising order, the look's among them.
	// Both are nil in the space domain, where the filters have no Doppler.
	Dopplers []float64
	// Map holds the level by Doppler and then by cell.
	Map [][]float64
	// BlindDoppler is the lowest that looks like zero, and Resolution the step between two that can be told apart.
	// Both are in Hz, and NaN in the space domain.
	BlindDoppler, Resolution float64
	Scale
	// Detections is strongest first, and never nil.
	Detections []Detection
	// Tracks is by number. It is nil unless Scale gives both ranges and speeds.
	Tracks []track.Track
}

// Detection is the peak of one target's echo.
type Detection struct {
	Cell int
	// Filter is the one whose output it is in.
	Filter string
	// SNRDB is the peak over the noise at its filter's output. OverBackgroundDB is
	// the peak over the detector's estimate of noise and leftover clutter there.
	SNRDB, OverBackgroundDB float64
	// Doppler is that of its row in Hz, and NaN in the space domain. Bin is the nearest bin of the filter bank, negative below zero Doppler.
	Doppler float64
	Bin     int
	// Point is where it is between the cells and the bins, and FineDoppler is its Doppler between them. What is unknown is NaN.
	track.Point
	FineDoppler float64
	// Fixed reports that it is within half a bin of zero Doppler.
	Fixed bool
}

// Scale turns cells and Dopplers into metres and m/s. Each is NaN if the settings do not give it.
type Scale struct {
	MetresPerCell float64
	// SpeedPerHertz is negative if a target that goes away has a negative Doppler.
	SpeedPerHertz float64
}

func scaleOf(s *presets.Settings, dwell *radar.Dwell, carrier float64) Scale {
	o, half := s.Range, s.Wavelength(1)/2
	rate, cellSize := cmp.Or(o.SampleRate, dwell.SampleRate), math.NaN()
	switch {
	case s.Detection.CellSize > 0:
		cellSize = s.Detection.CellSize
	case o.Processing == source.FFT && o.ChirpBandwidth != 0 && (o.ChirpLength == 0 || rate == 0):
		cellSize = half / math.Abs(o.ChirpBandwidth)
	case o.Processing == source.FFT:
		if slope := cmp.Or(o.ChirpRate, o.ChirpBandwidth/o.ChirpLength); rate > 0 && dwell.PulseSamples > 0 {
			cellSize = half * rate / (math.Abs(slope) * float64(dwell.PulseSamples))
		}
	case o.Processing == source.Chirp && rate > 0:
		cellSize = half / rate
	}
	scale := Scale{cellSize, math.NaN()}
	if carrier > 0 && s.Domain != radar.Space && s.KnowsPRF() {
		scale.SpeedPerHertz = -half / carrier
		if s.Detection.Receding == presets.RecedingPositive || s.Detection.Receding == "" && o.Processing == source.FFT {
			scale.SpeedPerHertz = half / carrier
		}
	}
	return scale
}
