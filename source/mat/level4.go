package mat

import (
	"context"
	"encoding/binary"
	"io"
	"math"
	"regexp"

	"beamtop/internal/text"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/named"
	"beamtop/source/internal/sample"
	"beamtop/source/internal/spool"
)

const header4Bytes = 20

// formats4 is indexed by the tens digit of a variable's type, and kinds4 by its units digit.
var (
	formats4 = []sample.Format{
		{Kind: sample.Float, Width: 8}, {Kind: sample.Float, Width: 4}, {Kind: sample.Signed, Width: 4},
		{Kind: sample.Signed, Width: 2}, {Kind: sample.Unsigned, Width: 2}, {Kind: sample.Unsigned, Width: 1},
	}
	kinds4 = []string{"", "text", "a sparse matrix"}
	name4  = regexp.MustCompile(`^([ -~]+)\x00+$`)
)

// header4 starts each variable of a level 4 file.
type header4 struct {
	named.Variable
	// start is where its numbers are.
	start int64
}

// parseHeader4 reports false unless every field is in range, for level 4 has no signature.
func parseHeader4(raw []byte) (header4, bool) {
	for machine, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		var h struct{ Type, Rows, Columns, Imaginary, NameBytes uint32 }
		if _, err := binary.Decode(raw, order, &h); err != nil {
			break
		}
		precision, kind := h.Type%1000/10, h.Type%10
		if h.Type/1000 != uint32(machine) || int(precision) >= len(formats4) || int(kind) >= len(kinds4) ||
			max(h.Rows, h.Columns) > math.MaxInt32 || h.Imaginary > 1 || h.NameBytes > uint32(len(raw)-header4Bytes) {
			continue
		}
		name := name4.FindSubmatch(raw[header4Bytes:][:h.NameBytes])
		if name == nil {
			continue
		}
		format := formats4[precision]
		format.BigEndian, format.Complex = order == binary.BigEndian, h.Imaginary == 1
		return header4{named.Variable{
			Name: text.Printable(string(name[1])), Shape: []int{int(h.Rows), int(h.Columns)}, ColumnMajor: true, Format: format, Kind: kinds4[kind],
		}, header4Bytes + int64(h.NameBytes)}, true
	}
	return header4{}, false
}

// readVariable4 describes the variable at the start of rest.
func readVariable4(rest *io.SectionReader) (stored, error) {
	h, ok := parseHeader4(spool.Lead(rest, 128))
	if !ok {
		return stored{}, damaged("what follows a variable is not another")
	}
	size := cube.Count(h.Shape) * float64(h.Format.Size())
	if size > float64(rest.Size()-h.start) {
		return stored{}, errTruncated
	}
	h.Load = func(context.Context, *spool.Spool) (cube.Values, string, error) {
		part := h.Format
		part.Complex = false
		values := &sample.Reader{File: rest, Start: h.start, Format: part}
		if h.Format.Complex {
			return cube.Complex(values, &sample.Reader{File: rest, Start: h.start + int64(size/2), Format: part}), "", nil
		}
		return values, "", nil
	}
	return stored{h.start + int64(size), func(context.Context) ([]named.Variable, error) { return []named.Variable{h.Variable}, nil }}, nil
}
