package engine

import (
	"fmt"
	"time"

	"beamtop/source/catalog"
)

var modeNames = [...]string{Waiting: "waiting", Running: "running", Stale: "stale", Disconnected: "disconnected", Ended: "ended", Failed: "failed"}

// String returns the word that scripts know the mode by.
func (m Mode) String() string { return modeNames[m] }

// The conditions that are no mode.
const (
	HeldName    = "held"
	StalledName = "stalled"
)

const (
	minStallTimeout = 5 * time.Second
	// stallDwells is how many dwells may fail to come before the engine counts as stalled.
	stallDwells = 4
)

// Condition is a mode as an outside observer finds it, since an engine that hangs goes on saying that it runs.
type Condition struct {
	// Name is one of ConditionNames.
	Name string
	// Flowing reports that new dwells are being filtered. If they are not, Why says why.
	Flowing bool
	Why     string
}

// ConditionNames lists the modes, and then "held" and "stalled".
func ConditionNames() []string { return append(modeNames[:], HeldName, StalledName) }

func (c Condition) String() string {
	if c.Why == "" {
		return c.Name
	}
	return c.Name + ": " + c.Why
}

// Condition returns what a loop in this state is doing at a time.
func (s *State) Condition(now time.Time) Condition {
	switch quiet := now.Sub(s.Advanced); {
	case s.Mode != Running || s.Frame == nil:
		return Condition{Name: s.Mode.String(), Why: s.Why}
	case s.Held && s.Class != catalog.Live:
		return Condition{Name: HeldName, Why: "someone is holding one dwell; h in the console resumes"}
	case quiet > s.stallTimeout():
		return Condition{Name: StalledName, Why: fmt.Sprintf("the engine has made no dwell for %.0f s", quiet.Seconds())}
	case s.Held:
		return Condition{Name: HeldName, Flowing: true}
	}
	return Condition{Name: Running.String(), Flowing: true}
}

func (s *State) stallTimeout() time.Duration {
	rate := s.Rate
	if s.Class != catalog.Live && s.Settings != nil && (rate == 0 || s.Settings.Rate < rate) {
		rate = s.Settings.Rate
	}
	timeout := max(minStallTimeout, s.Status.MaxSilence)
	if rate > 0 {
		timeout = max(timeout, time.Duration(stallDwells/rate*float64(time.Second)))
	}
	return timeout
}
