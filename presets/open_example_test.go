package presets_test

import (
	"context"
	"fmt"

	"beamtop/adapt"
	"beamtop/presets"
	"beamtop/radar"
)

// These are the weights of: beamtop run example.npy --channels 3,1,0 --set input.remove_dc=true --look 10 --filter rsmi-opt --weights
func ExampleOpen() {
	chosen := presets.Values{"input.channels": "3,1,0", "input.remove_dc": "true", "look.azimuth": "10"}
	stream, err := presets.Open("../source/npy/testdata/example.npy", chosen.Stack())
	if err != nil {
		panic(err)
	}
	defer func() { _ = stream.Close() }()
	dwell, err := stream.Next(context.Background())
	if err != nil {
		panic(err)
	}
	manifold, look := dwell.Layout.Manifold, dwell.Settings.Look
	noise := new(radar.NoiseEstimator).Update(dwell.Snapshots)
	in := &adapt.Input{Steering: manifold.Steer(nil, look), Manifold: manifold, Look: look, Noise: noise.Power, Params: dwell.Settings.Params}
	in.SetTraining(dwell.TrainingSet())
	kind, _ := adapt.Lookup("rsmi-opt")
	result, err := kind.New().Adapt(in)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.6f\n", result.Weights)
	// Output: [(0.222744+0.030048i) (0.480599+0.123730i) (-0.133177+0.294095i)]
}
