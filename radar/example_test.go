package radar_test

import (
	"fmt"
	"math/rand/v2"

	"beamtop/radar"
)

func ExampleManifold_Steer() {
	line := radar.Spatial(radar.Line(3, 0.5)) // the spacing is in wavelengths
	a := line.Steer(nil, radar.Direction{Azimuth: 30})
	fmt.Printf("the next element leads by a factor of %.0fi\n", imag(a[1]/a[0]))
	// Output: the next element leads by a factor of 1i
}

// The noise, the bearings and the powers all come from the samples alone.
func ExampleScanner_Survey() {
	circle, look := radar.Spatial(radar.Circle(5, 0.35)), radar.Direction{}
	scene := radar.Scene{SNRDB: 10, SIRDB: -20, Contamination: 1, Interferers: []radar.Interferer{{Azimuth: 110, Share: 1}}}
	var x radar.Snapshots
	x.Resize(circle.N(), 20000)
	scene.At(circle, look, 0).Draw(x, rand.New(rand.NewPCG(1, 2)))

	var estimator radar.NoiseEstimator
	noise := estimator.Update(x)
	decomposer := radar.Decomposer{Shape: estimator.Shape()}
	survey := radar.NewScanner(circle, look).Survey(decomposer.Decompose(x, noise.Power))
	for _, signal := range survey.Signals {
		fmt.Printf("%d°, %.0f dB, wanted: %v\n", int(signal.At+0.5), radar.DB(signal.Power/noise.Power), signal.Wanted)
	}
	// Output:
	// 110°, 30 dB, wanted: false
	// 0°, 10 dB, wanted: true
}
