package udp_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
)

// Package catalog reaches this protocol by its URL. Emit stands in for GNU Radio here.
func Example() {
	probe, err := net.ListenPacket("udp", "127.0.0.1:0") // to find a free port
	if err != nil {
		log.Fatal(err)
	}
	url := "udp://" + probe.LocalAddr().String()
	_ = probe.Close()

	steady := &radar.Dwell{Snapshots: radar.Snapshots{N: 2}}
	for range 256 {
		steady.Data = append(steady.Data, 1, 1i)
	}
	emission := &source.Emission{Dwell: func(int) (*radar.Dwell, error) { return steady, nil }, Rate: 100}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	go func() { _ = catalog.Emit(ctx, url, emission) }()

	link, err := catalog.Open(url)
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
