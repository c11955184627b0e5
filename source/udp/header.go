// Package udp speaks the protocol of GNU Radio's UDP sink: a stream of samples
// cut into datagrams of one size, which may be numbered.
package udp

import (
	"beamtop/internal/wire"
	"beamtop/source/internal/live"
)

// DefaultPort is the UDP sink's.
const DefaultPort = "2000"

// Parameters are those of a udp:// URL.
var Parameters = live.Choices{"header": {"none", "seq", "seqsize"}}

// detect returns the header of a run of datagrams. Samples do not count up, so two close numbers in a row prove one.
func detect(datagrams [][]byte) wire.Header {
	const near = 64
	for _, h := range []wire.Header{wire.SizeHeader, wire.SequenceHeader} {
		for i := 1; i < len(datagrams); i++ {
			a, b := h.Sequence(datagrams[i-1]), h.Sequence(datagrams[i])
			if a > 0 && b > 0 && a != b && max(a-b, b-a) <= near {
				return h
			}
		}
	}
	return wire.NoHeader
}

// fittingPayload returns the most bytes of whole snapshots that fit in room, or one snapshot's.
func fittingPayload(room, snapshot int) int { return max(room/snapshot, 1) * snapshot }
