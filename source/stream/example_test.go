package stream_test

import (
	"bytes"
	"context"
	"fmt"

	"beamtop/source"
	"beamtop/source/stream"
)

func ExampleRead() {
	pipe := bytes.NewReader([]byte{64, 0, 0, 64, 32, 0, 0, 32})
	samples := stream.Read(pipe)
	defer samples.Close()
	dwell, err := samples.Next(context.Background(), &source.Options{Datatype: "ci8", ChannelCount: 2, Snapshots: 2})
	if err != nil {
		panic(err)
	}
	fmt.Println(dwell.At(0), dwell.At(1))
	// Output: [(0.5+0i) (0+0.5i)] [(0.25+0i) (0+0.25i)]
}
