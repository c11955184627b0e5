package kraken_test

import (
	"context"
	"fmt"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/kraken"
)

// Serve stands in for the DAQ here.
func ExampleDial() {
	steady := &radar.Dwell{Snapshots: radar.Snapshots{N: 2, Data: []complex128{1, 1i, 1, 1i}}, Carrier: 433.92e6, SampleRate: 200}
	address := make(chan string, 1)
	emission := &source.Emission{
		Dwell: func(int) (*radar.Dwell, error) { return steady, nil },
		Rate:  100,
		Ready: func(at string) { address <- at },
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	go func() { _ = kraken.Serve(ctx, "127.0.0.1:0", emission) }()

	receiver := kraken.Dial(<-address)
	defer receiver.Close()
	dwell, err := receiver.Next(ctx, nil)
	if err != nil {
		panic(err)
	}
	fmt.Println(dwell.At(0), "at", dwell.Carrier/1e6, "MHz")
	// Output: [(1+0i) (0+1i)] at 433.92 MHz
}
