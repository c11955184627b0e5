package udp

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"beamtop/internal/wire"
	"beamtop/source/internal/live"
)

const (
	// reorderWindow is how many later datagrams may arrive before a missing one counts as lost.
	reorderWindow = 32
	// maxJump is the largest step in sequence that is taken for a loss, and not for another stream.
	maxJump = 1 << 24
)

// flow puts the datagrams of one run of a sender in order.
type flow struct {
	cutter *live.Cutter
	header wire.Header
	size   int
	// next is the number of the datagram that is due, and early holds the payloads of later ones.
	next  int64
	early map[int64][]byte
}

func newFlow(cutter *live.Cutter, h wire.Header, first [][]byte) *flow {
	f := &flow{cutter: cutter, header: h, size: len(first[0]), early: map[int64][]byte{}}
	for _, datagram := range first {
		if number := h.Sequence(datagram); number > 0 && (f.next == 0 || number < f.next) {
			f.next = number
		}
	}
	f.next = max(f.next, 1)
	return f
}

// take reports whether a datagram of the flow's size belongs to it.
func (f *flow) take(datagram []byte) bool {
	if f.header == wire.NoHeader {
		f.takeUnnumbered(datagram)
		return true
	}
	number := f.header.Sequence(datagram)
	switch {
	case number < f.next || number-f.next > maxJump:
		return false
	case number == f.next:
		f.put(datagram[f.header:])
		f.drain()
	default:
		f.early[number] = bytes.Clone(datagram[f.header:])
		if len(f.early) > reorderWindow {
			f.skip()
		}
	}
	return true
}

func (f *flow) takeUnnumbered(datagram []byte) {
	layout := f.cutter.Feed.Layout()
	if f.size%layout.Size() == 0 {
		f.put(datagram)
		return
	}
	f.cutter.Restart("", "the datagrams were not whole snapshots")
	f.cutter.Feed.Refuse(fmt.Sprintf("datagrams of %d bytes with no header are not whole snapshots of %d channels, "+
		"so a loss would rotate the channels; check the channel count, then set the sink's size to %d or give it a header",
		f.size, layout.Channels, fittingPayload(f.size, layout.Size())))
}

func (f *flow) put(payload []byte) {
	f.cutter.Put((f.next-1)*int64(len(payload)), payload)
	f.next++
}

func (f *flow) drain() {
	for payload := f.early[f.next]; payload != nil; payload = f.early[f.next] {
		delete(f.early, f.next)
		f.put(payload)
	}
}

// skip gives up on the datagrams before the first one held.
func (f *flow) skip() {
	first := slices.Min(slices.Collect(maps.Keys(f.early)))
	f.cutter.Feed.CountLost(first - f.next)
	f.next = first
	f.drain()
}

// flush gives up on every datagram that is awaited.
func (f *flow) flush() {
	for len(f.early) > 0 {
		f.skip()
	}
}
