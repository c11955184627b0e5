package mat

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"beamtop/internal/text"
	"beamtop/source/internal/sample"
)

const (
	header5Bytes = 128
	tagBytes     = 8
	// descriptionBytes bounds the flags, shape and name that start a variable.
	descriptionBytes = 4096

	typeMatrix, typeCompressed = 14, 15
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

var kinds5 = map[uint32]string{1: "a cell array", 2: "a struct", 4: "text", 5: "a sparse matrix"}

func isLevel5(lead []byte) bool {
	if bytes.HasPrefix(lead, []byte("MATLAB 5.0 MAT-file")) || bytes.HasPrefix(lead, []byte("MATLAB 7.")) {
		return true
	}
	// The text is free, but the version and the byte-order mark are not.
	return len(lead) >= header5Bytes && !bytes.Contains(lead[:4], []byte{0}) &&
		(string(lead[124:128]) == "\x00\x01IM" || string(lead[124:128]) == "\x01\x00MI")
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
	case "\x00\x02IM", "\x02\x00MI":
		return level5{}, errors.New("it is a MATLAB v7.3 (HDF5) file, which cannot be read; " +
			"load it in MATLAB and save it again with save('new.mat', 'NAME', '-v7')")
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

// readVariable describes the variable at the start of rest, from its first bytes alone.
func (l level5) readVariable(rest *io.SectionReader) (variable, error) {
	outer, ok := l.element(rest, 0)
	if !ok || outer.start+outer.size > rest.Size() {
		return variable{}, errTruncated
	}
	v := variable{stored: outer.start + outer.size}
	var body io.Reader = io.NewSectionReader(rest, 0, v.stored)
	if outer.dataType == typeCompressed {
		v.start, v.stored = outer.start, outer.size
		var err error
		if body, err = zlib.NewReader(io.NewSectionReader(rest, v.start, v.stored)); err != nil {
			return v, errInflating
		}
	}
	lead, err := io.ReadAll(io.LimitReader(body, descriptionBytes))
	if err != nil {
		return v, errInflating
	}
	matrix, ok := l.element(bytes.NewReader(lead), 0)
	if !ok || matrix.dataType != typeMatrix {
		return v, damaged("it holds something other than a variable")
	}
	if outer.dataType == typeCompressed {
		v.inflated = matrix.start + matrix.size
	}
	if matrix.size > 0 && !l.describe(&v, lead) {
		return v, damaged("a variable's name or shape cannot be read")
	}
	return v, nil
}

// describe fills in v from the start of its matrix element.
func (l level5) describe(v *variable, lead []byte) bool {
	at, ok := int64(tagBytes), true
	field := func() []byte {
		e, found := l.element(bytes.NewReader(lead), at)
		ok = ok && found && e.start+e.size <= int64(len(lead))
		if !ok {
			return nil
		}
		at = e.next
		return lead[e.start:][:e.size]
	}
	raw := field()
	if len(raw) < 4 {
		return false
	}
	flags := l.Uint32(raw)
	class := flags & 0xFF
	if class != classOpaque {
		for raw = field(); len(raw) >= 4; raw = raw[4:] {
			ok = ok && l.Uint32(raw) <= math.MaxInt32
			v.shape = append(v.shape, int(l.Uint32(raw)))
		}
	}
	v.name, v.complex = text.Printable(string(field())), flags&flagComplex != 0
	switch {
	case kinds5[class] != "":
		v.kind = kinds5[class]
	case class < classDouble || class > classUint64:
		v.kind = "an object"
	case flags&flagLogical != 0:
		v.kind = "a logical array"
	}
	described := *v
	v.locate = func(body *io.SectionReader) (*split, error) { return l.locate(described, body, at) }
	return ok
}

// locate finds the real numbers at an offset, and the imaginary ones after them.
func (l level5) locate(v variable, body *io.SectionReader, at int64) (values *split, err error) {
	part := func() (*sample.Reader, error) {
		e, ok := l.element(body, at)
		format, known := formats5[e.dataType]
		if !ok || !known || e.start+e.size > body.Size() || float64(e.size) != count(v.shape)*float64(format.Width) {
			return nil, damaged("%v does not hold the numbers that its shape promises", v)
		}
		at, format.BigEndian = e.next, l.ByteOrder == binary.BigEndian
		return &sample.Reader{File: body, Start: e.start, Format: format}, nil
	}
	values = new(split)
	if values.real, err = part(); err == nil && v.complex {
		values.imaginary, err = part()
	}
	return values, err
}
