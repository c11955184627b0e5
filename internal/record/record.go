// Package record writes an engine's raw dwells as SigMF.
package record

import (
	"errors"
	"time"

	"beamtop/internal/engine"
	"beamtop/radar"
)

// Options holds a recorder's choices. A zero field means none, or no limit.
type Options struct {
	// LeadIn is how much of the time before Start a recording includes.
	LeadIn time.Duration
	// MaxDuration and MaxBytes end a recording.
	MaxDuration time.Duration
	MaxBytes    int64
	// Overwrite lets a recording replace files.
	Overwrite bool
}

// Status describes the recording in progress, or else the last one.
type Status struct {
	Recording bool
	Path      string
	Bytes     int64
	Duration  time.Duration
	// Stopped says why the last recording ended, if Stop did not end it.
	Stopped string
}

// Recorder records dwells. It is safe for concurrent use.
type Recorder struct{ options Options }

// New returns an idle recorder.
func New(options Options) *Recorder { return &Recorder{options} }

// Observe takes a dwell. It fits engine.Engine's Tap.
func (r *Recorder) Observe(*radar.Dwell, *engine.Frame) {}

// Start begins a recording. The empty path is a fresh name in the working directory.
func (r *Recorder) Start(string) error { return errors.New("SigMF cannot be written yet") }

// Stop ends the recording, if there is one.
func (r *Recorder) Stop() error { return nil }

// Status describes the recording.
func (r *Recorder) Status() Status { return Status{} }
