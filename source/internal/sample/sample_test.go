package sample

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"beamtop/internal/testkit"
)

func TestDecodeMatchesTheStandardLibrary(t *testing.T) {
	for _, c := range []struct {
		format Format
		stored any
		i, q   float64
	}{
		{Format{Kind: Float, Width: 4}, []float32{-1.5, 0x1p-140}, -1.5, 0x1p-140},
		{Format{Kind: Float, Width: 8}, []float64{0.1, -1e300}, 0.1, -1e300},
		{Format{Kind: Signed, Width: 1}, []int8{-128, 127}, -128, 127},
		{Format{Kind: Signed, Width: 2}, []int16{-32768, 258}, -32768, 258},
		{Format{Kind: Signed, Width: 4}, []int32{-2, 1 << 30}, -2, 1 << 30},
		{Format{Kind: Signed, Width: 8}, []int64{-1 << 63, 5}, -1 << 63, 5},
		{Format{Kind: Unsigned, Width: 1}, []uint8{255, 0}, 255, 0},
		{Format{Kind: Unsigned, Width: 8}, []uint64{1 << 63, 258}, 1 << 63, 258},
	} {
		for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
			raw, f := testkit.Must(binary.Append(nil, order, c.stored)), c.format
			f.BigEndian = order == binary.BigEndian
			got := make([]complex128, 5)
			f.Decode(got, 2, raw)
			f.Complex = true
			f.Decode(got[1:], 3, slices.Concat(raw, raw))
			if z := complex(c.i, c.q); !slices.Equal(got, []complex128{complex(c.i, 0), z, complex(c.q, 0), 0, z}) {
				t.Errorf("%+v decodes %v to %v", f, c.stored, got)
			}
		}
	}
}

func FuzzComplex64RoundTrip(f *testing.F) {
	f.Add(float32(1.5), float32(-3e-7))
	f.Fuzz(func(t *testing.T, i, q float32) {
		z, got := complex128(complex(i, q)), make([]complex128, 1)
		raw := AppendComplex64(nil, z)
		Complex64.Decode(got, 1, raw)
		want := testkit.Must(binary.Append(nil, binary.LittleEndian, complex64(z)))
		if !bytes.Equal(raw, want) || !bytes.Equal(AppendComplex64(nil, got[0]), want) {
			t.Errorf("%v is stored as %x and read as %v", z, raw, got[0])
		}
	})
}

func TestReaderCrossesChunksAndNoticesTruncation(t *testing.T) {
	const count, start = 100_000, 3
	raw := make([]byte, start)
	for i := range uint32(count) {
		raw = binary.LittleEndian.AppendUint32(raw, i)
	}
	r := Reader{File: bytes.NewReader(raw), Start: start, Format: Format{Kind: Unsigned, Width: 4}}
	got := make([]complex128, count-7)
	if err := r.ReadValues(got, 7); err != nil {
		t.Fatal(err)
	}
	for i, z := range got {
		if z != complex(float64(i+7), 0) {
			t.Fatalf("value %d is %v", i+7, z)
		}
	}
	testkit.WantError(t, r.ReadValues(got, 8), "truncated")
}
