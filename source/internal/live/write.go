package live

import (
	"math"
	"time"

	"beamtop/radar"
	"beamtop/source"
)

// writer is the state of the dwell that a session is filling.
type writer struct {
	// filling is full at size snapshots, and was cut by layout.
	filling radar.Dwell
	size    int
	layout  Layout
	// origin is the index in the stream of the first snapshot of filling, and position that of the next one. A Cutter sets position.
	origin, position int64
	// pending is the gap before the next snapshot.
	pending Hole
	note    string
	// begun and delivered report that there has been a snapshot, and a whole dwell.
	begun, delivered bool
}

// Break marks a gap before the next snapshot, of missing snapshots or 0 if that
// is not known. What comes before the first snapshot is no gap.
func (f *Feed) Break(kind radar.GapKind, missing int64, cause string) {
	if f.writer.begun {
		f.writer.pending.Add(radar.Gap{Missing: missing, Cause: cause, Kind: kind})
	}
}

// Write adds count snapshots, described by like, which holds no samples, and has the time of their end.
// decode fills dst with the snapshots from index first. Unless the options give
// a dwell size, each Write is one dwell, or DefaultSnapshots are on a raw feed.
func (f *Feed) Write(like radar.Dwell, count int, decode func(dst radar.Snapshots, first int)) {
	size, ok := f.dwellSize(like.N, count)
	if !ok {
		f.Break(radar.GapSettings, int64(count), causeSettings)
		return
	}
	w := &f.writer
	switch {
	case w.size != size:
		w.abandon(radar.GapSettings, causeSettings)
	case w.filling.N != like.N || w.filling.Tuning != like.Tuning:
		w.abandon(radar.GapRetune, causeRetuned)
	}
	w.size, w.begun = size, true
	for first := 0; first < count; {
		if w.filling.Data == nil {
			w.filling, w.origin = like, w.position+int64(first)
			w.filling.Data = f.storage(size * like.N)
		}
		have := w.filling.Len()
		part := min(size-have, count-first)
		w.filling.Gaps = append(w.filling.Gaps, w.pending.take(have)...)
		w.filling.Resize(like.N, have+part)
		w.filling.Clipped |= like.Clipped
		Stamp(&w.filling, have+part, like.Time, count-first-part)
		decode(w.filling.Slice(have, have+part), first)
		first += part
		if have+part == size {
			f.push(w.filling)
			w.filling.Data, w.delivered = nil, true
		}
	}
}

// Stamp times a dwell that has some snapshots so far, given the time of a point that is later snapshots past them.
func Stamp(d *radar.Dwell, filled int, t time.Time, later int) {
	d.Time = earlier(t, later, d.SampleRate)
	if d.Start.IsZero() && d.SampleRate > 0 {
		d.Start = earlier(t, later+filled, d.SampleRate)
	}
}

// earlier returns the time some snapshots before t. With no rate, in Hz, or no time, that is t.
func earlier(t time.Time, snapshots int, rate float64) time.Time {
	nanoseconds := math.Round(float64(snapshots) / rate * 1e9)
	if t.IsZero() || !(math.Abs(nanoseconds) < 1<<62) {
		return t
	}
	return t.Add(-time.Duration(nanoseconds))
}

func (w *writer) abandon(kind radar.GapKind, cause string) {
	if w.filling.Data != nil {
		w.pending.swallow(&w.filling, kind, cause)
		w.filling.Data = nil
	}
}

func (f *Feed) dwellSize(n, frame int) (size int, ok bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.status.State, f.status.Detail, f.ended = source.Running, f.writer.note, false
	if f.raw {
		frame = DefaultSnapshots
	}
	size, err := dwellSize(f.options, n, frame)
	if err != nil {
		f.refusal = err
		f.wake()
	}
	return size, err == nil
}

func dwellSize(options *source.Options, n, otherwise int) (int, error) {
	size := options.Snapshots
	if size == 0 {
		size = max(otherwise, options.AtLeast)
	}
	if err := radar.CheckSize(n, size); err != nil {
		return 0, source.Mismatch("dwell.snapshots: %v", err)
	}
	return size, nil
}

func (f *Feed) storage(capacity int) []complex128 {
	f.mu.Lock()
	var storage []complex128
	if last := len(f.spare) - 1; last >= 0 {
		storage, f.spare = f.spare[last], f.spare[:last]
	}
	f.mu.Unlock()
	if cap(storage) < capacity || cap(storage) > 2*capacity { // the size of a dwell has changed
		return make([]complex128, 0, capacity)
	}
	return storage[:0]
}

func (f *Feed) push(dwell radar.Dwell) {
	f.mu.Lock()
	defer f.mu.Unlock()
	now := time.Now()
	f.queue = append(f.queue, queued{dwell, now, f.writer.layout, f.writer.origin})
	f.bytes += 16 * len(dwell.Data)
	for len(f.queue) > 1 && (f.bytes > queueBytes || now.Sub(f.queue[0].at) > queueAge) {
		f.dropOldest(radar.GapOverrun, causeBehind)
	}
	f.wake()
}
