package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"beamtop/internal/setting"
	"beamtop/internal/usage"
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
	link   byteMeter
	// proven is the last setup that made a frame, and crashes counts the panics since.
	proven  setup
	crashes int
	// busySince is when the present step began, or nil.
	busySince atomic.Pointer[time.Time]

	mu     sync.Mutex
	wanted orders
	// state is the engine's own, and shown the one for viewers. They differ only while a live dwell is held.
	state, shown *State
	// held is changed only by the loop's goroutine, which may therefore read it without the lock.
	held       *heldDwell
	superseded chan struct{}
}

// NewLoop returns a loop that owns an engine.
func NewLoop(e *Engine) *Loop {
	l := &Loop{engine: e, wake: make(chan struct{}, 1), wanted: orders{setup: e.setup}, superseded: make(chan struct{})}
	l.state = &State{
		Source: e.source.Name, Class: e.source.Class, CanSeek: e.canSeek(), Why: "starting",
		Settings: e.setup.Settings, Chosen: e.setup.Chosen, Superseded: l.superseded,
	}
	l.shown = l.state
	return l
}

// State returns the latest state.
func (l *Loop) State() *State {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.shown
}

func (l *Loop) publishLocked(edit func(*State)) {
	next, before := *l.state, l.superseded
	l.superseded = make(chan struct{})
	edit(&next)
	next.Settings, next.Chosen, next.Transport, next.Superseded = l.wanted.Settings, l.wanted.Chosen, l.wanted.Transport, l.superseded
	l.state, l.shown = &next, &next
	if h := l.held; h != nil {
		shown := next
		shown.Frame, shown.History, shown.Findings, shown.behind = h.shown.Frame, h.shown.History, h.shown.Findings, &next
		l.shown = &shown
	}
	close(before)
}

func (l *Loop) publish(edit func(*State)) {
	status := l.engine.Status()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.publishLocked(func(s *State) {
		s.Status, s.ByteRate = status, l.link.rate(time.Now(), status.Bytes)
		edit(s)
	})
}

// Start makes frames until ctx ends. The end or failure of the source is a state
// like any other. The result waits for the loop to stop, or for a long dwell to be not worth waiting for.
func (l *Loop) Start(ctx context.Context) (wait func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		l.supervise(ctx)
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
		l.busySince.Store(new(time.Now()))
		l.mu.Lock()
		o, state := l.wanted, l.state
		l.wanted.jumping = false
		l.mu.Unlock()
		changed := o.Settings != l.engine.setup.Settings
		if changed {
			if err := l.engine.adopt(o.setup); err != nil {
				l.refuse(err)
				continue
			}
		}
		l.follow(ctx, o, state, changed)
	}
}

// follow does the next thing that the orders call for.
func (l *Loop) follow(ctx context.Context, o orders, state *State, changed bool) {
	live := l.engine.source.Class == catalog.Live
	if live && !l.followHold(ctx, o, state) {
		return
	}
	held := !live && o.Held && state.Frame != nil
	if held {
		l.pace.interrupt()
	}
	unseen := state.Frame != nil && state.Frame.Settings != o.Settings
	switch wait := time.Until(l.pace.due); {
	case o.jumping:
		l.jump(ctx, o.jump)
	case unseen && (held || state.Mode != Running) && l.engine.last != nil:
		l.rerun(ctx)
	case state.Mode == Ended && o.Looping && !held && state.CanSeek:
		l.jump(ctx, 0)
	case state.Mode == Ended, held, !live && state.Mode == Failed && !changed:
		l.sleep(ctx, time.Hour)
	case !live && wait > 0:
		l.sleep(ctx, wait)
	default:
		l.step(ctx, o.Looping && state.CanSeek && l.engine.next > 0)
	}
}

func (l *Loop) jump(ctx context.Context, index int) {
	if err := l.engine.seek(index); err != nil {
		l.refuse(err)
		return
	}
	l.step(ctx, false)
}

func (l *Loop) sleep(ctx context.Context, d time.Duration) {
	l.busySince.Store(nil)
	select {
	case <-ctx.Done():
	case <-l.wake:
	case <-time.After(d):
	}
}

