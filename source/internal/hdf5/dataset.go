package hdf5

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"beamtop/source/internal/cube"
	"beamtop/source/internal/sample"
	"beamtop/source/internal/spool"
)

const maxRank = 32

// The classes of layout.
const (
	compact = iota
	contiguous
	chunked
	virtual
)

// dataset is an array, whose last axis varies fastest.
type dataset struct {
	*superblock
	header object
	datatype
	shape []int
	// limits holds the most that each axis may grow to, or undefined.
	limits []int64
}

func (r *reader) dataset(o object) *dataset {
	// Attributes may be large, and are not needed again.
	d := &dataset{superblock: r.superblock}
	for _, kind := range []int{msgLayout, msgFilters, msgFill, msgExternal} {
		if m, ok := o.first(kind); ok {
			m.body = slices.Clone(m.body)
			d.header = append(d.header, m)
		}
	}
	space, spaceErr := r.body(o, msgDataspace)
	stored, typeErr := r.body(o, msgDatatype)
	switch other, ok := errors.AsType[unsupported](errors.Join(spaceErr, typeErr)); {
	case ok:
		d.datatype = otherNumbers("described in %s", string(other))
	case space == nil || stored == nil:
		r.fail(damaged("a dataset has no shape or no datatype"))
	default:
		d.datatype = stored.datatype(false)
		d.readShape(space)
	}
	return d
}

func (d *dataset) readShape(c *cursor) {
	const null = 2
	version, rank, flags := c.byte(), c.byte(), c.byte()
	if class := c.byte(); version > 1 && class == null {
		d.shape = []int{0}
		return
	}
	if version == 1 {
		c.skip(4)
	}
	for range rank {
		size := c.length()
		d.shape, d.limits = append(d.shape, int(min(size, math.MaxInt))), append(d.limits, size)
	}
	for i := 0; flags&1 != 0 && i < rank; i++ {
		if d.limits[i] = c.numberOrUndefined(c.lengthBytes); d.limits[i] != undefined && d.limits[i] < int64(d.shape[i]) {
			c.fail(damaged("a dataset is larger than its own limit"))
		}
	}
	if rank > maxRank || slices.Contains(d.shape, math.MaxInt) {
		c.fail(damaged("a dataset has a false shape"))
	}
}

// bytes returns the size of the values. As a float it cannot overflow.
func (d *dataset) bytes() float64 { return cube.Count(d.shape) * float64(d.format.Size()) }

// load returns the values, and anything that their user should know. Chunks that are needed again and again go to a spool.
func (d *dataset) load(ctx context.Context, r *reader, into *spool.Spool) (values cube.Values, note string, err error) {
	if d.header.has(msgExternal) {
		return nil, "", unsupported("storage in an external file")
	}
	m, _ := d.header.first(msgLayout)
	c := &cursor{r, m.body}
	version, class, rank := c.byte(), c.byte(), 0
	if version < 3 {
		rank, class = class, c.byte()
		c.skip(5)
	}
	switch {
	case version < 1 || version > 5:
		err = unsupported(fmt.Sprint("a layout of version ", version))
	case class == compact && version < 3:
		c.skip(4 * rank)
		values, err = d.inHeader(c.take(c.int(4)))
	case class == compact:
		values, err = d.inHeader(c.take(c.int(2)))
	case class == contiguous:
		values, err = d.inFile(c, version)
	case class == chunked:
		values, note, err = d.inChunks(ctx, c, version, rank, into)
	case class == virtual:
		err = unsupported("a virtual dataset")
	default:
		err = damaged("a dataset has no known layout")
	}
	if r.err != nil {
		err = r.err
	}
	if d.qFirst {
		values = swapped{values}
	}
	return values, note, err
}

var errFalseShape = damaged("a dataset does not hold the numbers that its shape promises")

func (d *dataset) inHeader(raw []byte) (cube.Values, error) {
	if float64(len(raw)) != d.bytes() {
		return nil, errFalseShape
	}
	return &sample.Reader{File: bytes.NewReader(raw), Format: d.format}, nil
}

var errNeverWritten = errors.New("its values were never written; check the program that made the file")

func (d *dataset) inFile(c *cursor, version int) (cube.Values, error) {
	at := c.address()
	switch {
	case at == undefined:
		return nil, errNeverWritten
	case version >= 3 && float64(c.length()) != d.bytes(), d.bytes() > float64(d.content.Size()-at):
		return nil, errFalseShape
	}
	return &sample.Reader{File: d.content, Start: at, Format: d.format}, nil
}

// fill returns the value of what was never written.
func (d *dataset) fill(r *reader) complex128 {
	const defined = 0x20
	var value [1]complex128
	m, ok := d.header.first(msgFill)
	if !ok || m.shared {
		return 0
	}
	c := &cursor{r, m.body}
	if version := c.byte(); version < 3 {
		c.skip(2)
		ok = c.byte() != 0
	} else {
		ok = c.byte()&defined != 0
	}
	if ok && len(c.rest) >= 4 && c.int(4) == d.format.Size() {
		d.format.Decode(value[:], 1, c.take(d.format.Size()))
	}
	return value[0]
}

// swapped reads values whose two parts are stored the other way round.
type swapped struct{ stored cube.Values }

// ReadValues implements cube.Values.
func (s swapped) ReadValues(dst []complex128, first int64) error {
	err := s.stored.ReadValues(dst, first)
	for i, z := range dst {
		dst[i] = complex(imag(z), real(z))
	}
	return err
}
