package wav_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"beamtop/source/wav"
)

// Each pair of a WAV file's channels is the I and Q of one.
func ExampleOpen() {
	file, err := os.Open("testdata/example.wav")
	if err != nil {
		log.Fatal(err)
	}
	samples, err := wav.Open(file)
	if err != nil {
		log.Fatal(err)
	}
	defer samples.Close()
	dwell, err := samples.Next(context.Background(), nil)
	if err != nil {
		panic(err)
	}
	fmt.Println(dwell.N, "channels at", dwell.SampleRate, "Hz, from", dwell.At(0))
	// Output: 2 channels at 48000 Hz, from [(0.5+0i) (0-0.25i)]
}
