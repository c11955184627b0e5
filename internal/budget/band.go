package budget

import (
	"math"

	"beamtop/presets"
	"beamtop/source/stage"
)

// BandOf returns as much of the settings' band as decides its size.
func BandOf(s *presets.Settings) stage.Band {
	return stage.Band{Width: s.Band.Width, Rate: s.Band.Rate}
}

// band returns the part for cutting the band from a dwell, and the shape that it leaves.
func band(s *presets.Settings, elements int, shape Shape) (Part, Shape) {
	// Each channel's filters hold about heldSnapshots, and its output and the input of a fade are held in some copies.
	const heldSnapshots, fadeSnapshots, copies, inputWork, outputWork = 2000, 8, 3, 3, 40
	decimation := BandOf(s).Decimation(shape.SampleRate)
	n, input := float64(elements), float64(shape.Snapshots)
	output := math.Ceil(input / decimation)
	shape.Snapshots, shape.Training, shape.Synthetic = int(output), int(math.Ceil(float64(shape.Training)/decimation)), false
	return Part{
		Cost{valueBytes * n * (heldSnapshots + copies*(output+fadeSnapshots*decimation)), n * (inputWork*input + outputWork*output)},
		"cutting the band", "lower dwell.snapshots or band.rate, or use fewer channels",
	}, shape
}
