package spool

import (
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// maxWindow bounds the memory that a decoder may be told to take. It is that of zstd --long, and twice that of xz -9.
const maxWindow = 128 << 20

var errWindow = fmt.Errorf("its compression needs a window of more than %d MiB; unpack it first", maxWindow>>20)

// Codec is a way to compress one whole file.
type Codec struct {
	Name, Ending string
	detect       func(lead string) bool
	decode       func(io.Reader) (io.Reader, error)
}

func startsWith(magic string) func(string) bool {
	return func(lead string) bool { return strings.HasPrefix(lead, magic) }
}

// Codecs holds those that can be unpacked.
var Codecs = []Codec{
	{"gzip", ".gz", startsWith("\x1f\x8b\x08"), func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	{"xz", ".xz", startsWith(xzMagic), func(r io.Reader) (io.Reader, error) { return xz.NewReader(r) }},
	{"zstd", ".zst", isZstd, decodeZstd},
	{"bzip2", ".bz2", regexp.MustCompile(`^BZh[1-9]1AY&SY`).MatchString, func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }},
}

// isZstd also knows pzstd's files, which start with a frame of four bytes to be skipped.
func isZstd(lead string) bool {
	return strings.HasPrefix(lead, "\x28\xb5\x2f\xfd") || strings.HasPrefix(lead, "\x50\x2a\x4d\x18\x04\x00\x00\x00")
}

func decodeZstd(r io.Reader) (io.Reader, error) {
	// With one worker the decoder starts no goroutine, and so needs no closing.
	decoder, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderMaxMemory(maxWindow))
	return readerFunc(func(p []byte) (int, error) {
		n, err := decoder.Read(p)
		if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
			err = errWindow
		}
		return n, err
	}), err
}

// CodecOf returns the codec of a file that starts with lead, or nil.
func CodecOf(lead []byte) *Codec {
	for i, c := range Codecs {
		if c.detect(string(lead)) {
			return &Codecs[i]
		}
	}
	return nil
}

// Packed describes a file of the codec.
func (c *Codec) Packed(file *io.SectionReader) (p Packed, err error) {
	p = Packed{Stored: file, Decode: c.decode}
	if c.Name == "xz" {
		p.Size, err = measureXZ(file)
	}
	return p, err
}

// Lead returns up to some of the first unpacked bytes.
func (p Packed) Lead(size int64) []byte {
	r, err := p.Decode(io.NewSectionReader(p.Stored, 0, p.Stored.Size()))
	if err != nil {
		return nil
	}
	lead, _ := io.ReadAll(io.LimitReader(r, size)) // a fault is met again, and reported, by Unpack
	return lead
}

// Lead returns up to some of a file's first bytes.
func Lead(file io.ReaderAt, size int) []byte {
	lead := make([]byte, size)
	n, _ := file.ReadAt(lead, 0) // a fault is met again, and reported, by the file's reader
	return lead[:n]
}
