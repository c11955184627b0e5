package cli

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"time"

	"beamtop/internal/watch"
)

// stationLog is a server's standard error. Writing to it never waits, so that a pipe that nobody reads stops nothing.
type stationLog struct {
	lines   chan []byte
	dropped atomic.Int64
	flushed chan struct{}
}

func newStationLog(out io.Writer) *stationLog {
	const maxWaiting = 1024
	l := &stationLog{lines: make(chan []byte, maxWaiting), flushed: make(chan struct{})}
	go func() {
		defer close(l.flushed)
		for line := <-l.lines; line != nil; line = <-l.lines {
			_, _ = out.Write(line)
			if len(l.lines) == 0 && l.dropped.Load() > 0 {
				say(out, "%d lines were dropped while this output was not being read; the event log has them", l.dropped.Swap(0))
			}
		}
	}()
	return l
}

// Write takes whole lines.
func (l *stationLog) Write(p []byte) (int, error) {
	select {
	case l.lines <- append([]byte{}, p...):
	default:
		l.dropped.Add(1)
	}
	return len(p), nil
}

// tell writes an event. Only a crash has more than one line: its stack.
func (l *stationLog) tell(e watch.Event) {
	if e.Kind != watch.Crashed {
		say(l, "%v", e)
		return
	}
	var lines bytes.Buffer
	for line := range strings.Lines(fmt.Sprint(e)) {
		say(&lines, "%s", strings.TrimSpace(line))
	}
	_, _ = lines.WriteTo(l)
}

// close writes what is waiting, unless that takes long. Later lines are dropped.
func (l *stationLog) close() {
	limit := time.After(time.Second)
	select {
	case l.lines <- nil:
	case <-limit:
		return
	}
	select {
	case <-l.flushed:
	case <-limit:
	}
}
