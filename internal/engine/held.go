package engine

import (
	"context"
	"io"
	"slices"

	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
)

// heldDwell is one dwell of a live source, kept for viewers while the engine goes on with those that follow.
type heldDwell struct {
	raw radar.Dwell
	// cutBy is the setup that the dwell was read with.
	cutBy setup
	// shown has the frame, the history and the findings that viewers get in place of the live ones.
	shown State
}

// newHeldDwell copies an engine's last dwell, which a state shows.
func newHeldDwell(e *Engine, cutBy setup, shown *State) *heldDwell {
	h := &heldDwell{raw: *e.last.Report.Raw, cutBy: cutBy, shown: State{Frame: shown.Frame, History: shown.History, Findings: shown.Findings}}
	h.raw.Data, h.raw.Gains, h.raw.Gaps = slices.Clone(h.raw.Data), slices.Clone(h.raw.Gains), slices.Clone(h.raw.Gaps)
	if e.last.Report.Folded {
		h.raw.Gaps = nil // they would move the start of the first pulse
	}
	return h
}

// run makes a frame of the dwell with a live engine's present settings, and leaves that engine alone.
func (h *heldDwell) run(ctx context.Context, live *Engine) (*Frame, error) {
	e, err := New(&catalog.Opened{Source: &oneDwell{dwell: new(h.raw)}, Name: live.source.Name, Class: catalog.Live}, presets.Stack{})
	if err != nil {
		return nil, err
	}
	e.setup = h.cutBy
	if err := e.read(ctx, e.stream.Next); err != nil {
		return nil, err
	}
	e.setup = live.setup
	if err := e.read(ctx, e.stream.Again); err != nil {
		return nil, err
	}
	e.explorers.Store(live.explorers.Load())
	e.analysts.Store(live.analysts.Load())
	f := e.process(false)
	f.Dwell, f.Time = h.shown.Frame.Dwell, h.shown.Frame.Time
	return f, nil
}

// oneDwell is a source that ends after one dwell.
type oneDwell struct{ dwell *radar.Dwell }

func (s *oneDwell) Next(context.Context, *source.Options) (*radar.Dwell, error) {
	d := s.dwell
	if d == nil {
		return nil, io.EOF
	}
	s.dwell = nil
	return d, nil
}

func (*oneDwell) Status() source.Status { return source.Status{State: source.Running} }

func (*oneDwell) Close() error { return nil }

// followHold starts or ends the hold of a live dwell, and runs it again if the settings have changed.
// It reports false if they had to be undone.
func (l *Loop) followHold(ctx context.Context, o orders, state *State) bool {
	switch {
	case !o.Held && l.held != nil:
		l.publish(func(*State) { l.held = nil })
	case o.Held && l.held == nil && l.engine.last != nil && state.Frame != nil:
		held := newHeldDwell(l.engine, l.proven, state)
		l.publish(func(*State) { l.held = held })
	}
	if l.held == nil || l.held.shown.Frame.Settings == o.Settings {
		return true
	}
	frame, err := l.held.run(ctx, l.engine)
	switch {
	case err == nil:
		l.publish(func(*State) { l.held.shown.Add(frame) })
	case l.undo(err):
		return false
	default: // the source has changed, and the settings with it
		l.publish(func(s *State) {
			l.held, s.Refused = nil, "the hold, as "+err.Error()
			l.wanted.release()
		})
	}
	return true
}
