package wire

import "encoding/binary"

// Header is a kind of header on the datagrams of GNU Radio's UDP blocks, and its size in bytes.
type Header int

// The kinds of header.
const (
	NoHeader Header = 0
	// SequenceHeader is a little-endian uint64 that counts from 1.
	SequenceHeader Header = 8
	// SizeHeader adds the datagram's size in 16 bits, and padding.
	SizeHeader Header = 16
)

// Headers gives each kind by its name in a URL.
var Headers = map[string]Header{"none": NoHeader, "seq": SequenceHeader, "seqsize": SizeHeader}

const (
	// maxSequence keeps a byte position within an int64.
	maxSequence = 1 << 46
	// EthernetBytes is the largest datagram that Ethernet carries in one piece.
	EthernetBytes = 1472
)

// Sequence returns a datagram's number, or 0 if it does not have a header of this kind and some samples.
func (h Header) Sequence(datagram []byte) int64 {
	if h == NoHeader || len(datagram) <= int(h) || h == SizeHeader && int(binary.LittleEndian.Uint16(datagram[8:])) != len(datagram) {
		return 0
	}
	if number := binary.LittleEndian.Uint64(datagram); number < maxSequence {
		return int64(number)
	}
	return 0
}

// Put writes the header at the start of a datagram that has its final size.
func (h Header) Put(datagram []byte, sequence int64) {
	if h >= SequenceHeader {
		binary.LittleEndian.PutUint64(datagram, uint64(sequence))
	}
	if h == SizeHeader {
		binary.LittleEndian.PutUint16(datagram[8:], uint16(len(datagram)))
	}
}
