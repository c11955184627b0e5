package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"beamtop/presets"
	"beamtop/source"
	"beamtop/source/catalog"
)

// PollInterval is how long to wait on a live source before looking at its status.
const PollInterval = 100 * time.Millisecond

// Loop runs an engine for viewers, and never waits for them. Its methods are safe for concurrent use.
type Loop struct {
	engine *Engine
	wake   chan struct{}
	pace   pace
	// proven is the last setup that made a frame.
	proven setup

	mu         sync.Mutex
	wanted     setup
	state      *State
	superseded chan struct{}
}

// NewLoop returns a loop that owns an engine.
func NewLoop(e *Engine) *Loop {
	l := &Loop{engine: e, wake: make(chan struct{}, 1), wanted: e.setup, superseded: make(chan struct{})}
	l.state = &State{
		Source: e.source.Name, Class: e.source.Class, Why: "starting", Settings: e.setup.settings, Superseded: l.superseded,
	}
	return l
}

// State returns the latest state.
func (l *Loop) State() *State {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.state
}

// Change edits the settings from the next dwell on. It returns without waiting for that dwell.
func (l *Loop) Change(edit func(*presets.Settings) (presets.Values, error)) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	chosen, err := edit(l.wanted.settings)
	if err != nil {
		return err
	}
	wanted, err := l.engine.prepare(chosen, l.wanted.metadata)
	if err != nil {
		return err
	}
	l.wanted = wanted
	l.publishLocked(func(s *State) { s.Refused = "" })
	select {
	case l.wake <- struct{}{}:
	default:
	}
	return nil
}

func (l *Loop) publishLocked(edit func(*State)) {
	next, before := *l.state, l.superseded
	l.superseded = make(chan struct{})
	next.Settings, next.Superseded = l.wanted.settings, l.superseded
	edit(&next)
	l.state = &next
	close(before)
}

func (l *Loop) publish(edit func(*State)) {
	status := l.engine.Status()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.publishLocked(func(s *State) {
		s.Status = status
		edit(s)
	})
}

// Start makes frames until ctx ends. The end or failure of the source is a state
// like any other. The result waits for the loop to stop, or for a long dwell to be not worth waiting for.
func (l *Loop) Start(ctx context.Context) (wait func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		// A fault here must reach the viewer, which has a terminal to restore.
		defer func() {
			if cause := recover(); cause != nil {
				l.refuse(fmt.Errorf("internal error, please report it: %v", cause))
			}
		}()
		l.run(ctx)
	}()
	return func() {
		select {
		case <-done:
		case <-time.After(time.Second):
		}
	}
}

func (l *Loop) run(ctx context.Context) {
	for ctx.Err() == nil {
		l.mu.Lock()
		changed := l.wanted.settings != l.engine.setup.settings
		l.engine.setup = l.wanted
		mode, unseen := l.state.Mode, l.state.Frame != nil && l.state.Frame.Settings != l.wanted.settings
		l.mu.Unlock()

		live := l.engine.source.Class == catalog.Live
		switch wait := time.Until(l.pace.due); {
		case unseen && mode != Running && l.engine.raw != nil:
			l.rerun()
		case !live && (mode == Ended || mode == Failed && !changed):
			l.sleep(ctx, time.Hour)
		case !live && wait > 0:
			l.sleep(ctx, wait)
		default:
			l.step(ctx)
		}
	}
}

func (l *Loop) sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-l.wake:
	case <-time.After(d):
	}
}

func (l *Loop) step(ctx context.Context) {
	poll, cancel := context.WithTimeout(ctx, PollInterval)
	defer cancel()
	frame, err := l.engine.Next(poll)
	switch {
	case err == nil:
		l.pace.tick(time.Now(), frame.Settings.Rate)
		l.accept(frame, func(s *State) { s.Mode, s.Why, s.Err, s.Rate = Running, "", nil, l.pace.rate() })
	case errors.Is(err, io.EOF):
		l.publish(func(s *State) { s.Mode, s.Why, s.Rate = Ended, "the source has ended; this is its last dwell", 0 })
	case isPause(err):
		l.reportSilence()
	default:
		l.refuse(err)
	}
}

// rerun shows new settings on the last dwell, when no other is coming.
func (l *Loop) rerun() {
	frame, err := l.engine.process(true)
	if err != nil {
		l.refuse(err)
		return
	}
	l.accept(frame, func(*State) {})
}

func (l *Loop) accept(frame *Frame, edit func(*State)) {
	l.proven = l.engine.setup
	l.publish(func(s *State) {
		s.Add(frame)
		edit(s)
	})
}

// refuse undoes a change of settings that does not fit the source. Any other error stops the dwells.
func (l *Loop) refuse(err error) {
	var mismatch *source.MismatchError
	if !errors.As(err, &mismatch) || l.proven.settings == nil || l.proven.settings == l.engine.setup.settings {
		l.publish(func(s *State) { s.Mode, s.Why, s.Err, s.Rate = Failed, err.Error(), err, 0 })
		return
	}
	l.engine.setup = l.proven
	l.publish(func(s *State) {
		l.wanted = l.proven
		s.Settings, s.Refused = l.proven.settings, err.Error()
	})
}

// reportSilence publishes what a live source is doing while it gives no dwells, if that is news.
func (l *Loop) reportSilence() {
	status, now := l.engine.Status(), l.State()
	mode, why := now.Mode, now.Why
	switch quiet := time.Since(l.pace.last); {
	case status.State == source.Disconnected:
		mode, why = Disconnected, status.Detail
	case status.State == source.Waiting:
		mode, why = Waiting, status.Detail
	case mode == Failed:
	case mode != Running && mode != Stale:
		mode, why = Waiting, "samples are arriving; filling the first dwell"
	case quiet > l.pace.patience():
		mode, why = Stale, fmt.Sprintf("no dwell for %.0f s, though the link is up; check the sender", quiet.Seconds())
	}
	if mode != now.Mode || why != now.Why || status != now.Status {
		if mode != Running {
			l.pace.interrupt()
		}
		l.publish(func(s *State) { s.Mode, s.Why, s.Rate = mode, why, l.pace.rate() })
	}
}
