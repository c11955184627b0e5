package spool

import (
	"bufio"
	"context"
	"fmt"
	"io"
)

type progressKey struct{}

// WithProgress returns a context under which long work calls tell with each tenth that it has done, as in "unpacking: 40%".
func WithProgress(ctx context.Context, tell func(progress string)) context.Context {
	return context.WithValue(ctx, progressKey{}, tell)
}

// Tracked is a buffered reader that reports its progress, and fails once its context has ended.
type Tracked struct {
	*bufio.Reader
	done int64
}

// Track reads all of a section from its start. The verb names the work.
func Track(ctx context.Context, verb string, section *io.SectionReader) *Tracked {
	tell, _ := ctx.Value(progressKey{}).(func(string))
	t, told := new(Tracked), int64(-1)
	t.Reader = bufio.NewReaderSize(readerFunc(func(p []byte) (int, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if tenths := 10 * t.done / max(section.Size(), 1); tell != nil && tenths != told && tenths < 10 {
			told = tenths
			tell(fmt.Sprintf("%s: %d%%", verb, 10*tenths))
		}
		n, err := section.ReadAt(p, t.done)
		t.done += int64(n)
		return n, err
	}), int(min(section.Size(), 1<<16)))
	return t
}

type readerFunc func([]byte) (int, error)

func (r readerFunc) Read(p []byte) (int, error) { return r(p) }
