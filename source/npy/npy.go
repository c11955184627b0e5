// Package npy reads NumPy .npy files and .npz archives, in either memory order and byte order.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"beamtop/internal/text"
	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/named"
	"beamtop/source/internal/sample"
	"beamtop/source/internal/spool"
)

// Magic is how every .npy file starts.
const Magic = "\x93NUMPY"

const maxHeaderBytes = 1 << 16

// Detect reports whether a file that starts with lead is a .npy file, or the stump of one.
func Detect(lead []byte) bool {
	return len(lead) > 0 && strings.HasPrefix(Magic, string(lead[:min(len(lead), len(Magic))]))
}

// Open streams the dwells of a .npy file, or of an array in a .npz archive. On success the source owns the file.
func Open(file *os.File) (source.Source, error) {
	if spool.IsZip(spool.Lead(file, len(Magic))) {
		return openArchive(file)
	}
	return cube.Open(file, "NumPy array", func(file io.ReaderAt, size int64) (func(source.Pairing) (cube.Array, error), error) {
		array, err := parse(file, size)
		return func(source.Pairing) (cube.Array, error) { return array, nil }, err
	})
}

// The header is a Python dict. Libraries for it load the whole array, and trust the sizes that it claims.
var (
	descrField = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|(\[))`)
	// twoFields is a structured dtype that could be an I and a Q.
	twoFields  = regexp.MustCompile(`'descr': \[\('(\w+)', '([^']+)'\), \('(\w+)', '([^']+)'\)\]`)
	orderField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeField = regexp.MustCompile(`['"]shape['"]\s*:\s*\(((?:\s*\d+L?\s*,)*(?:\s*\d+L?)?)\s*\)`)
	// A header that ends anywhere else has a wrong length, which would shift every sample.
	headerEnd = regexp.MustCompile(`\} *\n$`)
)

// unreadable is an array whose header is sound, but whose values are not numbers that can be read.
type unreadable struct{ kind, refusal string }

func (u unreadable) Error() string { return u.refusal }

// describe returns the array of a file's header, without its values, and the offset at which they start.
func describe(file io.ReaderAt) (array cube.Array, start int64, err error) {
	header, start, err := readHeader(file)
	if err != nil {
		return array, 0, err
	}
	descr, order := descrField.FindStringSubmatch(header), orderField.FindStringSubmatch(header)
	shape := shapeField.FindStringSubmatch(header)
	if descr == nil || order == nil || shape == nil || !headerEnd.MatchString(header) {
		return array, 0, errors.New("the .npy header is damaged; save the array again with numpy.save")
	}
	for field := range strings.FieldsFuncSeq(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		length, err := strconv.Atoi(field)
		if err != nil {
			return array, 0, fmt.Errorf("the .npy header is damaged: it claims an axis of length %.30s", field)
		}
		array.Shape = append(array.Shape, length)
	}
	format, ok := formatOf(descr[1])
	if pair := twoFields.FindStringSubmatch(header); pair != nil && pair[2] == pair[4] &&
		slices.Equal(named.PairsByName([]string{pair[1], pair[3]}), [][2]int{{0, 1}}) {
		format, ok = formatOf(pair[2])
		ok, format.Complex = ok && !format.Complex, true
	}
	switch {
	case ok:
	case descr[2] != "":
		err = unreadable{"records", "the array has named fields; join them into one complex array, such as a['i'] + 1j*a['q'], and save that"}
	default:
		err = unreadable{fmt.Sprintf("of dtype %.20q", descr[1]), fmt.Sprintf("the array's dtype %.20q cannot be read; save it with astype(numpy.complex64)", descr[1])}
	}
	array.ColumnMajor, array.Real, array.Stored, array.Type = order[1] == "True", !format.Complex, format, format.String()
	return array, start, err
}

func parse(file io.ReaderAt, size int64) (cube.Array, error) {
	array, start, err := describe(file)
	if err != nil {
		return cube.Array{}, err
	}
	array.Values = &sample.Reader{File: file, Start: start, Format: array.Stored}
	claimed := float64(array.Stored.Size()) * cube.Count(array.Shape)
	switch held := float64(size - start); {
	case !(claimed <= held):
		return cube.Array{}, fmt.Errorf("the file is truncated: its header promises %.0f bytes of samples and it holds %.0f; copy or save it again",
			min(claimed, math.MaxInt64), held)
	case claimed < held && startsArray(file, start+int64(claimed)):
		return cube.Array{}, errors.New("the file holds several arrays saved one after another; join them with numpy.concatenate and save once")
	case claimed < held:
		array.Note = text.Count(int64(held-claimed), "byte") + " left out after the array that the header describes"
	}
	return array, nil
}

func startsArray(file io.ReaderAt, offset int64) bool {
	var magic [len(Magic)]byte
	_, err := file.ReadAt(magic[:], offset)
	return err == nil && string(magic[:]) == Magic
}

// readHeader returns the header's text, and the offset of the samples after it.
func readHeader(file io.ReaderAt) (string, int64, error) {
	truncated := errors.New("the file is truncated within its .npy header; copy or save it again")
	var lead [12]byte
	if _, err := file.ReadAt(lead[:], 0); err != nil {
		return "", 0, truncated
	}
	if string(lead[:len(Magic)]) != Magic {
		return "", 0, errors.New("it is not a .npy file")
	}
	start, length := int64(12), int64(binary.LittleEndian.Uint32(lead[8:]))
	switch version := lead[6]; version {
	case 1:
		start, length = 10, int64(binary.LittleEndian.Uint16(lead[8:]))
	case 2, 3:
	default:
		return "", 0, fmt.Errorf(".npy version %d is not known; save it as version 1, 2 or 3", version)
	}
	if length > maxHeaderBytes {
		return "", 0, fmt.Errorf("the .npy header is damaged: it claims to be %d bytes long", length)
	}
	header := make([]byte, length)
	if n, _ := file.ReadAt(header, start); n < len(header) {
		return "", 0, truncated
	}
	return string(header), start + length, nil
}

func formatOf(descr string) (sample.Format, bool) {
	code := strings.TrimLeft(descr, "<>|=")
	format := sample.Format{BigEndian: strings.HasPrefix(descr, ">")}
	switch code {
	case "c8", "c16":
		format.Complex = true
	case "f4", "f8":
	case "i1", "i2", "i4", "i8":
		format.Kind = sample.Signed
	case "u1", "u2", "u4", "u8":
		format.Kind = sample.Unsigned
	default:
		return format, false
	}
	format.Width, _ = strconv.Atoi(code[1:])
	if format.Complex {
		format.Width /= 2
	}
	return format, true
}
