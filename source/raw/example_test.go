package raw_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"beamtop/source"
	"beamtop/source/raw"
)

// Only the options say what bare samples are. Integers are scaled so that their range is −1 to 1.
func ExampleOpen() {
	file, err := os.Open("../sigmf/testdata/example.sigmf-data")
	if err != nil {
		log.Fatal(err)
	}
	samples, err := raw.Open(file)
	if err != nil {
		log.Fatal(err)
	}
	defer samples.Close()
	dwell, err := samples.Next(context.Background(), &source.Options{Datatype: "ci8", ChannelCount: 2})
	if err != nil {
		panic(err)
	}
	fmt.Println(dwell.Len(), "snapshots, with", dwell.At(16)[0])
	// Output: 64 snapshots, with (0.5+0.5078125i)
}
