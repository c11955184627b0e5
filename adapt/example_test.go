package adapt_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"beamtop/adapt"
	"beamtop/radar"
)

// jammed returns a line of eight elements with a jammer at 20°, 40 dB over the noise.
func jammed() (*adapt.Input, *radar.Truth) {
	array, look := radar.Spatial(radar.Line(8, 0.5)), radar.Direction{}
	scene := radar.Scene{SNRDB: 10, SIRDB: -30, Interferers: []radar.Interferer{{Azimuth: 20, Share: 1}}}
	truth := scene.At(array, look, 0)
	var x radar.Snapshots
	x.Resize(array.N(), 2000)
	truth.Draw(x, rand.New(rand.NewPCG(1, 2)))

	in := &adapt.Input{Steering: array.Steer(nil, look), Manifold: array, Look: look, Noise: 1}
	in.SetTraining(x)
	return in, truth
}

// Filters that are given the same Input share its covariance. Zero Params are the defaults.
func Example() {
	in, truth := jammed()
	for _, name := range []string{"conventional", "rsmi-opt", "auto"} {
		kind, _ := adapt.Lookup(name)
		result, err := kind.New().Adapt(in)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: SINR %.0f dB\n", name, radar.DB(truth.SINR(result.Weights)))
	}
	// Output:
	// conventional: SINR -17 dB
	// rsmi-opt: SINR 19 dB
	// auto: SINR 19 dB
}

func ExampleParams() {
	in, _ := jammed()
	in.Params = adapt.DefaultParams()
	in.Params.Iterations = 5
	kind, _ := adapt.Lookup("rsmi-opt")
	result, err := kind.New().Adapt(in)
	if err != nil {
		log.Fatal(err)
	}
	// On clean training each step raises the loading by about the noise power.
	fmt.Printf("%.0f\n", result.Alphas)
	// Output: [1 2 3 4 5 6]
}

func ExampleSweep() {
	in, truth := jammed()
	adapt.Sweep(in, []float64{1, 1e4, 1e8}, func(alpha float64, weights []complex128) {
		fmt.Printf("loading %.0f dB: SINR %.0f dB\n", radar.DB(alpha), radar.DB(truth.SINR(weights)))
	})
	// Output:
	// loading 0 dB: SINR 19 dB
	// loading 40 dB: SINR 2 dB
	// loading 80 dB: SINR -17 dB
}
