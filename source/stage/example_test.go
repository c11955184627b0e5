package stage_test

import (
	"bytes"
	"context"
	"fmt"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/stage"
	"beamtop/source/stream"
)

// The stages fold a stream into pulses, and then swap its two channels and mirror one of them.
func ExampleNew() {
	link := stream.Read(bytes.NewReader(bytes.Repeat([]byte{64, 32, 16, 16}, 6)))
	config := &stage.Config{Channels: []int{1, 0}, Mirrored: []bool{false, true}}
	chain := stage.New(link, func(*radar.Dwell) (*stage.Config, error) { return config, nil })
	defer func() { _ = chain.Close() }()

	options := &source.Options{Datatype: "ci8", ChannelCount: 2, Pulses: 2, Range: source.RangeOptions{Fold: 3}}
	dwell, err := chain.Next(context.Background(), options)
	if err != nil {
		panic(err)
	}
	report := chain.Report()
	fmt.Println("cells", dwell.Cells, "of the channels", report.Channels)
	fmt.Println(report.Raw.At(0), "became", dwell.At(0))
	// Output:
	// cells [0 1 2 0 1 2] of the channels [1 0]
	// [(0.5+0.25i) (0.125+0.125i)] became [(0.125+0.125i) (0.5-0.25i)]
}
