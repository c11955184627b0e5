package spool

import (
	"archive/zip"
	"bytes"
	"compress/bzip2"

	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"

	"beamtop/internal/text"
	"beamtop/source/internal/natural"
)

const (
	maxMembers = 10_000
	// maxDirectoryBytes bounds what is read, and so held, of an archive's list of members.
	maxDirectoryBytes = 8 << 20
)

// IsZip reports whether a file that starts with lead is a zip archive.
func IsZip(lead []byte) bool {
	return bytes.HasPrefix(lead, []byte("PK\x03\x04")) || bytes.HasPrefix(lead, []byte("PK\x05\x06"))
}

// Member is a file in a zip archive.
type Member struct {
	Name string
	// Size is in bytes, once unpacked.
	Size   int64
	entry  *zip.File
	stored *io.SectionReader
}

// rationed is a file of which only so many bytes may be read.
type rationed struct {
	io.ReaderAt
	left int
}

var errManyMembers = fmt.Errorf("the zip archive is past the limit of %d files; unzip it and open the one with the samples", maxMembers)

func (r *rationed) ReadAt(p []byte, offset int64) (int, error) {
	if r.left -= len(p); r.left < 0 {
		return 0, errManyMembers
	}
	return r.ReaderAt.ReadAt(p, offset)
}

// Members returns the files of a zip archive in natural order, without folders and what macOS adds.
func Members(file *io.SectionReader) (members []Member, err error) {
	damaged := errors.New("the zip archive is damaged or cut short; copy or save it again")
	archive, err := zip.NewReader(&rationed{file, maxDirectoryBytes}, file.Size())
	switch {
	case errors.Is(err, errManyMembers), archive != nil && len(archive.File) > maxMembers:
		return nil, errManyMembers
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // no name is used as a path
		return nil, damaged
	}
	var stored uint64
	for _, entry := range archive.File {
		if base := path.Base(entry.Name); entry.FileInfo().IsDir() || strings.HasPrefix(base, "._") || base == ".DS_Store" {
			continue
		}
		start, err := entry.DataOffset()
		// Members that overlap are how a small archive unpacks to a vast one.
		if stored += entry.CompressedSize64; err != nil || start < 0 || start > file.Size() || entry.CompressedSize64 > uint64(file.Size()-start) ||
			stored > uint64(file.Size()) || entry.UncompressedSize64 > 1<<60 ||
			entry.Method == zip.Store && !isEncrypted(entry) && entry.UncompressedSize64 != entry.CompressedSize64 {
			return nil, damaged
		}
		members = append(members, Member{
			text.Printable(entry.Name), int64(entry.UncompressedSize64), entry, io.NewSectionReader(file, start, int64(entry.CompressedSize64)),
		})
	}
	slices.SortStableFunc(members, func(a, b Member) int { return natural.Compare(a.Name, b.Name) })
	return members, nil
}

func isEncrypted(entry *zip.File) bool { return entry.Flags&1 != 0 }

// Packed describes the member's bytes.
func (m Member) Packed() (Packed, error) {
	decode := zipMethods[m.entry.Method]
	switch {
	case isEncrypted(m.entry):
		return Packed{}, fmt.Errorf("%.80s is encrypted; unzip it first", m.Name)
	case decode == nil:
		return Packed{}, fmt.Errorf("%.80s is packed by zip's method %d, which beamtop lacks; unzip it first", m.Name, m.entry.Method)
	}
	return Packed{m.stored, max(m.Size, 1), func(r io.Reader) (io.Reader, error) {
		r, err := decode(r)
		return checked(r, m.entry.CRC32), err
	}}, nil
}

// Read returns the member's bytes: where they lie if they are not compressed, and otherwise unpacked into a spool.
func (m Member) Read(ctx context.Context, into *Spool) (*io.SectionReader, error) {
	p, err := m.Packed()
	switch {
	case err != nil:
		return nil, err
	case m.entry.Method == zip.Store:
		return m.stored, nil
	}
	return into.Unpack(ctx, p)
}

var zipMethods = map[uint16]func(io.Reader) (io.Reader, error){
	zip.Store:   func(r io.Reader) (io.Reader, error) { return r, nil },
	zip.Deflate: func(r io.Reader) (io.Reader, error) { return flate.NewReader(r), nil },
	12:          func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil },
	93:          decodeZstd,
}

// checked fails at the end of r unless its bytes had a CRC-32.
func checked(r io.Reader, want uint32) io.Reader {
	sum := crc32.NewIEEE()
	return readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		_, _ = sum.Write(p[:n])
		if errors.Is(err, io.EOF) && sum.Sum32() != want {
			err = zip.ErrChecksum
		}
		return n, err
	})
}
