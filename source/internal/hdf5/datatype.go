package hdf5

import (
	"bytes"
	"cmp"
	"fmt"
	"math/bits"

	"beamtop/source/internal/named"
	"beamtop/source/internal/sample"
)

// The classes of datatype.
const (
	classInteger   = 0
	classFloat     = 1
	classCompound  = 6
	classReference = 7
	classComplex   = 11
)

var kindsOfClasses = map[int]string{
	2: "times", 3: "text", 4: "bit fields", 5: "opaque bytes", 8: "booleans or an enumeration", 9: "text or lists of varying length",
	10: "a datatype that is itself an array",
}

// datatype is how one value is stored.
type datatype struct {
	format sample.Format
	// qFirst means that the imaginary part is stored before the real one.
	qFirst bool
	// isReference means that the values are the addresses of objects.
	isReference bool
	// kind says what the values are if they are not numbers that can be read, and opaque that they could be samples.
	kind   string
	opaque bool
}

func otherNumbers(format string, args ...any) datatype {
	return datatype{kind: fmt.Sprintf(format, args...), opaque: true}
}

// datatype reads a datatype, which is nested if it is part of another. It leaves the cursor after it only if it is a number.
func (c *cursor) datatype(nested bool) datatype {
	lead, flags, size := c.byte(), c.int(3), c.int(4)
	format := sample.Format{Width: size, BigEndian: flags&1 != 0}
	switch class := lead & 15; {
	case class == classInteger:
		const signed = 8
		if offset, precision := c.int(2), c.int(2); size < 1 || size > 8 || offset != 0 || precision != 8*size {
			return otherNumbers("integers of %d bits in %d bytes", precision, size)
		}
		if format.Kind = sample.Unsigned; flags&signed != 0 {
			format.Kind = sample.Signed
		}
	case class == classFloat:
		const vax = 0x40
		ieee := map[int]string{4: "\x00\x00\x20\x00\x17\x08\x00\x17\x7f\x00\x00\x00", 8: "\x00\x00\x40\x00\x34\x0b\x00\x34\xff\x03\x00\x00"}
		if string(c.take(12)) != ieee[size] || ieee[size] == "" || flags&vax != 0 {
			return otherNumbers("floats of %d bytes that are neither float32 nor float64", size)
		}
	case nested:
		return datatype{kind: "records"}
	case class == classCompound:
		return c.compound(lead>>4, flags&0xffff, size)
	case class == classComplex:
		t := c.datatype(true)
		if t.format.Complex = true; t.kind != "" || t.format.Size() != size || flags&6 != 0 {
			return otherNumbers("complex numbers of an unusual form")
		}
		return t
	case class == classReference && flags&15 == 0 && size == c.offsetBytes:
		return datatype{format: sample.Format{Kind: sample.Unsigned, Width: size}, isReference: true, kind: "references"}
	default:
		return datatype{kind: cmp.Or(kindsOfClasses[class], "references, or an unknown datatype"), opaque: class == 10}
	}
	return datatype{format: format}
}

// compound reads the members of a record, which is a number if they are an I and a Q of one type.
func (c *cursor) compound(version, members, size int) datatype {
	records := otherNumbers("records that are not a real and an imaginary part")
	if members != 2 {
		return records
	}
	var (
		names   [2]string
		offsets [2]int
		types   [2]datatype
	)
	for i := range names {
		nameBytes, offsetBytes := bytes.IndexByte(c.rest, 0)+1, (bits.Len(uint(size))+7)/8
		if version < 3 {
			nameBytes, offsetBytes = (nameBytes+7)&^7, 4
		}
		names[i], offsets[i] = cString(c.take(nameBytes)), c.int(offsetBytes)
		if version == 1 && c.part(28).byte() != 0 { // the member is an array
			return records
		}
		if types[i] = c.datatype(true); types[i].kind != "" {
			return records
		}
	}
	t, pairs := types[0], named.PairsByName(names[:])
	if len(pairs) == 0 || types[1] != t || size != 2*t.format.Width || min(offsets[0], offsets[1]) != 0 || max(offsets[0], offsets[1]) != t.format.Width {
		return records
	}
	t.format.Complex, t.qFirst = true, offsets[pairs[0][0]] != 0
	return t
}
