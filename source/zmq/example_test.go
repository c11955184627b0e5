package zmq_test

import (
	"context"
	"fmt"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
)

// Package catalog reaches this protocol by its URL. Emit stands in for GNU Radio here.
func Example() {
	steady := &radar.Dwell{Snapshots: radar.Snapshots{N: 2, Data: []complex128{1, 1i, 1, 1i}}, Carrier: 433.92e6, SampleRate: 200}
	address := make(chan string, 1)
	emission := &source.Emission{
		Dwell: func(int) (*radar.Dwell, error) { return steady, nil },
		Rate:  100,
		Ready: func(at string) { address <- at },
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	go func() { _ = catalog.Emit(ctx, "zmq://127.0.0.1:0", emission) }()

	link, err := catalog.Open("zmq://" + <-address)
	if err != nil {
		panic(err)
	}
	defer link.Close()
	dwell, err := link.Next(ctx, &source.Options{ChannelCount: 2, Snapshots: 4})
	if err != nil {
		panic(err)
	}
	fmt.Println(dwell.At(0))
	// Output: [(1+0i) (0+1i)]
}
