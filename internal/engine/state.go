package engine

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"beamtop/internal/health"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
)

// Mode is what a loop is doing.
type Mode int

// The modes.
const (
	// Waiting means that the source is there but has nothing to adapt on.
	Waiting Mode = iota
	Running
	// Stale means that the source says that it is running, but dwells have stopped.
	Stale
	Disconnected
	Ended
	// Failed means that an error has stopped the dwells.
	Failed
)

// State is a loop at one moment. It is immutable.
type State struct {
	Source string
	Class  catalog.Class
	// CanSeek reports that Loop.Jump works.
	CanSeek bool
	Transport
	Mode Mode
	// Why says why the mode is not Running.
	Why string
	// Err is the cause of Failed.
	Err error
	// Crash is the loop's latest panic, or nil if it has had none.
	Crash  *PanicError
	Status source.Status
	// Advanced is when the engine last made a frame, or was told to go on after a hold.
	Advanced time.Time
	// Rate is the measured dwells a second, or 0 until it is known.
	Rate float64
	// ByteRate is what a live link carries in a second, and SampleRate is in Hz. Each is 0 if unknown.
	ByteRate, SampleRate float64
	// Latency is the age of a live dwell once filtered, by the sender's clock; 0 if it has none.
	Latency time.Duration
	// LastGap is the latest break in a live stream, if it has a Cause, and LastGapDwell where it fell.
	LastGap      radar.Gap
	LastGapDwell int

	// Settings are the latest accepted, which Frame may not have yet. Chosen is the user's part of them.
	Settings *presets.Settings
	Chosen   presets.Stack
	// Refused says why the last change of settings had to be undone.
	Refused string

	// Frame is nil until the first dwell.
	Frame *Frame
	// History ends with the point of Frame.
	History []Point
	// Findings holds those of Frame, then those of the last few dwells, so that a brief one can be read.
	Findings []DatedFinding

	// Superseded is closed when there is a newer state.
	Superseded <-chan struct{}

	behind *State
}

// Unheld returns the state with the latest dwell of a live source in place of one that viewers hold.
func (s *State) Unheld() *State { return cmp.Or(s.behind, s) }

// Add makes f the frame of a state that is not yet shared.
func (s *State) Add(f *Frame) {
	change := ""
	if s.Frame != nil && s.Frame.Settings != f.Settings {
		change = strings.Join(f.Settings.Values.Changes(s.Frame.Settings.Values), " ")
	}
	s.Frame, s.History, s.Findings = f, remember(s.History, f, change), hold(s.Findings, f)
}

// Point is what the trend keeps of a frame.
type Point struct {
	Dwell     int
	OptimumDB float64
	Traces    []Trace
	// Change lists the settings that changed just before this dwell.
	Change string
}

// Trace is what the trend keeps of one filter's figures.
type Trace struct {
	Name                             string
	SINRDB, SuppressionDB, LoadingDB float64
}

// historyLength is the least number of points kept: more than any screen has columns.
const historyLength = 1024

// remember returns history with a frame's point in place of any from that dwell
// on. It only appends to storage that earlier states can see.
func remember(history []Point, f *Frame, change string) []Point {
	if last := len(history) - 1; change == "" && last >= 0 && history[last].Dwell == f.Dwell {
		change = history[last].Change
	}
	point := Point{Dwell: f.Dwell, OptimumDB: f.OptimumDB, Change: change}
	for i := range f.Filters {
		g := &f.Filters[i]
		point.Traces = append(point.Traces, Trace{g.Name, g.SINRDB, g.SuppressionDB, f.LoadingDB(g)})
	}
	for len(history) > 0 && history[len(history)-1].Dwell >= f.Dwell {
		history = slices.Clip(history[:len(history)-1])
	}
	if len(history) >= 2*historyLength {
		history = slices.Clone(history[historyLength:])
	}
	return append(history, point)
}

// DatedFinding is a finding, and the last dwell that raised it.
type DatedFinding struct {
	health.Finding
	Dwell int
}

const holdDwells = 10

// hold returns a frame's findings, and the recent ones that it does not repeat.
func hold(recent []DatedFinding, f *Frame) []DatedFinding {
	var held []DatedFinding
	for _, finding := range f.Health {
		held = append(held, DatedFinding{finding, f.Dwell})
	}
	for _, old := range recent {
		repeats := func(now health.Finding) bool { return now.Code == old.Code && now.Channel == old.Channel }
		if age := f.Dwell - old.Dwell; age > 0 && age <= holdDwells && !slices.ContainsFunc(f.Health, repeats) {
			held = append(held, old)
		}
	}
	return held
}
