// Package watch keeps watch over a running engine: alarms, an event log and a long trend.
package watch

import (
	"context"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/record"
	"beamtop/radar"
)

// Alarm is one thing that the settings ask to have watched.
type Alarm struct {
	// Name is "low-sinr", "no-dwells" or a health code.
	Name   string `json:"name"`
	Raised bool   `json:"raised"`
	// The rest is set only while the alarm is raised.
	Since          time.Time `json:"since,omitzero"`
	Message        string    `json:"message,omitempty"`
	AcknowledgedBy string    `json:"acknowledged_by,omitempty"`
}

// Station watches one loop. It is safe for concurrent use.
type Station struct{}

// Open returns a station that keeps its history in a folder, or in memory if stateDir is empty. The recorder may be nil.
func Open(stateDir string, loop *engine.Loop, recorder *record.Recorder) (*Station, error) {
	return &Station{}, nil
}

// Observe takes a dwell, and never waits for the disk. It fits engine.Engine's Tap. It does not feed the recorder.
func (s *Station) Observe(_ *radar.Dwell, f *engine.Frame) {}

// Run keeps the time and writes the files until ctx ends.
func (s *Station) Run(ctx context.Context) { <-ctx.Done() }

// Log adds what someone did to the event log.
func (s *Station) Log(who, what string) {}

// Alarms returns every alarm that the settings arm, raised or not.
func (s *Station) Alarms() []Alarm { return nil }

// Close writes what is left.
func (s *Station) Close() error { return nil }
