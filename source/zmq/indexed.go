package zmq

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"beamtop/internal/wire"
	"beamtop/radar"
	"beamtop/source/internal/live"
)

const (
	// maxHeld bounds the messages kept while the size of an item is being learnt.
	maxHeld = 4
	// earliestClock is 2000-01-01. A radio's clock that reads less counts from its own start.
	earliestClock = 946684800
)

type message struct {
	wire.Message
	// placed marks a held message whose samples have been used already.
	placed bool
}

// indexed places the messages of one connection by the index in their tag headers.
type indexed struct {
	cutter *live.Cutter
	// item is the bytes that the index counts as one, or 0 while messages are held to find out.
	item int
	held []message
	// next is the index that is due, once started. lastItems is the size of the message before it.
	started         bool
	next, lastItems uint64
	// behind is the index that would follow the last message, if that came from before next.
	behind uint64
	// clock is the radio's time at the byte position clockAt, or zero.
	clock   time.Time
	clockAt int64
}

func (x *indexed) take(m message) {
	if len(m.Samples) == 0 {
		return
	}
	if x.item > 0 {
		x.place(m)
		return
	}
	m.Samples = bytes.Clone(m.Samples)
	x.held = append(x.held, m)
	// A loss makes items seem smaller, so any size but the expected one must show twice.
	n := len(x.held)
	if size := x.itemSize(n - 1); size > 0 && (size == x.cutter.Feed.Layout().Size() || size == x.itemSize(n-2)) {
		x.release(size)
	} else if n == maxHeld {
		x.settle()
	}
}

// itemSize returns the size of an item if held message i directly follows the one before, or 0 if it cannot.
func (x *indexed) itemSize(i int) int {
	if i < 1 {
		return 0
	}
	step, size := x.held[i].Index-x.held[i-1].Index, uint64(len(x.held[i-1].Samples))
	if step == 0 || size%step != 0 {
		return 0
	}
	return int(size / step)
}

// settle releases the held messages on what evidence there is, when no more is coming.
func (x *indexed) settle() {
	size := 0
	for i := range x.held {
		size = max(size, x.itemSize(i))
	}
	snapshot := x.cutter.Feed.Layout().Size()
	switch {
	case size > 0:
		x.release(size)
	case len(x.held) == 1 && !x.held[0].placed && x.held[0].Index == 0 && len(x.held[0].Samples)%snapshot == 0:
		// At index 0 the size of an item does not matter, and the next message can still show it.
		x.item = snapshot
		x.place(x.held[0])
		x.item = 0
		x.held[0].placed = true
	case len(x.held) == maxHeld:
		x.held = x.held[1:]
		x.cutter.Feed.Break(radar.GapUpstream, 0, "messages could not be placed")
	}
}

func (x *indexed) release(item int) {
	x.item = item
	for _, m := range x.held {
		if m.placed {
			x.lastItems = max(uint64(len(m.Samples)/item), 1)
			x.next = m.Index + x.lastItems
		} else {
			x.place(m)
		}
	}
	x.held = nil
}

func (x *indexed) place(m message) {
	feed := x.cutter.Feed
	layout := feed.Layout()
	if x.item != layout.Size() && layout.Format.Size()%x.item != 0 {
		feed.Refuse(fmt.Sprintf("the sender's vectors have %d bytes, which is %.4g channels of this datatype, not %d; correct the channel count or the datatype",
			x.item, float64(x.item)/float64(layout.Format.Size()), layout.Channels))
		return
	}
	if len(m.Samples)%x.item != 0 || m.Index > math.MaxInt64/2/uint64(x.item) {
		return // damaged: the next index shows the loss
	}
	items := uint64(len(m.Samples) / x.item)
	switch {
	case !x.started || m.Index == x.next:
	case m.Index > x.next:
		feed.CountLost(int64(max((m.Index-x.next+x.lastItems/2)/x.lastItems, 1)))
	case m.Index != x.behind || x.behind == 0: // one message from the past is late, and two in a row are a restart
		x.behind = m.Index + items
		return
	default:
		x.cutter.Restart(radar.GapRestart, "the sender restarted")
		x.clock = time.Time{}
	}
	x.started, x.next, x.lastItems, x.behind = true, m.Index+items, items, 0

	start, done := int64(m.Index)*int64(x.item), 0
	slices.SortStableFunc(m.Tags, func(a, b wire.Tag) int { return cmp.Compare(a.Index, b.Index) })
	for _, t := range m.Tags {
		at := int(min(max(t.Index, m.Index)-m.Index, items)) * x.item
		x.put(start+int64(done), m.Samples[done:at])
		done = at
		x.apply(t, start+int64(at))
	}
	x.put(start+int64(done), m.Samples[done:])
}

func (x *indexed) put(position int64, samples []byte) {
	if len(samples) == 0 {
		return
	}
	x.cutter.Like.Time = time.Time{}
	if end := x.timeAt(position + int64(len(samples))); end.Unix() >= earliestClock {
		x.cutter.Like.Time = end
	}
	x.cutter.Put(position, samples)
}

// timeAt returns the radio's time at a byte position, or zero if it is not known.
func (x *indexed) timeAt(position int64) time.Time {
	rate, size := x.cutter.Like.SampleRate, int64(x.cutter.Feed.Layout().Size())
	if x.clock.IsZero() || rate == 0 {
		return time.Time{}
	}
	return x.clock.Add(time.Duration(math.Round(float64(position/size-x.clockAt/size) / rate * 1e9)))
}

func (x *indexed) apply(t wire.Tag, position int64) {
	like := &x.cutter.Like
	switch {
	case t.Key == wire.TagFrequency && t.Value != like.Carrier:
		like.Carrier = t.Value
		like.Tuning++
	case t.Key == wire.TagRate && t.Value != like.SampleRate:
		if position != x.clockAt {
			x.clock, x.clockAt = x.timeAt(position), position
		}
		like.SampleRate = t.Value
		like.Tuning++
	case t.Key == wire.TagTime:
		// A radio that overflows drops samples before they are indexed, and stamps the next one.
		if due := x.timeAt(position); !due.IsZero() && position != x.clockAt {
			if missing := math.Round(t.Time().Sub(due).Seconds() * like.SampleRate); missing != 0 {
				x.cutter.Feed.Break(radar.GapUpstream, int64(min(max(missing, 0), 1<<53)), "the radio's clock jumped")
				if missing > 0 {
					x.cutter.Feed.CountLost(1)
				}
			}
		}
		x.clock, x.clockAt = t.Time(), position
	}
}
