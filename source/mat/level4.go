package mat

import (
	"encoding/binary"
	"io"
	"math"
	"regexp"

	"beamtop/internal/text"
	"beamtop/source/internal/sample"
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
	variable
	format sample.Format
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
		format.BigEndian = order == binary.BigEndian
		return header4{variable{
			name: text.Printable(string(name[1])), shape: []int{int(h.Rows), int(h.Columns)}, complex: h.Imaginary == 1,
			kind: kinds4[kind], start: header4Bytes + int64(h.NameBytes),
		}, format}, true
	}
	return header4{}, false
}

// readVariable4 describes the variable at the start of rest.
func readVariable4(rest *io.SectionReader) (variable, error) {
	raw := make([]byte, 128)
	n, _ := rest.ReadAt(raw, 0)
	h, ok := parseHeader4(raw[:n])
	if !ok {
		return variable{}, damaged("what follows a variable is not another")
	}
	partBytes, parts := count(h.shape)*float64(h.format.Width), 1.0
	if h.complex {
		parts = 2
	}
	if parts*partBytes > float64(rest.Size()-h.start) {
		return variable{}, errTruncated
	}
	h.stored = int64(parts * partBytes)
	h.locate = func(body *io.SectionReader) (*split, error) {
		values := &split{real: &sample.Reader{File: body, Format: h.format}}
		if h.complex {
			values.imaginary = &sample.Reader{File: body, Start: int64(partBytes), Format: h.format}
		}
		return values, nil
	}
	return h.variable, nil
}
