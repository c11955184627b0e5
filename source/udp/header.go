// Package udp speaks the protocol of GNU Radio's UDP sink: a stream of samples
// cut into datagrams of one size, which may be numbered.
package udp

import (
	"encoding/binary"

	"beamtop/source/internal/live"
)

// DefaultPort is the UDP sink's.
const DefaultPort = "2000"

// Parameters are those of a udp:// URL.
var Parameters = live.Choices{"header": {"none", "seq", "seqsize"}}

// header is a kind of header, and its size in bytes.
type header int

const (
	noHeader header = 0
	// sequenceHeader is a little-endian uint64 that counts from 1.
	sequenceHeader header = 8
	// sizeHeader adds the datagram's size in 16 bits, and padding.
	sizeHeader header = 16
)

var headers = map[string]header{"none": noHeader, "seq": sequenceHeader, "seqsize": sizeHeader}

const (
	// maxSequence keeps a byte position within an int64.
	maxSequence = 1 << 46
	// ethernetBytes is the largest datagram that Ethernet carries in one piece.
	ethernetBytes = 1472
)

// sequence returns a datagram's number, or 0 if it does not have a header of this kind and some samples.
func (h header) sequence(datagram []byte) int64 {
	if h == noHeader || len(datagram) <= int(h) || h == sizeHeader && int(binary.LittleEndian.Uint16(datagram[8:])) != len(datagram) {
		return 0
	}
	if number := binary.LittleEndian.Uint64(datagram); number < maxSequence {
		return int64(number)
	}
	return 0
}

// detect returns the header of a run of datagrams. Samples do not count up, so two close numbers in a row prove one.
func detect(datagrams [][]byte) header {
	const near = 64
	for _, h := range []header{sizeHeader, sequenceHeader} {
		for i := 1; i < len(datagrams); i++ {
			a, b := h.sequence(datagrams[i-1]), h.sequence(datagrams[i])
			if a > 0 && b > 0 && a != b && max(a-b, b-a) <= near {
				return h
			}
		}
	}
	return noHeader
}

// fittingPayload returns the most bytes of whole snapshots that fit in room, or one snapshot's.
func fittingPayload(room, snapshot int) int { return max(room/snapshot, 1) * snapshot }
