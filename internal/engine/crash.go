package engine

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"
)

const (
	// maxCrashes is how many panics with no frame between them make a loop give up.
	maxCrashes = 5
	crashPause = 200 * time.Millisecond
)

// PanicError is a panic in the dwell loop.
type PanicError struct {
	Cause, Stack string
	// Final means that restarting did not help, and that the loop has stopped.
	Final bool
}

func (c *PanicError) Error() string { return "internal error, please report it: " + c.Cause }

// supervise runs the loop, and restarts the filters after a panic.
func (l *Loop) supervise(ctx context.Context) {
	for crash := l.guarded(ctx); crash != nil; crash = l.guarded(ctx) {
		l.crashes++
		crash.Final = l.crashes >= maxCrashes
		l.engine.restart()
		suspect := l.proven.Setup != nil && l.proven.Settings != l.engine.setup.Settings
		if suspect {
			l.engine.setup = l.proven
		}
		l.publish(func(s *State) {
			s.Mode, s.Why, s.Err, s.Rate, s.Crash = Failed, crash.Error(), crash, 0, crash
			if suspect {
				l.wanted.setup, s.Refused = l.proven, crash.Error()
			}
			l.held = nil
			l.wanted.release()
		})
		if crash.Final {
			l.busySince.Store(nil)
			return
		}
		l.sleep(ctx, crashPause)
		l.publish(func(s *State) { s.Mode, s.Why, s.Err = Waiting, "restarting after an internal error", nil })
	}
}

// guarded runs the loop until ctx ends, or returns its panic.
func (l *Loop) guarded(ctx context.Context) (crash *PanicError) {
	defer func() {
		if cause := recover(); cause != nil {
			crash = &PanicError{Cause: fmt.Sprint(cause), Stack: string(debug.Stack())}
		}
	}()
	l.run(ctx)
	l.engine.FlushBeam()
	return nil
}

// restart forgets all that was learnt from the samples. The stream keeps its place.
func (e *Engine) restart() {
	e.processor, e.shedder, e.analyser, e.last = processor{}, shedder{}, analyser{}, nil
	e.beamformer = beamformer{started: e.beamformer.started}
	e.beamformer.interrupt()
}

// Busy returns how long the loop has been at its present step, or 0 while it rests. It grows without end if the engine hangs.
func (l *Loop) Busy() time.Duration {
	if since := l.busySince.Load(); since != nil {
		return time.Since(*since)
	}
	return 0
}
