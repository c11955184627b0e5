// Package live turns a network connection into a source that reconnects by
// itself and never waits for its reader.
package live

import (
	"context"
	"sync"
	"time"

	"beamtop/radar"
	"beamtop/source"
)

// Session makes one connection and feeds f until it fails. Its error says why, and what to do.
type Session func(ctx context.Context, f *Feed) error

const (
	retryPause = 500 * time.Millisecond
	// The queue absorbs bursts. Past either bound its oldest dwells are dropped and counted.
	queueBytes = 96 << 20
	queueAge   = 2 * time.Second
	spareCount = 2
)

// Feed implements source.Source. The session starts on the first call to Next.
type Feed struct {
	session Session
	stop    context.CancelFunc
	done    chan struct{}
	arrived chan struct{}
	// lent is the storage of the dwell that the reader holds.
	lent []complex128
	// filling is the session's unfinished dwell, which is full at fillingSize snapshots.
	filling     radar.Dwell
	fillingSize int

	mu      sync.Mutex
	options *source.Options
	status  source.Status
	refusal error
	queue   []queued
	bytes   int
	spare   [][]complex128
}

type queued struct {
	dwell radar.Dwell
	at    time.Time
}

// New returns a feed that runs session again whenever it ends.
func New(session Session) *Feed {
	return &Feed{
		session: session, arrived: make(chan struct{}, 1),
		status: source.Status{State: source.Waiting, Detail: "connecting"},
	}
}

func (f *Feed) start() {
	ctx, stop := context.WithCancel(context.Background())
	f.stop, f.done = stop, make(chan struct{})
	go func() {
		defer close(f.done)
		for {
			err := f.session(ctx, f)
			f.SetState(source.Disconnected, err.Error())
			select {
			case <-ctx.Done():
				return
			case <-time.After(retryPause):
			}
		}
	}()
}

// Next implements source.Source.
func (f *Feed) Next(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	if options.Domain == radar.Time {
		return nil, source.Mismatch("a live array gives channels, not pulses; set domain to space")
	}
	f.mu.Lock()
	if options != f.options {
		f.options, f.refusal = options, nil
	}
	f.mu.Unlock()
	if f.stop == nil {
		f.start()
	}
	for {
		if dwell, err := f.take(); dwell != nil || err != nil {
			return dwell, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-f.arrived:
		}
	}
}

func (f *Feed) take() (*radar.Dwell, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	// Dwells that were cut for earlier options are of no use.
	for size := f.options.Snapshots; size > 0 && len(f.queue) > 0 && f.queue[0].dwell.Len() != size; {
		f.dropOldest()
	}
	if err := f.refusal; err != nil || len(f.queue) == 0 {
		f.refusal = nil
		return nil, err
	}
	// A refusal must leave alone both the queue and the dwell that the reader still holds.
	training, err := f.options.Split(f.queue[0].dwell.Len())
	if err != nil {
		return nil, err
	}
	dwell := f.pop()
	dwell.Training = training
	f.recycle(f.lent)
	f.lent = dwell.Data
	return &dwell, nil
}

func (f *Feed) pop() radar.Dwell {
	dwell := f.queue[0].dwell
	f.queue[0] = queued{}
	f.queue = f.queue[1:]
	f.bytes -= 16 * len(dwell.Data)
	return dwell
}

func (f *Feed) dropOldest() {
	f.recycle(f.pop().Data)
	f.status.LostHere++
}

func (f *Feed) recycle(storage []complex128) {
	if storage != nil && len(f.spare) < spareCount {
		f.spare = append(f.spare, storage)
	}
}

// Status implements source.Source.
func (f *Feed) Status() source.Status {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.status
}

// Close implements source.Source.
func (f *Feed) Close() error {
	if f.stop != nil {
		f.stop()
		<-f.done
	}
	return nil
}

// SetState says what the link is doing.
func (f *Feed) SetState(state source.State, detail string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.status.State, f.status.Detail = state, detail
}

// CountLost adds frames that the sender numbered and that never arrived.
func (f *Feed) CountLost(frames int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.status.LostUpstream += frames
}

// Write adds count snapshots, described by like, which holds no samples.
// decode fills dst with the snapshots from index first. Unless the options give
// a dwell size, each Write is one dwell.
func (f *Feed) Write(like radar.Dwell, count int, decode func(dst radar.Snapshots, first int)) {
	size, ok := f.dwellSize(like.N, count)
	if !ok {
		return
	}
	if f.filling.N != like.N || f.filling.Tuning != like.Tuning || f.fillingSize != size {
		f.filling.Data, f.fillingSize = nil, size
	}
	for first := 0; first < count; {
		if f.filling.Data == nil {
			f.filling = like
			f.filling.Data = f.storage(size * like.N)
		}
		have := f.filling.Len()
		part := min(size-have, count-first)
		f.filling.Resize(like.N, have+part)
		f.filling.Clipped |= like.Clipped
		f.filling.Time = like.Time
		decode(f.filling.Slice(have, have+part), first)
		if first += part; have+part == size {
			f.push(f.filling)
			f.filling.Data = nil
		}
	}
}

func (f *Feed) dwellSize(n, frame int) (size int, ok bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.status.State, f.status.Detail = source.Running, ""
	if size = f.options.Snapshots; size == 0 {
		size = frame
	}
	if err := radar.CheckSize(n, size); err != nil {
		f.refusal = source.Mismatch("dwell.snapshots: %v", err)
		f.wake()
		return 0, false
	}
	return size, true
}

func (f *Feed) storage(capacity int) []complex128 {
	f.mu.Lock()
	var storage []complex128
	if last := len(f.spare) - 1; last >= 0 {
		storage, f.spare = f.spare[last], f.spare[:last]
	}
	f.mu.Unlock()
	if cap(storage) < capacity {
		return make([]complex128, 0, capacity)
	}
	return storage[:0]
}

func (f *Feed) push(dwell radar.Dwell) {
	f.mu.Lock()
	defer f.mu.Unlock()
	now := time.Now()
	f.queue = append(f.queue, queued{dwell, now})
	f.bytes += 16 * len(dwell.Data)
	for len(f.queue) > 1 && (f.bytes > queueBytes || now.Sub(f.queue[0].at) > queueAge) {
		f.dropOldest()
	}
	f.wake()
}

func (f *Feed) wake() {
	select {
	case f.arrived <- struct{}{}:
	default:
	}
}
