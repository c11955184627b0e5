package wire

import (
	"bytes"
	"encoding/binary"
	"math"
	"time"
)

// TagMagic starts every message of a sink that passes tags: 0x5FF0 and version 1.
const TagMagic = "\xf0\x5f\x01"

// The tags that beamtop uses.
const (
	TagFrequency = "rx_freq"
	TagRate      = "rx_rate"
	TagTime      = "rx_time"
)

// The type bytes of GNU Radio's serialized values (PMTs).
const (
	pmtTrue = iota
	pmtFalse
	pmtSymbol
	pmtInt32
	pmtDouble
	pmtComplex
	pmtNil
	pmtPair
	pmtVector
	pmtDict
	pmtUniform
	pmtUint64
	pmtTuple
	pmtInt64
)

// maxDepth bounds the nesting of values.
const maxDepth = 64

// Message is a run of samples with its tag header.
type Message struct {
	// Index is that of the first item in the sender's stream. An item is a sample or a vector of them.
	Index   uint64
	Tags    []Tag
	Samples []byte
}

// Tag is one that beamtop uses. For rx_time, Whole is the seconds and Value their fraction.
type Tag struct {
	Index        uint64
	Key          string
	Whole, Value float64
}

// cursor reads fields from bytes. After an overrun it has failed, and gives zeros.
type cursor struct {
	rest   []byte
	failed bool
}

func (c *cursor) fail() { c.rest, c.failed = nil, true }

func (c *cursor) take(n uint64) []byte {
	if n > uint64(len(c.rest)) {
		c.fail()
		return nil
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

func (c *cursor) bigEndian(width uint64) (number uint64) {
	for _, b := range c.take(width) {
		number = number<<8 | uint64(b)
	}
	return number
}

func (c *cursor) littleEndian64() uint64 {
	raw := c.take(8)
	if !c.failed {
		return binary.LittleEndian.Uint64(raw)
	}
	return 0
}

// pmt is as much of a value as tags need: a symbol, or a number, or the first two numbers of a tuple.
type pmt struct {
	symbol  []byte
	numbers []float64
}

func (c *cursor) pmt(depth int) (value pmt) {
	kind := c.bigEndian(1)
	for (kind == pmtPair || kind == pmtDict) && depth < maxDepth { // the tail of a list is no deeper than its head
		c.pmt(depth + 1)
		kind = c.bigEndian(1)
	}
	if depth >= maxDepth {
		c.fail()
	}
	switch kind {
	case pmtTrue, pmtFalse, pmtNil:
	case pmtSymbol:
		value.symbol = c.take(c.bigEndian(2))
	case pmtInt32:
		value.numbers = []float64{float64(int32(c.bigEndian(4)))}
	case pmtInt64:
		value.numbers = []float64{float64(int64(c.bigEndian(8)))}
	case pmtUint64:
		value.numbers = []float64{float64(c.bigEndian(8))}
	case pmtDouble:
		value.numbers = []float64{math.Float64frombits(c.bigEndian(8))}
	case pmtComplex:
		c.take(16)
	case pmtVector, pmtTuple:
		for count := c.bigEndian(4); count > 0 && !c.failed; count-- {
			element := c.pmt(depth + 1)
			if len(value.numbers) < 2 {
				value.numbers = append(value.numbers, element.numbers...)
			}
		}
	case pmtUniform:
		c.skipUniform()
	default:
		c.fail()
	}
	return value
}

func (c *cursor) skipUniform() {
	widths := []uint64{1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16}
	subtype, count := c.bigEndian(1), c.bigEndian(4)
	c.take(c.bigEndian(1))
	if subtype >= uint64(len(widths)) {
		c.fail()
		return
	}
	c.take(count * widths[subtype])
}

// ParseMessage reads a body that starts with a tag header. The samples share the body's storage.
func ParseMessage(body []byte) (m Message, ok bool) {
	rest, ok := bytes.CutPrefix(body, []byte(TagMagic))
	if !ok {
		return m, false
	}
	c := cursor{rest: rest}
	m.Index = c.littleEndian64()
	for count := c.littleEndian64(); count > 0 && !c.failed; count-- {
		index, key, numbers := c.littleEndian64(), string(c.pmt(0).symbol), c.pmt(0).numbers
		c.pmt(0) // the block that made the tag
		switch {
		case (key == TagFrequency || key == TagRate) && len(numbers) == 1 && numbers[0] > 0 && numbers[0] < 1e15:
			m.Tags = append(m.Tags, Tag{Index: index, Key: key, Value: numbers[0]})
		case key == TagTime && len(numbers) == 2 && numbers[0] >= 0 && numbers[0] < 1e10 && math.Abs(numbers[1]) <= 1:
			m.Tags = append(m.Tags, Tag{index, key, numbers[0], numbers[1]})
		}
	}
	m.Samples = c.rest
	return m, !c.failed
}

// Time returns the value of an rx_time tag.
func (t Tag) Time() time.Time { return time.Unix(int64(t.Whole), int64(math.Round(t.Value*1e9))) }

// Description is what tags say of the samples from some point on. A zero field is not known, and has no tag.
type Description struct {
	// Centre and Rate are in Hz.
	Centre, Rate float64
	Start        time.Time
}

// AppendHeader appends the tag header of a message whose first item has an index.
func AppendHeader(raw []byte, index uint64, d Description) []byte {
	raw = binary.LittleEndian.AppendUint64(append(raw, TagMagic...), index)
	countAt := len(raw)
	raw = binary.LittleEndian.AppendUint64(raw, 0)
	double := func(raw []byte, x float64) []byte {
		return binary.BigEndian.AppendUint64(append(raw, pmtDouble), math.Float64bits(x))
	}
	add := func(key string, value []byte) {
		raw = append(binary.LittleEndian.AppendUint64(raw, index), pmtSymbol, 0, byte(len(key)))
		raw = append(append(append(raw, key...), value...), pmtFalse)
		raw[countAt]++
	}
	if d.Centre != 0 {
		add(TagFrequency, double(nil, d.Centre))
	}
	if d.Rate != 0 {
		add(TagRate, double(nil, d.Rate))
	}
	if !d.Start.IsZero() {
		seconds := binary.BigEndian.AppendUint64([]byte{pmtTuple, 0, 0, 0, 2, pmtUint64}, uint64(d.Start.Unix()))
		add(TagTime, double(seconds, float64(d.Start.Nanosecond())/1e9))
	}
	return raw
}
