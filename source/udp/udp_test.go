package udp

import (
	"context"
	"encoding/binary"
	"slices"
	"testing"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/live"
)

// receive gives each snapshot of three channels in some datagrams to use, as a dwell.
func receive(t *testing.T, datagrams [][]byte, use func(*radar.Dwell)) source.Status {
	feed := live.NewRaw(func(ctx context.Context, feed *live.Feed) error {
		r := &receiver{cutter: live.Cutter{Feed: feed}}
		for _, datagram := range datagrams {
			r.take(origin{size: len(datagram)}, datagram)
		}
		r.drop()
		feed.End()
		<-ctx.Done()
		return ctx.Err()
	})
	defer func() { _ = feed.Close() }()
	for options := (&source.Options{ChannelCount: 3, Snapshots: 1, Datatype: "ri8"}); ; {
		dwell, err := feed.Next(t.Context(), options)
		if err != nil {
			return feed.Status()
		}
		use(dwell)
	}
}

// Whatever the size and order of the datagrams, each channel keeps its own samples, and exactly the absent ones are lost.
func FuzzOrder(f *testing.F) {
	f.Add([]byte{6, 5, 5, 9, 200, 8}, uint8(6))
	f.Add([]byte{7, 9, 11}, uint8(0))
	f.Fuzz(func(t *testing.T, order []byte, size uint8) {
		order = append([]byte{0, 1, 2, 3}, order[:min(len(order), reorderWindow)]...)
		payload := int(size%20) + 1
		var datagrams [][]byte
		for _, index := range order {
			datagram := binary.LittleEndian.AppendUint64(nil, uint64(index)+1)
			for i := range payload {
				datagram = append(datagram, byte((int(index)*payload+i)%3*32))
			}
			datagrams = append(datagrams, datagram)
		}
		status := receive(t, datagrams, func(d *radar.Dwell) {
			if !slices.Equal(d.Data, []complex128{0, 0.25, 0.5}) {
				t.Fatalf("a snapshot is %v", d.Data)
			}
		})
		slices.Sort(order)
		if want := int(slices.Max(order)) + 1 - len(slices.Compact(order)); status.LostUpstream != int64(want) {
			t.Errorf("%d lost, want %d", status.LostUpstream, want)
		}
	})
}

func FuzzDatagrams(f *testing.F) {
	f.Add([]byte("\x01\x00\x00\x00\x00\x00\x00\x00a\x02\x00\x00\x00\x00\x00\x00\x00b\x04\x00\x00\x00\x00\x00\x00\x00c\x03\x00\x00\x00\x00\x00\x00\x00d"), uint8(8))
	f.Fuzz(func(t *testing.T, raw []byte, size uint8) {
		values := 0
		status := receive(t, slices.Collect(slices.Chunk(raw, int(size)+1)), func(d *radar.Dwell) { values += len(d.Data) })
		if values > len(raw) || status.LostUpstream < 0 {
			t.Errorf("%d values out of %d bytes, with status %+v", values, len(raw), status)
		}
	})
}
