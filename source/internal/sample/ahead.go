package sample

import (
	"io"

	"beamtop/internal/cmat"
)

// A run of bytes in this range is worth reading while the last is being filtered, and small enough to hold.
const minAhead, maxAhead = 1 << 20, 64 << 20

// readAhead reads, in the background, the bytes that a sequential reader will want next.
type readAhead struct {
	offset int64
	raw    []byte
	// done gives whether the read was whole. It is nil when none is under way.
	done chan bool
}

func (a *readAhead) start(file io.ReaderAt, offset int64, size int) {
	a.offset, a.raw, a.done = offset, cmat.Resize(a.raw, size), make(chan bool, 1)
	go func(raw []byte, done chan<- bool) {
		n, _ := file.ReadAt(raw, offset) // a fault is met again, and reported, by the ordinary read
		done <- n == len(raw)
	}(a.raw, a.done)
}

// take returns some bytes if they are the ones that were read, or else nil. They are valid until the next start.
func (a *readAhead) take(offset int64, size int) []byte {
	if a.done == nil {
		return nil
	}
	whole := <-a.done
	a.done = nil
	if !whole || offset != a.offset || size != len(a.raw) {
		return nil
	}
	return a.raw
}
