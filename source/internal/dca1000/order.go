package dca1000

import (
	"bytes"
	"fmt"
	"strings"

	"beamtop/internal/text"
)

const (
	// lateBytes is how far behind the newest a datagram may come and still be used.
	lateBytes = 64 * usualPayload
	// jumpBytes is the largest step that one datagram alone is believed for.
	jumpBytes = 1024 * usualPayload
)

// datagram is a payload, its place in the stream, and its place in a file if it is from one.
type datagram struct {
	span
	payload []byte
	offset  int64
}

// follower finds where a stream begins again, as it does whenever the board is started. A stray datagram is passed over.
type follower struct {
	take func(d datagram, restart bool)

	started bool
	// end is the count after the furthest byte so far.
	end int64
	// doubted is a datagram that has jumped, until the next shows whether the stream went with it.
	doubted *datagram

	repeated, reordered, strays int64
}

func (f *follower) offer(d datagram) {
	const confirming = 8 * usualPayload
	if doubted := f.doubted; doubted != nil {
		f.doubted = nil
		if max(d.from-doubted.to, doubted.to-d.from) <= confirming && (f.isFar(d) || doubted.from == 0 && d.to < f.end-confirming) {
			f.accept(*doubted, doubted.from < f.end)
		} else {
			f.strays++
		}
	}
	if f.started && (f.isFar(d) || d.from == 0 && f.end > 2*confirming) {
		d.payload = bytes.Clone(d.payload)
		f.doubted = &d
		return
	}
	f.accept(d, !f.started)
}

func (f *follower) isFar(d datagram) bool { return max(d.from-f.end, f.end-d.from) > jumpBytes }

func (f *follower) accept(d datagram, restart bool) {
	if restart {
		f.started, f.end = true, 0
	}
	f.take(d, restart)
	f.end = max(f.end, d.to)
}

// count notes a datagram that take is being given, and whether it had anything new.
func (f *follower) count(d datagram, isNew bool) {
	switch {
	case !isNew:
		f.repeated++
	case d.from < f.end:
		f.reordered++
	}
}

// remark says what has been wrong with the order, or is "".
func (f *follower) remark() string {
	var parts []string
	for _, part := range []struct {
		count int64
		what  string
	}{{f.repeated, "repeated or too late"}, {f.reordered, "out of order"}, {f.strays, "not part of the stream"}} {
		if part.count > 0 {
			parts = append(parts, fmt.Sprint(text.Count(part.count, "datagram"), " ", part.what))
		}
	}
	return strings.Join(parts, ", ")
}
