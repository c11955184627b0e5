package sample

import (
	"errors"
	"io"
	"runtime"
	"slices"
	"sync"

	"beamtop/internal/cmat"
)

// Reader reads values by index from a run of them in a file.
type Reader struct {
	File io.ReaderAt
	// Start is the byte offset of value 0.
	Start  int64
	Format Format
	// Normalize applies Format.Normalize to what is read.
	Normalize bool

	raw   []byte
	ahead readAhead
	// end is the byte offset after the last read.
	end int64
}

// ReadValues fills dst with the values from index first.
func (r *Reader) ReadValues(dst []complex128, first int64) error {
	offset, size := r.Start+first*int64(r.Format.Size()), len(dst)*r.Format.Size()
	if raw := r.ahead.take(offset, size); raw != nil {
		r.convertOnAllCores(dst, raw)
	} else if err := r.read(dst, offset); err != nil {
		return err
	}
	if (offset == r.end || first == 0) && size >= minAhead && size <= maxAhead {
		r.ahead.start(r.File, offset+int64(size), size)
	}
	r.end = offset + int64(size)
	return nil
}

func (r *Reader) read(dst []complex128, offset int64) error {
	const chunk = 1 << 15 // values
	for part := range slices.Chunk(dst, chunk) {
		r.raw = cmat.Resize(r.raw, len(part)*r.Format.Size())
		if n, err := r.File.ReadAt(r.raw, offset); n < len(r.raw) {
			if errors.Is(err, io.EOF) {
				return errors.New("the file was truncated while it was being read")
			}
			return err
		}
		r.convert(part, r.raw)
		offset += int64(len(r.raw))
	}
	return nil
}

func (r *Reader) convert(dst []complex128, raw []byte) {
	r.Format.Decode(dst, 1, raw)
	if r.Normalize {
		r.Format.Normalize(dst)
	}
}

func (r *Reader) convertOnAllCores(dst []complex128, raw []byte) {
	var group sync.WaitGroup
	for part := range slices.Chunk(dst, len(dst)/runtime.GOMAXPROCS(0)+1) {
		bytes := raw[:len(part)*r.Format.Size()]
		raw = raw[len(bytes):]
		group.Go(func() { r.convert(part, bytes) })
	}
	group.Wait()
}
