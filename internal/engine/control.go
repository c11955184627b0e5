package engine

import (
	"errors"
	"time"

	"beamtop/presets"
	"beamtop/source"
	"beamtop/source/catalog"
)

// Transport is how a loop moves through its source.
type Transport struct {
	// Held keeps one dwell, and runs it again whenever the settings change. A file or a scene waits meanwhile.
	// The dwells of a live source go on being filtered, for all but the viewers.
	Held bool
	// Holder is whose hold it is. It may be nil.
	Holder *Holder
	// Looping starts a file again at its end.
	Looping bool
}

func (t *Transport) release() { t.Held, t.Holder = false, nil }

// Holder is a viewer that can hold a dwell. Two of one name differ by their addresses.
type Holder struct{ Name string }

// orders is what viewers have asked for.
type orders struct {
	setup
	Transport
	// jump is the dwell to go to, if jumping.
	jump    int
	jumping bool
}

// order edits the orders, and returns without waiting for the loop to follow them.
func (l *Loop) order(edit func(*orders) error) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	wanted := l.wanted
	if err := edit(&wanted); err != nil {
		return err
	}
	resumed := l.wanted.Held && !wanted.Held && l.state.Class != catalog.Live
	l.wanted = wanted
	l.publishLocked(func(s *State) {
		s.Refused = ""
		if resumed {
			s.Advanced = time.Now()
		}
	})
	select {
	case l.wake <- struct{}{}:
	default:
	}
	return nil
}

// Change replaces the user's part of the settings, from the next dwell on.
func (l *Loop) Change(edit func(now *presets.Settings, chosen presets.Stack) (presets.Stack, error)) error {
	return l.order(func(o *orders) error {
		chosen, err := edit(o.Settings, o.Chosen)
		if err == nil {
			o.setup, err = l.engine.prepare(o.setup, chosen)
		}
		return err
	})
}

// SetTransport holds, resumes or loops.
func (l *Loop) SetTransport(t Transport) {
	_ = l.order(func(o *orders) error {
		o.Transport = t
		return nil
	})
}

// Release ends a hold if it is that of a holder, and reports whether it was.
func (l *Loop) Release(h *Holder) bool {
	return l.order(func(o *orders) error {
		if !o.Held || o.Holder != h {
			return errors.New("the hold is not this holder's")
		}
		o.release()
		return nil
	}) == nil
}

// Jump goes to the dwell of a file that to makes of the present one, or to the nearest that there is.
func (l *Loop) Jump(to func(now int) int) error {
	return l.order(func(o *orders) error {
		if !l.state.CanSeek || l.state.Frame == nil {
			return errors.New("only a file can be moved through")
		}
		if !o.jumping {
			o.jump = l.state.Frame.Dwell
		}
		o.jump, o.jumping = max(min(to(o.jump), l.state.Status.Length-1), 0), true
		return nil
	})
}

// Tuner returns the source if it takes commands, or else nil.
func (l *Loop) Tuner() source.Tuner {
	tuner, _ := l.engine.source.Source.(source.Tuner)
	return tuner
}
