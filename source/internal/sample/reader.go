package sample

import (
	"errors"
	"io"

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

	raw []byte
}

// ReadValues fills dst with the values from index first.
func (r *Reader) ReadValues(dst []complex128, first int64) error {
	const chunk = 1 << 15 // values
	size := r.Format.Size()
	for len(dst) > 0 {
		count := min(len(dst), chunk)
		r.raw = cmat.Resize(r.raw, count*size)
		if n, err := r.File.ReadAt(r.raw, r.Start+first*int64(size)); n < len(r.raw) {
			if errors.Is(err, io.EOF) {
				return errors.New("the file was truncated while it was being read")
			}
			return err
		}
		r.Format.Decode(dst, 1, r.raw)
		if r.Normalize {
			r.Format.Normalize(dst[:count])
		}
		dst, first = dst[count:], first+int64(count)
	}
	return nil
}
