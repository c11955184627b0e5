package sigmf_test

import (
	"context"
	"fmt"
	"log"

	"beamtop/source/sigmf"
)

func ExampleOpen() {
	recording, err := sigmf.Open("testdata/example.sigmf-meta")
	if err != nil {
		log.Fatal(err)
	}
	defer recording.Close()
	dwell, err := recording.Next(context.Background(), nil)
	if err != nil {
		panic(err)
	}
	fmt.Println(dwell.N, "channels at", dwell.Carrier/1e6, "MHz and", dwell.SampleRate/1e6, "MS/s")
	// Output: 2 channels at 433.92 MHz and 2.4 MS/s
}
