// Package spool unpacks compressed samples once, so that they can be read in any order.
package spool

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
)

const (
	// Past usualInMemory bytes go to a temporary file. Where none can be made, up to MaxInMemory stay in memory.
	usualInMemory = 4 << 20
	// MaxInMemory is also the size up to which nothing is taken for a bomb.
	MaxInMemory = 32 << 20
	// maxRatio is past what noisy samples compress by.
	maxRatio = 100
)

// ErrDamaged is the cause of every failure to decompress.
var ErrDamaged = errors.New("it does not decompress, so it is damaged or cut short; copy it again")

// CheckGrowth refuses a decompression bomb: stored bytes that would become far more.
func CheckGrowth(stored, unpacked float64) error {
	if unpacked > MaxInMemory && unpacked > maxRatio*stored {
		return fmt.Errorf("it would decompress from %.0f bytes to %.0f or more, which measured samples never do; "+
			"if the file is sound, unpack it or save it without compression", stored, unpacked)
	}
	return nil
}

// Spool holds bytes in memory or, once they are many, in a temporary file. The zero value is empty.
// Reads may be concurrent with each other, but not with a write.
type Spool struct {
	memory  bytes.Buffer
	file    *os.File
	removed bool
	size    int64
	// stored and unpacked count the bytes before and after every Unpack.
	stored, unpacked int64
}

// Size returns the bytes written.
func (s *Spool) Size() int64 { return s.size }

// Write appends bytes.
func (s *Spool) Write(p []byte) (int, error) {
	if err := s.reserve(int64(len(p))); err != nil {
		return 0, err
	}
	if s.file == nil {
		s.memory.Write(p)
	} else if _, err := s.file.WriteAt(p, s.size); err != nil {
		return 0, noRoom(err)
	}
	s.size += int64(len(p))
	return len(p), nil
}

// reserve moves to a file if some more bytes call for one.
func (s *Spool) reserve(more int64) error {
	if s.size+more <= usualInMemory {
		return nil
	}
	_, err := s.File()
	if s.size+more <= MaxInMemory {
		return nil
	}
	return err
}

// ReadAt implements io.ReaderAt.
func (s *Spool) ReadAt(p []byte, offset int64) (int, error) {
	if s.file == nil {
		return bytes.NewReader(s.memory.Bytes()).ReadAt(p, offset)
	}
	return s.file.ReadAt(p, offset)
}

// File moves the bytes to the temporary file, and returns it.
func (s *Spool) File() (*os.File, error) {
	if s.file != nil {
		return s.file, nil
	}
	file, err := os.CreateTemp("", "beamtop-*")
	if err != nil {
		return nil, noRoom(err)
	}
	// Where an open file can be removed, not even a kill leaves it behind.
	s.file, s.removed = file, os.Remove(file.Name()) == nil
	if _, err = file.WriteAt(s.memory.Bytes(), 0); err != nil {
		_ = s.Close()
		s.file = nil
		return nil, noRoom(err)
	}
	s.memory = bytes.Buffer{}
	return file, nil
}

func noRoom(err error) error {
	return fmt.Errorf("cannot unpack to a temporary file (%s); set TMPDIR to a folder with room", err.Error())
}

// Close removes the temporary file, which its user may have closed already.
func (s *Spool) Close() error {
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	if errors.Is(err, os.ErrClosed) {
		err = nil
	}
	if !s.removed {
		s.removed = true
		err = errors.Join(err, os.Remove(s.file.Name()))
	}
	return err
}

// Packed is compressed bytes.
type Packed struct {
	Stored *io.SectionReader
	// Size is the most that they may unpack to, or 0 if that is not known.
	Size int64
	// Decode returns the unpacked bytes, and verifies any checksum at their end. The result is closed if it can be.
	Decode func(io.Reader) (io.Reader, error)
}

// Unpack appends the unpacked bytes, and returns them.
func (s *Spool) Unpack(ctx context.Context, p Packed) (*io.SectionReader, error) {
	if err := CheckGrowth(float64(s.stored+p.Stored.Size()), float64(s.unpacked)+float64(p.Size)); err != nil {
		return nil, err
	}
	if err := s.reserve(p.Size); err != nil {
		return nil, err
	}
	input, start := Track(ctx, "unpacking", p.Stored), s.size
	defer func() { s.stored, s.unpacked = s.stored+p.Stored.Size(), s.unpacked+s.size-start }()
	r, err := p.Decode(input)
	if closer, ok := r.(io.Closer); ok && err == nil {
		defer func() { _ = closer.Close() }()
	}
	for buffer := make([]byte, min(1<<18, 4*p.Stored.Size()+512)); err == nil; {
		var n int
		n, err = r.Read(buffer)
		if _, err := s.Write(buffer[:n]); err != nil {
			return nil, err
		}
		switch made := s.size - start; {
		case p.Size > 0 && made > p.Size:
			return nil, ErrDamaged
		case p.Size == 0:
			if err := CheckGrowth(float64(s.stored+input.done), float64(s.unpacked+made)); err != nil {
				return nil, err
			}
		}
		if err == io.EOF { //nolint:errorlint // a wrapped one is a stream that was cut short
			return io.NewSectionReader(s, start, s.size-start), nil
		}
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, errWindow):
		return nil, errWindow
	}
	return nil, ErrDamaged
}
