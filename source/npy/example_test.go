package npy_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/npy"
)

// A file honours the options that fold its rows into pulses and turn those into range cells.
func ExampleOpen() {
	file, err := os.Open("testdata/example.npy")
	if err != nil {
		log.Fatal(err)
	}
	samples, err := npy.Open(file)
	if err != nil {
		log.Fatal(err)
	}
	defer samples.Close()
	dwell, err := samples.Next(context.Background(), &source.Options{
		Domain: radar.SpaceTime, Pulses: 4, Range: source.RangeOptions{Fold: 8, Processing: source.FFT},
	})
	if err != nil {
		panic(err)
	}
	fmt.Println(dwell.Pulses, "pulses of", dwell.N/dwell.Pulses, "channels in the cells", dwell.Cells)
	// Output: 4 pulses of 4 channels in the cells [0 1 2 3 4 5 6 7]
}
