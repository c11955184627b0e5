// Package filetest writes sample files for tests, from each format's own
// description and with none of the readers' code.
package filetest

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

// Order writes files in one byte order.
type Order struct{ binary.ByteOrder }

// The byte orders.
var (
	Little = Order{binary.LittleEndian}
	Big    = Order{binary.BigEndian}
)

// Pack stores strings, and numbers of fixed size, end to end.
func (o Order) Pack(values ...any) (raw []byte) {
	for _, value := range values {
		if s, ok := value.(string); ok {
			value = []byte(s)
		}
		raw = testkit.Must(binary.Append(raw, o.ByteOrder, value))
	}
	return raw
}

// Level4 returns a MATLAB level 4 variable of doubles, with a real part and perhaps an imaginary one.
func (o Order) Level4(name string, rows, columns int32, parts ...[]float64) []byte {
	machine := map[Order]int32{Little: 0, Big: 1000}[o]
	return o.Pack(machine, rows, columns, int32(len(parts)-1), int32(len(name)+1), name+"\x00", slices.Concat(parts...))
}

// Level5 returns a MATLAB level 5 file.
func (o Order) Level5(variables ...[]byte) []byte {
	return o.Pack(fmt.Sprintf("%-124s", "MATLAB 5.0 MAT-file"), uint16(0x100), uint16('M'<<8|'I'), slices.Concat(variables...))
}

// Element returns a level 5 element, in the short form if that fits.
func (o Order) Element(dataType uint32, data any) []byte {
	raw := o.Pack(data)
	if len(raw) > 0 && len(raw) <= 4 {
		return o.Pack(uint32(len(raw))<<16|dataType, raw, make([]byte, 4-len(raw)))
	}
	return o.Pack(dataType, uint32(len(raw)), raw, make([]byte, -len(raw)&7))
}

// Matrix returns a level 5 variable of a class, whose parts are elements.
func (o Order) Matrix(name string, class uint32, shape []int32, parts ...[]byte) []byte {
	if len(parts) == 2 {
		class |= 0x800
	}
	return o.Element(14, o.Pack(o.Element(6, []uint32{class, 0}), o.Element(5, shape), o.Element(1, name), slices.Concat(parts...)))
}

// Compressed returns a level 5 variable as version 7 saves it.
func (o Order) Compressed(variable []byte) []byte {
	var out bytes.Buffer
	w := testkit.Must(zlib.NewWriterLevel(&out, zlib.BestSpeed))
	testkit.Must(w.Write(variable))
	testkit.Must(0, w.Close())
	return o.Pack(uint32(15), uint32(out.Len()), out.Bytes())
}

// WAV returns a RIFF or RIFX file at 48 kHz with a plain 44-byte header.
func (o Order) WAV(tag, channels, bits uint16, samples any) []byte {
	raw, block := o.Pack(samples), channels*((bits+7)/8)
	return o.Pack(map[Order]string{Little: "RIFF", Big: "RIFX"}[o], uint32(36+len(raw)), "WAVEfmt ", uint32(16),
		tag, channels, uint32(48000), 48000*uint32(block), block, bits, "data", uint32(len(raw)), raw)
}

// KrakenFrame returns a synced data frame, with the 32-bit fields at some byte offsets changed.
func KrakenFrame(index uint32, x radar.Snapshots, changes map[int]uint32) []byte {
	raw := make([]byte, 1024)
	for _, fields := range []map[int]uint32{{
		0: 0x2BF7B95A, 28: uint32(x.N), 40: 433e6, 56: 48000, 64: uint32(x.Len()), 84: index,
		96: 3, 100: 32, 236: 1, 240: 1, 244: 6, 1020: 7,
	}, changes} {
		for offset, value := range fields {
			binary.LittleEndian.PutUint32(raw[offset:], value)
		}
	}
	for channel := range x.N {
		for k := range x.Len() {
			raw = append(raw, Little.Pack(complex64(x.At(k)[channel]))...)
		}
	}
	return raw
}

// Dwells returns copies of the rest of a source's dwells, and the error that ended them unless it is io.EOF.
func Dwells(tb testing.TB, s source.Source, options *source.Options) (dwells []radar.Dwell, err error) {
	tb.Helper()
	for {
		dwell, err := s.Next(tb.Context(), options)
		if errors.Is(err, io.EOF) {
			return dwells, nil
		} else if err != nil {
			return dwells, err
		}
		dwells = append(dwells, *dwell)
		dwells[len(dwells)-1].Data = slices.Clone(dwell.Data)
		clear(dwell.Data) // as a caller may
	}
}
