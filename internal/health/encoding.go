package health

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
)

// encoding is how one I or Q is stored.
type encoding struct {
	// kind is 'i', 'u' or 'f', as in a SigMF datatype.
	kind      byte
	bytes     int
	bigEndian bool
}

// encodings holds every one that a datatype can name, the commonest first.
var encodings = []encoding{
	{'f', 4, false}, {'i', 2, false}, {'u', 1, false}, {'i', 1, false}, {'f', 8, false}, {'u', 2, false}, {'i', 4, false}, {'u', 4, false},
	{'f', 4, true}, {'i', 2, true}, {'f', 8, true}, {'u', 2, true}, {'i', 4, true}, {'u', 4, true},
}

// String returns a SigMF datatype without its first letter.
func (c encoding) String() string {
	order := "_le"
	if c.bytes == 1 {
		order = ""
	} else if c.bigEndian {
		order = "_be"
	}
	return fmt.Sprintf("%c%d%s", c.kind, 8*c.bytes, order)
}

func encodingOf(datatype string) (encoding, bool) {
	name := strings.TrimLeft(strings.ToLower(strings.TrimSpace(datatype)), "cr")
	if i := slices.IndexFunc(encodings, func(c encoding) bool { return name != "" && c.kind == name[0] && c.String() == name }); i >= 0 {
		return encodings[i], true
	}
	return encoding{}, false
}

// half is the count that a source scales to 1.
func (c encoding) half() float64 { return float64(uint64(1) << (8*c.bytes - 1)) }

// fullScale is what a source reports for this encoding.
func (c encoding) fullScale() float64 {
	if c.kind == 'f' {
		return 0
	}
	return 1 - 1/c.half()
}

// encode appends the bytes that a source decoded as v. It reports false if no bytes give v.
func (c encoding) encode(dst []byte, v float64) ([]byte, bool) {
	var word uint64
	exact := true
	switch {
	case c.kind == 'f' && c.bytes == 8:
		word = math.Float64bits(v)
	case c.kind == 'f':
		word, exact = uint64(math.Float32bits(float32(v))), float64(float32(v)) == v || math.IsNaN(v)
	default:
		count := v * c.half()
		exact = count == math.Trunc(count) && v >= -1 && v < 1
		if c.kind == 'u' {
			count += c.half()
		}
		word = uint64(int64(count))
	}
	start := len(dst)
	dst = binary.LittleEndian.AppendUint64(dst, word)[:start+c.bytes]
	if c.bigEndian {
		slices.Reverse(dst[start:])
	}
	return dst, exact
}

// decode returns the value that starts raw, in counts about the middle of the range for an integer, and its bits.
func (c encoding) decode(raw []byte) (value float64, word uint64) {
	for i, b := range raw[:c.bytes] {
		if c.bigEndian {
			i = c.bytes - 1 - i
		}
		word |= uint64(b) << (8 * i)
	}
	switch unused := 64 - 8*c.bytes; {
	case c.kind == 'i':
		return float64(int64(word<<unused) >> unused), word
	case c.kind == 'u':
		return float64(word) - c.half(), word
	case c.bytes == 4:
		return float64(math.Float32frombits(uint32(word))), word
	}
	return math.Float64frombits(word), word
}

// reading is how much some bytes look like a receiver's samples in one encoding.
type reading struct {
	// cost is the bits that a byte takes if the values are coded as Gaussian noise. Random bytes take over 8.
	cost float64
	// kurtosis is 3 for noise and 1.5 for a tone; offset is the mean over the rms.
	kurtosis, offset float64
}

func (c encoding) read(raw []byte) reading {
	var sum, square, fourth, exponents, count float64
	var used uint64
	for ; len(raw) >= c.bytes; raw = raw[c.bytes:] {
		v, word := c.decode(raw)
		if v == 0 && c.kind == 'f' {
			continue
		}
		_, exponent := math.Frexp(v)
		sum, square, fourth, exponents, count = sum+v, square+v*v, fourth+v*v*v*v, exponents+float64(exponent), count+1
		used |= word
	}
	rms := math.Sqrt(square / count)
	// step is the logarithm of the distance between neighbouring values. Low bits that are never used cost nothing.
	step := float64(min(bits.TrailingZeros64(used), 8*c.bytes-1))
	if c.kind == 'f' {
		mantissa := 24.0
		if c.bytes == 8 {
			mantissa = 53
		}
		step = min(step, mantissa-1) + exponents/count - mantissa
	}
	cost := max(math.Log2(rms*math.Sqrt(2*math.Pi*math.E))-step, 0) / float64(c.bytes)
	// Integers that are read as floats are absurdly small or large.
	const minRMS, maxRMS = 1e-20, 1e20
	if !(rms > minRMS && rms < maxRMS) {
		cost = math.Inf(1)
	}
	return reading{cost, fourth / count / (rms * rms * rms * rms), math.Abs(sum/count) / rms}
}

// hasRandomLowByte reports that the lowest byte of the values is spread evenly.
func (c encoding) hasRandomLowByte(raw []byte) bool {
	var eighths [8]int
	for rest := raw; len(rest) >= c.bytes; rest = rest[c.bytes:] {
		_, word := c.decode(rest)
		eighths[uint8(word)>>5]++
	}
	return 3*slices.Min(eighths[:]) >= slices.Max(eighths[:])
}
