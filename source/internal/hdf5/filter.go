package hdf5

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"

	"beamtop/internal/cmat"
)

const filterDeflate, filterShuffle, filterFletcher = 1, 2, 3

var filterNames = map[int]string{
	4: "szip", 5: "n-bit", 6: "scale-offset", 307: "bzip2", 32000: "LZF", 32001: "Blosc", 32004: "LZ4", 32008: "bitshuffle", 32013: "ZFP",
	32015: "Zstandard", 32026: "Blosc2",
}

// filters returns the filters that were applied to each chunk, in order.
func (d *dataset) filters(r *reader) (filters []int, err error) {
	c, err := r.body(d.header, msgFilters)
	if c == nil {
		return nil, err
	}
	version, count := c.byte(), c.byte()
	if version == 1 {
		c.skip(6)
	}
	for i := 0; i < count && r.err == nil; i++ {
		id, nameBytes := c.int(2), 0
		if id < filterDeflate || id > filterFletcher {
			return nil, unsupported(fmt.Sprintf("the %s filter (number %d)", cmp.Or(filterNames[id], "unknown"), id))
		}
		if version == 1 {
			nameBytes = c.int(2)
		}
		c.skip(2)
		values := c.int(2)
		if version == 1 {
			values += values % 2
		}
		c.skip(nameBytes)
		if settings := c.part(4 * values); id == filterShuffle && settings.int(4) != d.format.Size() || slices.Contains(filters, id) {
			return nil, unsupported("a filter twice over, or a shuffle of part of a value")
		}
		filters = append(filters, id)
	}
	return filters, r.err
}

// pipeline undoes the filters of chunks.
type pipeline struct {
	filters               []int
	valueBytes, wholeSize int
	inflater              io.ReadCloser
	spare                 []byte
}

var errChunk = damaged("a chunk does not decompress, or fails its checksum")

// undo returns a chunk's values. It takes raw as its own, and the result is the caller's.
func (p *pipeline) undo(raw []byte, skipped uint32) (_ []byte, err error) {
	for i, filter := range slices.Backward(p.filters) {
		switch {
		case skipped>>i&1 != 0:
		case filter == filterDeflate:
			raw, err = p.inflate(raw)
		case filter == filterShuffle:
			raw = p.unshuffle(raw)
		case len(raw) < checksumBytes || !hasFletcher32(raw):
			err = errChunk
		default:
			raw = raw[:len(raw)-checksumBytes]
		}
		if err != nil {
			return nil, errChunk
		}
	}
	if len(raw) != p.wholeSize {
		return nil, errChunk
	}
	return raw, nil
}

func (p *pipeline) inflate(raw []byte) (out []byte, err error) {
	if p.inflater == nil {
		p.inflater, err = zlib.NewReader(bytes.NewReader(raw))
	} else {
		err = p.inflater.(zlib.Resetter).Reset(bytes.NewReader(raw), nil)
	}
	if err != nil {
		p.inflater = nil
		return nil, err
	}
	// There is room for a checksum, and a byte more so that the end is met.
	out, size := cmat.Resize(p.spare, p.wholeSize+checksumBytes+1), 0
	for err == nil && size < len(out) {
		var n int
		n, err = p.inflater.Read(out[size:])
		size += n
	}
	if !errors.Is(err, io.EOF) {
		return nil, errChunk
	}
	p.spare = raw
	return out[:size], nil
}

// unshuffle interleaves the first bytes of all the values, their second bytes, and so on.
func (p *pipeline) unshuffle(raw []byte) []byte {
	out, count := cmat.Resize(p.spare, len(raw)), len(raw)/p.valueBytes
	for b := range p.valueBytes {
		for i, x := range raw[b*count:][:count] {
			out[i*p.valueBytes+b] = x
		}
	}
	copy(out[count*p.valueBytes:], raw[count*p.valueBytes:])
	p.spare = raw
	return out
}

// hasFletcher32 reports whether some bytes end with their checksum.
func hasFletcher32(raw []byte) bool {
	const modulus = 65535
	data, stored := raw[:len(raw)-checksumBytes], binary.LittleEndian.Uint32(raw[len(raw)-checksumBytes:])
	var sum, total uint64
	for run := range slices.Chunk(data, 1<<16) {
		for word := range slices.Chunk(run, 2) {
			sum += uint64(word[0]) << 8
			if len(word) == 2 {
				sum += uint64(word[1])
			}
			total += sum
		}
		sum, total = sum%modulus, total%modulus
	}
	return uint64(stored&0xffff)%modulus == sum && uint64(stored>>16)%modulus == total
}
