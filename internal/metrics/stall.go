package metrics

import (
	"context"
	"fmt"
	"sync"
	"time"

	"beamtop/internal/engine"
	"beamtop/source/catalog"
)

// modes names what a loop can be doing, in the order of engine.Mode.
var modes = [...]string{
	engine.Waiting: "waiting", engine.Running: "running", engine.Stale: "stale",
	engine.Disconnected: "disconnected", engine.Ended: "ended", engine.Failed: "failed",
}

// The states that a running loop does not report itself.
const (
	held    = "held"
	stalled = "stalled"
)

const (
	minStallTimeout = 5 * time.Second
	// stallDwells is how many dwells may fail to come before the engine counts as stalled.
	stallDwells = 4
)

// stallWatch times the frames by its own clock, since an engine that hangs goes on saying that it runs.
type stallWatch struct {
	state func() *engine.State

	mu    sync.Mutex
	frame *engine.Frame
	seen  time.Time
}

func (p *stallWatch) follow(ctx context.Context) {
	for {
		s, _ := p.take()
		select {
		case <-ctx.Done():
			return
		case <-s.Superseded:
		}
	}
}

// take returns the latest state, and why dwells are not flowing, or "" if they are.
func (p *stallWatch) take() (s *engine.State, stopped string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	s = p.state()
	if s.Frame != p.frame {
		p.frame, p.seen = s.Frame, time.Now()
	}
	switch quiet := time.Since(p.seen); {
	case s.Mode != engine.Running || s.Frame == nil:
		return s, modes[s.Mode] + ": " + s.Why
	case s.Held:
		return s, held + ": someone is holding one dwell; release it in the console"
	case quiet > stallTimeout(s):
		return s, fmt.Sprintf("%s: the engine has made no dwell for %.0f s", stalled, quiet.Seconds())
	}
	return s, ""
}

func stallTimeout(s *engine.State) time.Duration {
	rate := s.Rate
	if s.Class != catalog.Live && s.Settings != nil && (rate == 0 || s.Settings.Rate < rate) {
		rate = s.Settings.Rate
	}
	if rate <= 0 {
		return minStallTimeout
	}
	return max(minStallTimeout, time.Duration(stallDwells/rate*float64(time.Second)))
}

// stateName returns the label of beamtop_source_state that is 1.
func stateName(s *engine.State, flowing bool) string {
	switch {
	case flowing || s.Mode != engine.Running:
		return modes[s.Mode]
	case s.Held:
		return held
	}
	return stalled
}
