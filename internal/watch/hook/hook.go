// Package hook delivers messages to a program or a web address, in order, and never makes their sender wait.
package hook

import (
	"context"
	"errors"
	"fmt"
	"time"

	"beamtop/internal/shutdown"
)

const (
	maxQueued = 256
	// A message is tried again after firstPause, and then ever more rarely, until it is maxAge old.
	firstPause, maxPause = time.Second, time.Minute
	maxAge               = time.Hour
	// partingTime is how long Close waits for the messages that are left.
	partingTime = 3 * time.Second
)

// transient marks a failure that another try may mend.
type transient struct{ error }

type message struct {
	content []byte
	sent    time.Time
}

// Hook is one destination. It is safe for concurrent use.
type Hook struct {
	deliver func(ctx context.Context, content []byte) error
	report  func(error)
	queue   chan message
	// closing ends the pauses, and abort the delivery under way.
	closing, done chan struct{}
	abort         context.CancelFunc
}

// start returns a hook that tells report how each try went: nil, or why it failed. No error holds a webhook's address.
func start(deliver func(context.Context, []byte) error, report func(error)) *Hook {
	ctx, abort := context.WithCancel(context.Background())
	h := &Hook{deliver, report, make(chan message, maxQueued), make(chan struct{}), make(chan struct{}), abort}
	go h.run(ctx)
	return h
}

// Send queues a message. If too many are waiting it drops the oldest, and reports false.
func (h *Hook) Send(content []byte) (roomy bool) {
	for roomy = true; ; roomy = false {
		select {
		case h.queue <- message{content, time.Now()}:
			return roomy
		default:
		}
		select {
		case <-h.queue:
		default:
		}
	}
}

func (h *Hook) run(ctx context.Context) {
	defer shutdown.OnPanic()
	defer close(h.done)
	for ctx.Err() == nil {
		select {
		case m := <-h.queue:
			h.persist(ctx, m)
		case <-h.closing:
			if len(h.queue) == 0 {
				return
			}
		}
	}
}

// persist delivers one message, or gives it up.
func (h *Hook) persist(ctx context.Context, m message) {
	for pause, last := firstPause, false; ; pause = min(2*pause, maxPause) {
		err := h.deliver(ctx, m.content)
		_, again := errors.AsType[transient](err)
		switch {
		case err != nil && (ctx.Err() != nil || last):
			h.report(errors.New("an event was not delivered before the station stopped"))
			return
		case !again:
			h.report(err)
			return
		case time.Since(m.sent) > maxAge:
			h.report(fmt.Errorf("%w; an event was given up after an hour", err))
			return
		}
		h.report(fmt.Errorf("%w; trying again", err))
		select {
		case <-time.After(pause):
		case <-h.closing:
			last = true
		}
	}
}

// Close gives each message that is left one more try, within a few seconds in all.
func (h *Hook) Close() {
	close(h.closing)
	defer h.abort()
	defer time.AfterFunc(partingTime, h.abort).Stop()
	<-h.done
}
