package synth_test

import (
	"fmt"
	"log"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/synth"
)

// A scene's dwell comes with its truth, by which any weights can be judged.
func ExampleGenerator() {
	options := &source.Options{Manifold: radar.Spatial(radar.Line(10, 0.5)), Scene: radar.Scene{SNRDB: 3}}
	dwell, err := new(synth.Generator).Dwell(0, options)
	if err != nil {
		log.Fatal(err)
	}
	weights := radar.Conventional(options.Manifold.Steer(nil, options.Look))
	fmt.Printf("SINR %.0f dB\n", radar.DB(dwell.Truth.SINR(weights)))
	// Output: SINR 13 dB
}
