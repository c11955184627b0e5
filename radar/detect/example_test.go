package detect_test

import (
	"fmt"
	"math/rand/v2"

	"beamtop/radar/detect"
)

// The zero Detector is an ordered-statistic one, with a false-alarm rate of one in a million.
func Example() {
	rng := rand.New(rand.NewPCG(1, 2))
	powers := make([]float64, 200)
	for cell := range powers {
		powers[cell] = rng.ExpFloat64() // the power of Gaussian noise
	}
	powers[70] = 100

	var detector detect.Detector
	scan := detect.Scan{Level: detect.Grid{powers}}
	detector.Test(&scan, false)
	for _, peak := range scan.Peaks(nil) {
		fmt.Println("a target in cell", scan.Cells[peak.Column])
	}
	// Output: a target in cell 70
}
