package mat

import (
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"beamtop/source/internal/cube"
	"beamtop/source/internal/named"
	"beamtop/source/internal/sample"
	"beamtop/source/internal/spool"
)

const (
	header5Bytes = 128
	tagBytes     = 8

	typeMatrix, typeCompressed = 14, 15
	classCell, classStruct     = 1, 2
	classDouble, classUint64   = 6, 15
	classOpaque                = 17
	flagLogical, flagComplex   = 1 << 9, 1 << 11
)

// formats5 is keyed by element type. MATLAB stores numbers in the smallest type that holds them, whatever their class.
var formats5 = map[uint32]sample.Format{
	1: {Kind: sample.Signed, Width: 1}, 2: {Kind: sample.Unsigned, Width: 1},
	3: {Kind: sample.Signed, Width: 2}, 4: {Kind: sample.Unsigned, Width: 2},
	5: {Kind: sample.Signed, Width: 4}, 6: {Kind: sample.Unsigned, Width: 4},
	7: {Kind: sample.Float, Width: 4}, 9: {Kind: sample.Float, Width: 8},
	12: {Kind: sample.Signed, Width: 8}, 13: {Kind: sample.Unsigned, Width: 8},
}

// typesOfClasses gives the element type of each class of numbers, from classDouble on.
var typesOfClasses = []uint32{9, 7, 1, 2, 3, 4, 5, 6, 12, 13}

var kinds5 = map[uint32]string{classCell: "a cell array", classStruct: "a struct", 4: "text", 5: "a sparse matrix"}

func isLevel5(lead []byte) bool {
	if bytes.HasPrefix(lead, []byte("MATLAB 5.0 MAT-file")) || bytes.HasPrefix(lead, []byte("MATLAB 7.")) {
		return true
	}
	// The text is free, but the version and the byte-order mark are not.
	return len(lead) >= header5Bytes && !bytes.Contains(lead[:4], []byte{0}) &&
		(string(lead[124:128]) == "\x00\x01IM" || string(lead[124:128]) == "\x01\x00MI")
}

func isVersion73(lead []byte) bool {
	return len(lead) >= header5Bytes && (string(lead[124:128]) == "\x00\x02IM" || string(lead[124:128]) == "\x02\x00MI")
}

// level5 reads the elements of a file in one byte order.
type level5 struct{ binary.ByteOrder }

func parseHeader5(lead []byte) (level5, error) {
	if len(lead) < header5Bytes {
		return level5{}, errors.New("the MATLAB file is truncated within its header; copy or save it again")
	}
	switch string(lead[124:128]) {
	case "\x00\x01IM":
		return level5{binary.LittleEndian}, nil
	case "\x01\x00MI":
		return level5{binary.BigEndian}, nil
	}
	return level5{}, damaged("its header gives no known version")
}

// element is a typed run of bytes. The one after it starts at next.
type element struct {
	dataType          uint32
	start, size, next int64
}

// element reads the tag at an offset. It reports false if there is none.
func (l level5) element(r io.ReaderAt, at int64) (element, bool) {
	var tag [tagBytes]byte
	if n, _ := r.ReadAt(tag[:], at); n < tagBytes {
		return element{}, false
	}
	first, size := l.Uint32(tag[:]), int64(l.Uint32(tag[4:]))
	if small := int64(first >> 16); small > 0 { // up to four bytes share the tag
		return element{first & 0xFFFF, at + 4, small, at + tagBytes}, small <= 4
	}
	return element{first, at + tagBytes, size, at + tagBytes + (size+7)&^7}, true
}

var errInflating = damaged("a compressed variable does not decompress")

// body is the bytes of a variable at the top of a file, from its tag on.
type body struct {
	stored *io.SectionReader
	// inflated is their size once decompressed, or 0 if they are not compressed.
	inflated int64
	// unpacked is what was last decompressed, and into where it went. The fields of a struct share it.
	unpacked *io.SectionReader
	into     *spool.Spool
}

func inflate(r io.Reader) (io.Reader, error) { return zlib.NewReader(r) }

// read returns the bytes. A dwell draws on every column of an array, so compressed ones are decompressed first, once.
func (b *body) read(ctx context.Context, into *spool.Spool) (*io.SectionReader, error) {
	if b.inflated == 0 {
		return b.stored, nil
	}
	if b.into == into {
		return b.unpacked, nil
	}
	// Only padding may follow the variable.
	unpacked, err := into.Unpack(ctx, spool.Packed{Stored: b.stored, Size: b.inflated + tagBytes - 1, Decode: inflate})
	if errors.Is(err, spool.ErrDamaged) || err == nil && unpacked.Size() < b.inflated {
		err = errInflating
	}
	if err == nil {
		b.unpacked, b.into = unpacked, into
	}
	return unpacked, err
}

// readVariable finds the variable at the start of rest, from its first bytes alone.
func (l level5) readVariable(rest *io.SectionReader) (stored, error) {
	outer, ok := l.element(rest, 0)
	if !ok || outer.start+outer.size > rest.Size() {
		return stored{}, errTruncated
	}
	b := &body{stored: io.NewSectionReader(rest, 0, outer.start+outer.size)}
	matrix := outer
	if outer.dataType == typeCompressed {
		b.stored = io.NewSectionReader(rest, outer.start, outer.size)
		if matrix, ok = l.element(bytes.NewReader(spool.Packed{Stored: b.stored, Decode: inflate}.Lead(tagBytes)), 0); !ok {
			return stored{}, errInflating
		}
		b.inflated = matrix.start + matrix.size
	}
	if matrix.dataType != typeMatrix {
		return stored{}, damaged("it holds something other than a variable")
	}
	return stored{outer.start + outer.size, func(ctx context.Context) ([]named.Variable, error) { return l.walk(ctx, b) }}, nil
}

// loader returns what finds a variable's real numbers at an offset in a body, and the imaginary ones after them.
func (l level5) loader(v named.Variable, b *body, start int64) func(context.Context, *spool.Spool) (cube.Values, string, error) {
	return func(ctx context.Context, into *spool.Spool) (cube.Values, string, error) {
		content, err := b.read(ctx, into)
		if err != nil {
			return nil, "", fmt.Errorf("%s: %w", v.Name, err)
		}
		at := start
		part := func() (cube.Values, error) {
			e, ok := l.element(content, at)
			format, known := formats5[e.dataType]
			if !ok || !known || e.start+e.size > content.Size() || float64(e.size) != cube.Count(v.Shape)*float64(format.Width) {
				return nil, damaged("%s does not hold the numbers that its shape promises", v.Name)
			}
			at, format.BigEndian = e.next, l.ByteOrder == binary.BigEndian
			return &sample.Reader{File: content, Start: e.start, Format: format}, nil
		}
		values, err := part()
		if err != nil || !v.Format.Complex {
			return values, "", err
		}
		imaginary, err := part()
		return cube.Complex(values, imaginary), "", err
	}
}
