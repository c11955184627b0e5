package dca1000

import (
	"encoding/binary"
	"slices"
	"sort"
)

const (
	// A datagram has a sequence number of 4 bytes, a count of the bytes before it of 6, and then its payload.
	headerBytes, usualPayload = 10, 1456
	maxPayload                = 1472
)

// span is the bytes of the stream from one count up to another.
type span struct{ from, to int64 }

// parseDatagram returns where a datagram's payload belongs. It reports false for one whose two counts cannot both be right.
func parseDatagram(datagram []byte) (at span, ok bool) {
	if len(datagram) <= headerBytes || len(datagram) > headerBytes+maxPayload {
		return span{}, false
	}
	sequence, position := int64(binary.LittleEndian.Uint32(datagram)), uint48(datagram[4:])
	return span{position, position + int64(len(datagram)-headerBytes)}, position <= sequence*maxPayload && position+1 >= sequence
}

func uint48(raw []byte) int64 {
	return int64(binary.LittleEndian.Uint32(raw)) | int64(binary.LittleEndian.Uint16(raw[4:]))<<32
}

// frame is one frame's bytes, and the parts of them that have come.
type frame struct {
	raw []byte
	// have rises, and its spans do not touch. They count from the frame's start.
	have []span
}

// put takes the bytes at a place, which may lie partly outside the frame. It reports whether any of them are new.
func (f *frame) put(at int64, payload []byte) bool {
	part := span{max(at, 0), min(at+int64(len(payload)), int64(len(f.raw)))}
	if part.from >= part.to {
		return false
	}
	first := sort.Search(len(f.have), func(i int) bool { return f.have[i].to >= part.from })
	if first < len(f.have) && f.have[first].from <= part.from && part.to <= f.have[first].to {
		return false
	}
	copy(f.raw[part.from:part.to], payload[part.from-at:])
	last := first
	for ; last < len(f.have) && f.have[last].from <= part.to; last++ {
		part = span{min(part.from, f.have[last].from), max(part.to, f.have[last].to)}
	}
	f.have = slices.Replace(f.have, first, last, part)
	return true
}

// holes returns the parts that have not come.
func (f *frame) holes() (holes []span) {
	next := int64(0)
	for _, part := range append(slices.Clip(f.have), span{int64(len(f.raw)), 0}) {
		if part.from > next {
			holes = append(holes, span{next, part.from})
		}
		next = part.to
	}
	return holes
}

// blank zeroes every loop that a hole touches, which the filters then leave out. A loop with a gap in its
// samples would spread its strongest echo over every range. It returns how many bytes were missing, and how many loops are left.
func (s shape) blank(raw []byte, holes []span) (missing int64, left int) {
	size, next := s.loopBytes(), int64(0)
	left = s.loops
	for _, hole := range holes {
		first, end := max(hole.from/size, next), (hole.to+size-1)/size
		clear(raw[first*size : max(first, end)*size])
		missing, left, next = missing+hole.to-hole.from, left-int(max(end-first, 0)), max(next, end)
	}
	return missing, left
}

// datagrams returns about how many it took to carry some bytes, and at least 1 unless there are none.
func datagrams(bytes int64) int64 { return max((bytes+usualPayload/2)/usualPayload, min(bytes, 1)) }
