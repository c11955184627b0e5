package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"beamtop/internal/shutdown"
)

// grace is how long work may go on once it has been told to stop.
const grace = 500 * time.Millisecond

// handleSignals returns a context that ends with the first signal. A second ends the
// process without waiting for its output. Neither ends it before its links have closed.
func handleSignals() (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	signals, pipes, done := make(chan os.Signal, 2), make(chan os.Signal, 1), make(chan struct{})
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	signal.Notify(pipes, syscall.SIGPIPE) // so that a write to a closed pipe fails, in place of killing the process
	quits := make(chan os.Signal, 1)
	signal.Notify(quits, syscall.SIGQUIT)
	go quitAfterLinks(quits, done)
	go func() {
		select {
		case <-signals:
		case <-done:
			return
		}
		cancel()
		shutdown.CloseLinks()
		var second os.Signal
		select {
		case second = <-signals:
		case <-done:
			return
		}
		shutdown.CloseLinks()
		select {
		case <-time.After(grace):
			number, _ := second.(syscall.Signal)
			os.Exit(exitSignal + int(number))
		case <-done:
		}
	}()
	return ctx, func() {
		signal.Stop(signals)
		signal.Stop(pipes)
		signal.Stop(quits)
		close(done)
		cancel()
	}
}

// quitAfterLinks holds back SIGQUIT, and the runtime's stack dump, until the links have closed. A second one acts at once.
func quitAfterLinks(quits chan os.Signal, done <-chan struct{}) {
	select {
	case quit := <-quits:
		signal.Stop(quits)
		shutdown.CloseLinks()
		if self, err := os.FindProcess(os.Getpid()); err == nil {
			_ = self.Signal(quit)
		}
	case <-done:
	}
}

// interruptibly returns the result of work, or ctx's error soon after ctx ends. A dwell's
// arithmetic cannot be stopped, so work may still be running then, until the process exits.
// A panic in work becomes an error, so that files and links are still closed.
func interruptibly[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		var o outcome
		defer func() {
			if cause := recover(); cause != nil {
				o.err = fmt.Errorf("internal error, please report it: %v: %s", cause, debug.Stack())
			}
			done <- o
		}()
		o.value, o.err = work()
	}()
	var o outcome
	select {
	case o = <-done:
	case <-ctx.Done():
		select {
		case o = <-done:
		case <-time.After(grace):
			o.err = ctx.Err()
		}
	}
	return o.value, o.err
}
