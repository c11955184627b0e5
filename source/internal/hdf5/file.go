// Package hdf5 reads the arrays of numbers in the HDF5 files that h5py and MATLAB write, a chunk at a time.
//
// It follows the HDF5 File Format Specification, version 3, and refuses by name what it does not cover.
// No size or address in a file is trusted.
package hdf5

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"beamtop/source/internal/spool"
)

const (
	signature = "\x89HDF\r\n\x1a\n"
	// undefined is the address of what has not been written, and the size of an axis that has no limit.
	undefined = -1
	// maxBlock bounds one piece of metadata.
	maxBlock = 16 << 20
)

func damaged(format string, args ...any) error {
	return fmt.Errorf("the HDF5 file is damaged: %s; copy or save it again", fmt.Sprintf(format, args...))
}

var errLoop = damaged("its structure loops back on itself")

// unsupported is a part of HDF5 that is not read, named as in "a virtual dataset".
type unsupported string

func (u unsupported) Error() string {
	return "it uses " + string(u) + ", which beamtop does not read; save it again with h5py's defaults, with or without compression='gzip'"
}

// Detect reports whether a file is HDF5.
func Detect(file *io.SectionReader) bool { return findSuperblock(file) >= 0 }

// findSuperblock looks past a user block, whose size is a power of two from 512.
func findSuperblock(file *io.SectionReader) int64 {
	for at := int64(0); at < file.Size(); at = max(2*at, 512) {
		if string(spool.Lead(io.NewSectionReader(file, at, file.Size()), len(signature))) == signature {
			return at
		}
	}
	return -1
}

// superblock says how to read the rest of a file.
type superblock struct {
	// content starts at the address 0.
	content                  *io.SectionReader
	offsetBytes, lengthBytes int
	root                     int64
}

func readSuperblock(file *io.SectionReader) (*superblock, error) {
	at := findSuperblock(file)
	if at < 0 {
		return nil, errors.New("the HDF5 file is truncated or damaged: it has no superblock; copy or save it again")
	}
	s := &superblock{content: io.NewSectionReader(file, at, file.Size()-at)}
	r := s.reader()
	c := &cursor{r, spool.Lead(s.content, 128)}
	c.skip(len(signature))
	version := c.byte()
	switch version {
	case 0, 1:
		c.skip(4)
		s.offsetBytes, s.lengthBytes = c.byte(), c.byte()
		c.skip(9 + 4*version)
	case 2, 3:
		s.offsetBytes, s.lengthBytes = c.byte(), c.byte()
		c.skip(1)
	default:
		return nil, unsupported(fmt.Sprint("a superblock of version ", version))
	}
	if r.err == nil && (min(s.offsetBytes, s.lengthBytes) < 2 || max(s.offsetBytes, s.lengthBytes) > 8) {
		return nil, damaged("its addresses are %d bytes long, and its sizes %d", s.offsetBytes, s.lengthBytes)
	}
	base, _, end := c.address(), c.address(), c.address()
	if version < 2 {
		if c.address() != undefined && r.err == nil {
			return nil, unsupported("a driver that splits it into several files")
		}
		c.address() // the root's name
	}
	s.root = c.address()
	if r.err != nil || end-max(base, 0) > s.content.Size() {
		return nil, errors.New("the HDF5 file is truncated: it is shorter than its header says; copy or save it again")
	}
	return s, nil
}

// reader reads metadata for one task. Its first error stays, and after that every read gives zeros.
type reader struct {
	*superblock
	// budget is the bytes left to read. It stops structures that overlap from making work without end.
	budget int64
	seen   map[int64]bool
	err    error
}

func (s *superblock) reader() *reader {
	return &reader{superblock: s, budget: 4*s.content.Size() + 1<<20, seen: map[int64]bool{}}
}

func (r *reader) fail(err error) { r.err = cmp.Or(r.err, err) }

// holds reports whether some bytes lie within the file.
func (s *superblock) holds(at, size int64) bool {
	return at >= 0 && size >= 0 && at <= s.content.Size() && size <= s.content.Size()-at
}

// block reads some bytes, which must start with a signature.
func (r *reader) block(at, size int64, signature string) *cursor {
	switch {
	case r.err != nil:
	case !r.holds(at, size) || size > maxBlock:
		r.fail(damaged("a part of it lies outside the file, or has a false size"))
	case size > r.budget:
		r.fail(errLoop)
	default:
		r.budget -= size
		raw := make([]byte, size)
		if n, err := r.content.ReadAt(raw, at); n < len(raw) {
			r.fail(err)
		}
		if rest, ok := bytes.CutPrefix(raw, []byte(signature)); ok {
			return &cursor{r, rest}
		}
		r.fail(damaged("there is no %s where one should be", signature))
	}
	return &cursor{reader: r}
}

// header is block for a structure of at most some bytes, which may be the last in the file.
func (r *reader) header(at, most int64, signature string) *cursor {
	return r.block(at, max(min(most, r.content.Size()-at), 1), signature)
}

// visit fails if a node of a tree is reached twice. It reports whether to go on.
func (r *reader) visit(at int64) bool {
	if r.seen[at] {
		r.fail(errLoop)
	}
	r.seen[at] = true
	return r.err == nil
}

// cursor takes little-endian fields from the front of some bytes.
type cursor struct {
	*reader
	rest []byte
}

func (c *cursor) take(size int) []byte {
	if size < 0 || size > len(c.rest) {
		c.fail(damaged("a part of it is cut short"))
		c.rest = nil
		return nil
	}
	taken := c.rest[:size]
	c.rest = c.rest[size:]
	return taken
}

func (c *cursor) skip(size int)         { c.take(size) }
func (c *cursor) part(size int) *cursor { return &cursor{c.reader, c.take(size)} }

// number reads an unsigned integer of up to 8 bytes. One past 2^62 is cut to that, so that sums do not overflow.
func (c *cursor) number(size int) int64 {
	var n uint64
	for i, b := range c.take(size) {
		n |= uint64(b) << (8 * i)
	}
	return int64(min(n, 1<<62))
}

func (c *cursor) byte() int { return int(c.number(1)) }

// int reads a number that is to be a size in memory.
func (c *cursor) int(size int) int { return int(min(c.number(size), math.MaxInt32)) }

func (c *cursor) length() int64  { return c.number(c.lengthBytes) }
func (c *cursor) address() int64 { return c.numberOrUndefined(c.offsetBytes) }

func (c *cursor) numberOrUndefined(size int) int64 {
	if size <= len(c.rest) && bytes.Count(c.rest[:size], []byte{0xff}) == size {
		c.skip(size)
		return undefined
	}
	return c.number(size)
}

// cString returns the text before the first zero byte.
func cString(raw []byte) string {
	name, _, _ := bytes.Cut(raw, []byte{0})
	return string(name)
}
