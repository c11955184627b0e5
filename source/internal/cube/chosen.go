package cube

import (
	"context"
	"errors"
	"io"
	"sync/atomic"

	"beamtop/internal/shutdown"
	"beamtop/source"
	"beamtop/source/internal/spool"
)

// Chosen returns the source of a file whose array depends on the options. It
// builds the array anew, and reads it from its start, whenever their key changes.
// It closes each array that it has done with, and the file last.
func Chosen[K comparable](file io.Closer, keyOf func(*source.Options) K, build func(context.Context, K) (Array, error)) *Source {
	return &Source{owned: []io.Closer{file}, chooser: &chooser{
		keyOf: func(o *source.Options) any { return keyOf(o) },
		build: func(ctx context.Context, key any) (Array, error) { return build(ctx, key.(K)) },
	}}
}

// chooser builds arrays. A build may unpack for minutes, so it goes on in the background while a caller with a deadline comes and goes.
type chooser struct {
	keyOf func(*source.Options) any
	build func(context.Context, any) (Array, error)
	// inUse gave the array of the plan, and latest is the last one asked for. They may be the same, or nil.
	inUse, latest *building
}

type building struct {
	key      any
	stop     context.CancelFunc
	progress atomic.Pointer[string]
	// array and err are set before done is closed.
	done  chan struct{}
	array Array
	err   error
}

func (c *chooser) array(ctx context.Context, o *source.Options) (Array, error) {
	if key := c.keyOf(o); c.latest == nil || c.latest.key != key {
		_ = c.dropLatest() // nothing was written that could be lost
		if c.latest == nil || c.latest.key != key {
			c.latest = c.start(ctx, key)
		}
	}
	b := c.latest
	select {
	case <-b.done:
	default:
		select {
		case <-b.done:
		case <-ctx.Done():
			return Array{}, ctx.Err()
		}
	}
	if b.err != nil {
		c.latest = c.inUse
	}
	return b.array, b.err
}

func (c *chooser) start(caller context.Context, key any) *building {
	ctx, stop := context.WithCancel(context.WithoutCancel(caller))
	b := &building{key: key, stop: stop, done: make(chan struct{})}
	ctx = spool.WithProgress(ctx, func(progress string) { b.progress.Store(&progress) })
	go func() {
		defer shutdown.OnPanic()
		b.array, b.err = c.build(ctx, key)
		b.progress.Store(nil)
		close(b.done)
	}()
	return b
}

// progress says how far a build has come, or is "".
func (c *chooser) progress() string {
	if c == nil || c.latest == nil {
		return ""
	}
	if progress := c.latest.progress.Load(); progress != nil {
		return *progress
	}
	return ""
}

// adopt makes the latest array the one in use, and reports whether it is another.
func (c *chooser) adopt() bool {
	old := c.inUse
	c.inUse = c.latest
	if old != nil && old != c.inUse {
		_ = old.close()
	}
	return old != c.inUse
}

// dropLatest goes back to the array in use.
func (c *chooser) dropLatest() (err error) {
	if c.latest != c.inUse {
		err = c.latest.close()
	}
	c.latest = c.inUse
	return err
}

func (c *chooser) close() error {
	err := errors.Join(c.dropLatest(), c.inUse.close())
	c.inUse, c.latest = nil, nil
	return err
}

func (b *building) close() error {
	if b == nil {
		return nil
	}
	b.stop()
	<-b.done
	if b.err != nil {
		return nil
	}
	return closeIfSet(b.array.Closer)
}
