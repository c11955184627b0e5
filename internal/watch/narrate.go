package watch

import (
	"fmt"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/text"
	"beamtop/presets"
)

// narrator holds what the log has last said of the engine.
type narrator struct {
	condition engine.Condition
	crash     *engine.PanicError
	refused   string
	// carrier is in Hz, or 0 until one is known.
	carrier float64
	// unkept lists the changes that a restart would lose, as of some settings.
	unkept   []string
	settings *presets.Settings
}

// narrate logs each change in what the engine is doing.
func (s *Station) narrate(state *engine.State, now time.Time) {
	n := &s.narrator
	if state.Crash != n.crash {
		n.crash = state.Crash
		s.noteThrottled(string(Crashed), Event{Kind: Crashed, Text: n.crash.Error() + "\n" + n.crash.Stack})
		s.addUnseen(Event{Time: now.UTC(), Kind: Crashed, Text: n.crash.Error() + "; the filters were restarted"})
	}
	if state.Refused != n.refused && state.Refused != "" {
		s.noteThrottled("undone", Event{Kind: Action, Text: "undone: " + state.Refused})
	}
	n.refused = state.Refused
	condition := state.Condition(now)
	if condition.Name == engine.HeldName { // a hold is logged as someone's action
		condition = engine.Condition{Name: engine.Running.String()}
	}
	isNews := condition.Name != n.condition.Name || state.Mode == engine.Failed && condition.Why != n.condition.Why
	if starting := n.condition.Name == "" && state.Mode == engine.Waiting && state.Status.Detail == ""; isNews && !starting {
		n.condition = condition
		s.noteThrottled(string(Source), Event{Kind: Source, Text: fmt.Sprint(state.Source, ": ", condition)})
	}
	if site := s.options.Site; site != nil && state.Settings != n.settings {
		n.settings, n.unkept = state.Settings, site.unkept(state.Chosen)
	}
}

func (s *Station) followCarrier(f *engine.Frame) {
	was := s.narrator.carrier
	if f.StreamCarrier == 0 || f.StreamCarrier == was {
		return
	}
	s.narrator.carrier = f.StreamCarrier
	if was != 0 {
		s.noteThrottled(string(Carrier), Event{Kind: Carrier, Text: fmt.Sprintf("the carrier changed from %s to %s", text.Hertz(was), text.Hertz(f.StreamCarrier))})
	}
}