// step makes the next frame. At the end of a file it starts again if it is to wrap.
func (l *Loop) step(ctx context.Context, wrap bool) {
	poll, cancel := context.WithTimeout(ctx, PollInterval)
	defer cancel()
	before := l.engine.setup
	frame, err := l.engine.Next(poll)
	l.keepMetadata(before)
	switch {
	case wrap && errors.Is(err, io.EOF):
		l.jump(ctx, 0)
	case err == nil:
		l.tick(frame.Settings)
		raw := l.engine.last.Report.Raw
		l.accept(frame, func(s *State) {
			s.Mode, s.Why, s.Err, s.Rate, s.Latency = Running, "", nil, l.pace.rate(), 0
			if s.Class == catalog.Live && !raw.Time.IsZero() {
				s.Latency = time.Since(raw.Time)
			}
			if s.Class == catalog.Live && len(raw.Gaps) > 0 {
				s.LastGap, s.LastGapDwell = raw.Gaps[len(raw.Gaps)-1], frame.Dwell
			}
			s.SampleRate = raw.SampleRate
		})
	case errors.Is(err, io.EOF):
		l.publish(func(s *State) { s.Mode, s.Why, s.Rate = Ended, "the source has ended; this is its last dwell", 0 })
	case isPause(err):
		l.reportSilence()
	default:
		l.refuse(err)
		l.sleep(ctx, PollInterval) // a live source may refuse again at once
	}
}

// tick paces the next dwell: by dwell.rate, or in real time if there is a beam or a scene of stations and that setting was not given.
func (l *Loop) tick(s *presets.Settings) {
	const realTimeSlack = 500 * time.Millisecond
	inRealTime := l.engine.BeamTap != nil || l.engine.source.Class == catalog.Synthetic && len(s.Scene.Stations) > 0
	if d := l.engine.last; inRealTime && d.SampleRate > 0 && !s.Given(setting.DwellRate) {
		l.pace.tick(time.Now(), d.SampleRate/float64(d.Len()), realTimeSlack)
		return
	}
	l.pace.tick(time.Now(), s.Rate, 0)
}

// rerun shows new settings on the last dwell, when no other is coming.
func (l *Loop) rerun(ctx context.Context) {
	before := l.engine.setup
	frame, err := l.engine.again(ctx)
	l.keepMetadata(before)
	if err != nil {
		l.refuse(err)
		return
	}
	l.accept(frame, func(*State) {})
}

// keepMetadata carries a change that the source made to its own settings into the orders.
func (l *Loop) keepMetadata(before setup) {
	now := l.engine.setup
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.wanted.Settings == before.Settings {
		l.wanted.setup = now
	} else if now.Settings != before.Settings {
		if both, err := l.engine.prepare(now, l.wanted.Chosen); err == nil {
			l.wanted.setup = both
		}
	}
}

func (l *Loop) accept(frame *Frame, edit func(*State)) {
	l.proven, l.crashes = l.engine.setup, 0
	l.publish(func(s *State) {
		s.Add(frame)
		s.Advanced = time.Now()
		edit(s)
	})
}

// refuse undoes a change of settings that does not fit the source. Any other error stops the dwells.
func (l *Loop) refuse(err error) {
	if !l.undo(err) {
		l.engine.last = nil
		l.publish(func(s *State) { s.Mode, s.Why, s.Err, s.Rate = Failed, err.Error(), err, 0 })
	}
}

// undo goes back to the last settings that made a frame, if a change since is what an error objects to.
func (l *Loop) undo(err error) bool {
	if !usage.Is(err) || l.proven.Setup == nil || l.proven.Settings == l.engine.setup.Settings {
		return false
	}
	l.engine.setup = l.proven
	l.publish(func(s *State) {
		l.wanted.setup, s.Refused = l.proven, err.Error()
	})
	return true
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
	case quiet > max(l.pace.patience(), status.MaxSilence):
		mode, why = Stale, fmt.Sprintf("no dwell for %.0f s, though the link is up; check the sender", quiet.Seconds())
	}
	if mode != now.Mode || why != now.Why || status != now.Status {
		if mode != Running {
			l.pace.interrupt()
		}
		l.publish(func(s *State) { s.Mode, s.Why, s.Rate = mode, why, l.pace.rate() })
	}
}
