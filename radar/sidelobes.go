package radar

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
)

// straddles are the places of an echo between two cells that a bound is taken over.
var straddles = [...]float64{-0.5, -0.375, -0.25, -0.125, 0, 0.125, 0.25, 0.375}

// Sidelobes bounds the power that one echo gives the cells of a windowed transform of some samples,
// as a share of its strongest cell's. The index is the distance from that cell. It is nil if there are too few samples.
func (w RangeWindow) Sidelobes(samples int) []float64 {
	p, err := NewRangeFFT(samples, w)
	if err != nil {
		return nil
	}
	return p.sidelobes(samples/2, func(sample int, straddle float64) complex128 {
		return phasor((float64(samples/2) + straddle) * float64(sample) / float64(samples))
	})
}

// Sidelobes is RangeWindow.Sidelobes for the chirp's matched filter, at a sample rate in Hz.
func (c Chirp) Sidelobes(sampleRate float64, w RangeWindow) []float64 {
	length := int(math.Round(c.Length * sampleRate))
	p, err := NewMatchedFilter(3*length, c, sampleRate, w)
	if err != nil {
		return nil
	}
	return p.sidelobes(length, func(sample int, straddle float64) complex128 {
		fromMiddle := float64(sample-length) - straddle - float64(length-1)/2
		if math.Abs(fromMiddle) > float64(length)/2 {
			return 0
		}
		t := fromMiddle / sampleRate
		return cmplx.Rect(1, math.Pi*c.Rate*t*t)
	})
}

// sidelobes processes an echo at each straddle of a cell. The bound never rises with distance, since Doppler moves a chirp's nulls.
func (p *RangeProcessor) sidelobes(cell int, echo func(sample int, straddle float64) complex128) []float64 {
	bound, pulse := make([]float64, cell+1), make([]complex128, p.samples)
	for _, straddle := range straddles {
		for i := range pulse {
			pulse[i] = echo(i, straddle)
		}
		p.Apply(pulse, 1)
		for i, z := range pulse[:p.cells] {
			if distance := max(i-cell, cell-i); distance <= cell {
				bound[distance] = max(bound[distance], cmat.Abs2(z)/cmat.Abs2(pulse[cell]))
			}
		}
	}
	for distance := cell - 1; distance >= 0; distance-- {
		bound[distance] = max(bound[distance], bound[distance+1])
	}
	return bound
}
