package budget

import (
	"math"
	"slices"

	"beamtop/presets"
	"beamtop/radar"
)

// Scene returns the parts for building the settings' scene on a manifold, drawing some snapshots, and finding its optimum.
func Scene(s *presets.Settings, m *radar.Manifold, snapshots int) Estimate {
	n, count := float64(m.N()), float64(snapshots)
	var e Estimate
	emitters, remedy := float64(len(s.Scene.Interferers)), "lower dwell.snapshots, scene.cells, array.elements or the number of scene.interferers"
	switch m.Domain() {
	case radar.Space:
		emitters += float64(len(s.Scene.Stations))
	case radar.Time:
		emitters, remedy = tones(s, m), "lower dwell.snapshots, scene.cells, pulses.count, or the number or width of scene.clutter"
	case radar.SpaceTime:
		pulses := float64(m.Pulses())
		patches := 4 * (2*width(m.Array()) + math.Abs(s.Scene.RidgeSlope)*pulses + 1)
		rank := min(n, (patches/4+8)*(1+tones(s, m)/16))
		e = append(e, Part{
			Cost{valueBytes * n * (2.3*patches + 2*n), n*patches*(30+0.06*n) + 1.5*n*n*rank},
			"the clutter ridge", "lower array.spacing, array.radius, array.elements, pulses.count or scene.ridge_slope",
		})
		emitters = rank + emitters*pulses
		remedy = "lower dwell.snapshots, scene.cells, array.elements, pulses.count or the number of scene.interferers"
	}
	build, drawn := 15*n*(emitters+1), count+span(s.Scene.Delays)
	if s.Scene.Moves() {
		build *= drawn / count // a delay draws on the scenes of the dwells that follow
	}
	e = append(e, Part{Cost{3 * valueBytes * n * emitters, build + drawn*(25*n+emitters*(25+0.5*n))}, "drawing the scene", remedy})

	// Channels that are delayed or mirrored differently each see signals of their own.
	views := min(distinct(s.Scene.Delays)*distinct(inputDelays(s))*float64(1+min(len(s.Input.ConjugateChannels), 1)), n)
	if views > 1 {
		remedy = "give scene.delays and input.delays fewer different values, or lower array.elements"
	}
	k, optimum := min(n, views*emitters), covariance(n, views*emitters)
	optimum.Bytes += valueBytes * (2*k*k + 3*n*emitters*(views-1))
	optimum.Work += views*choleskyWork(k) + eigenWork(views)
	return append(e, Part{optimum, "the scene's optimum", remedy})
}

// tones returns about how many tones make up the clutter's spectrum.
func tones(s *presets.Settings, m *radar.Manifold) (count float64) {
	pulses := float64(m.Pulses())
	for _, mode := range s.Scene.Clutter {
		deviation := mode.Width / s.PRF / 2.355 // cycles a pulse
		count++
		if deviation > 0 {
			count += min(24+17.2*deviation*pulses, pulses+1.4/deviation)
		}
	}
	return count
}

// width returns the diagonal, in wavelengths, of the rectangle that holds an array.
func width(array radar.Array) float64 {
	low, high := array[0], array[0]
	for _, p := range array {
		low.X, low.Y, high.X, high.Y = min(low.X, p.X), min(low.Y, p.Y), max(high.X, p.X), max(high.Y, p.Y)
	}
	return math.Hypot(high.X-low.X, high.Y-low.Y)
}

// inputDelays returns the delays that the settings undo, in no particular order of channels.
func inputDelays(s *presets.Settings) []float64 {
	delays := s.Input.Delays
	if delays == nil && s.Input.Calibration != nil {
		for _, response := range s.Input.Calibration.Channels {
			delays = append(delays, response.Delay)
		}
	}
	return delays
}

func span(delays []float64) float64 {
	if len(delays) == 0 {
		return 0
	}
	return max(slices.Max(delays), 0) - min(slices.Min(delays), 0)
}

func distinct(delays []float64) float64 {
	return float64(max(len(slices.Compact(slices.Sorted(slices.Values(delays)))), 1))
}
