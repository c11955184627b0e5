package synth

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/radar"
	"beamtop/source"
)

// advances returns the negatives of the delays of n channels, or nil if they are all the same.
func advances(delays []float64, n int) []float64 {
	negated := make([]float64, n)
	for i, delay := range delays {
		negated[i] = -delay
	}
	if slices.Min(negated) == slices.Max(negated) {
		return nil
	}
	return negated
}

// delay moves the channels of a freshly drawn dwell apart, noise and all. The early
// channels run on into the dwells that follow, so that all the dwells make one unbroken stream.
func (g *Generator) delay(d *radar.Dwell, scene sceneState, index int) error {
	aligner, count := dsp.NewAligner(scene.advances), d.Len()
	if err := radar.CheckSize(d.N, count+aligner.Span()); err != nil {
		return source.Mismatch("scene.delays, with dwell.snapshots: %v", err)
	}
	g.storage.Data = slices.Grow(g.storage.Data, d.N*aligner.Span())[:d.N*(count+aligner.Span())]
	for from := count; from < g.storage.Len(); from += count {
		index++
		ahead := g.sceneAt(index, scene.options).drawn
		part := g.storage.Slice(from, min(from+count, g.storage.Len()))
		ahead.Draw(part, randomFor(index, scene.options))
		ahead.AddStations(part, int64(index)*int64(count))
		if ahead != scene.drawn {
			d.Truth = nil
		}
	}
	d.Data = aligner.Apply(g.storage.Data)
	cmat.Scale(d.Data, cmat.Real(1/math.Sqrt(aligner.NoiseGain())))
	return nil
}
