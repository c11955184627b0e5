package mat

import (
	"bytes"
	"compress/zlib"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

const (
	// maxInMemory is how many decompressed bytes are kept without a temporary file.
	maxInMemory = 32 << 20
	// maxRatio is past what noisy samples compress by. It binds only what does not fit in memory.
	maxRatio = 100
)

var errInflating = damaged("a compressed variable does not decompress")

// load returns the values of variables, and what to close after them. A dwell
// draws on every column of an array, so compressed ones are decompressed first, once.
func load(ctx context.Context, file io.ReaderAt, variables []variable) (parts []*split, closer io.Closer, err error) {
	var stored, inflated int64
	for _, v := range variables {
		if v.inflated > 0 {
			stored, inflated = stored+v.stored, inflated+v.inflated
		}
	}
	out := new(spool)
	if inflated > maxInMemory {
		if inflated > maxRatio*stored {
			return nil, nil, fmt.Errorf("%s would decompress from %d bytes to %d, which measured samples never do; "+
				"if the file is sound, save it uncompressed with '-v6'", names(variables), stored, inflated)
		}
		if out.file, err = os.CreateTemp("", "beamtop-*"); err != nil {
			return nil, nil, noRoom(err)
		}
		// Where an open file can be removed, not even a kill leaves it behind.
		out.removed = os.Remove(out.file.Name()) == nil
	}
	for _, v := range variables {
		body := io.NewSectionReader(file, v.start, v.stored)
		if v.inflated > 0 {
			body, err = out.inflate(ctx, body, v.inflated)
		}
		var values *split
		if err == nil {
			values, err = v.locate(body)
		}
		if err != nil {
			_ = out.Close()
			return nil, nil, err
		}
		parts = append(parts, values)
	}
	return parts, out, nil
}

func noRoom(err error) error {
	return fmt.Errorf("cannot decompress to a temporary file (%s); set TMPDIR, or save the file uncompressed with '-v6'", err.Error())
}

// spool holds decompressed variables in a temporary file or, if it has none, in memory.
type spool struct {
	file    *os.File
	removed bool
	used    int64
}

func (s *spool) inflate(ctx context.Context, compressed io.Reader, size int64) (*io.SectionReader, error) {
	r, err := zlib.NewReader(compressed)
	if err != nil {
		return nil, errInflating
	}
	var memory bytes.Buffer
	var w io.Writer = s.file
	if s.file == nil {
		memory.Grow(int(size) + bytes.MinRead)
		w = &memory
	}
	const step = 1 << 20
	for left := size; left > 0; left -= step {
		// A deadline is passed over: a caller that polls would start the work again for ever.
		if err := ctx.Err(); errors.Is(err, context.Canceled) {
			return nil, err
		}
		if _, err := io.CopyN(w, r, min(left, step)); errors.As(err, new(*fs.PathError)) {
			return nil, noRoom(err)
		} else if err != nil {
			return nil, errInflating
		}
	}
	// Reaching the end verifies the checksum. Only padding may come before it.
	if _, err := io.CopyN(io.Discard, r, tagBytes); !errors.Is(err, io.EOF) {
		return nil, errInflating
	}
	if s.file == nil {
		return io.NewSectionReader(bytes.NewReader(memory.Bytes()), 0, size), nil
	}
	s.used += size
	return io.NewSectionReader(s.file, s.used-size, size), nil
}

// Close removes the temporary file.
func (s *spool) Close() error {
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	if !s.removed {
		err = errors.Join(err, os.Remove(s.file.Name()))
	}
	return err
}
