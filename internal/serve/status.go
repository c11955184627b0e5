package serve

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/report"
	"beamtop/internal/usage"
	"beamtop/internal/watch"
)

var modeNames = map[engine.Mode]string{
	engine.Waiting: "waiting", engine.Running: "running", engine.Stale: "stale",
	engine.Disconnected: "disconnected", engine.Ended: "ended", engine.Failed: "failed",
}

type status struct {
	Schema       int           `json:"schema"`
	Time         time.Time     `json:"time"`
	Source       string        `json:"source"`
	Mode         string        `json:"mode"`
	Why          string        `json:"why,omitempty"`
	Held         bool          `json:"held"`
	Rate         float64       `json:"dwells_per_second"`
	LostUpstream int64         `json:"lost_upstream"`
	LostHere     int64         `json:"lost_here"`
	Recording    bool          `json:"recording"`
	Consoles     int32         `json:"consoles"`
	Key          string        `json:"key"`
	Access       string        `json:"access"`
	Alarms       []watch.Alarm `json:"alarms"`
	// Last is the latest dwell as "run" would print it, or null.
	Last json.RawMessage `json:"last"`
}

func (s *server) writeStatus(w io.Writer, g grant) error {
	state := s.Loop.State()
	line := status{
		Schema: 1, Time: time.Now().UTC(), Source: state.Source, Mode: modeNames[state.Mode], Why: state.Why, Held: state.Held,
		Rate: state.Rate, LostUpstream: state.Status.LostUpstream, LostHere: state.Status.LostHere,
		Recording: s.Recorder.Status().Recording, Consoles: s.consoles.Load(), Key: g.name, Access: g.String(),
		Alarms: append([]watch.Alarm{}, s.Station.Alarms()...),
	}
	if state.Frame != nil {
		var last bytes.Buffer
		if err := report.New("jsonl", &last, false).Write(state.Frame); err != nil {
			return err
		}
		line.Last = last.Bytes()
	}
	return json.NewEncoder(w).Encode(line)
}

// Narrate says each change in what a loop is doing, until ctx ends. It returns
// early, with the error, if the settings do not fit the source before the first dwell.
func Narrate(ctx context.Context, loop *engine.Loop, say func(format string, args ...any)) error {
	const minGap = 100 * time.Millisecond
	for said := engine.Waiting; pause(ctx, minGap); {
		state := loop.State()
		if usage.Is(state.Err) && state.Frame == nil {
			return fmt.Errorf("%s: %w", state.Source, state.Err)
		}
		switch {
		case state.Mode == said:
		case state.Why == "":
			say("%s: %s", state.Source, modeNames[state.Mode])
		default:
			say("%s: %s: %s", state.Source, modeNames[state.Mode], state.Why)
		}
		said = state.Mode
	}
	return nil
}
