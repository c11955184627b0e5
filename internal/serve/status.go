package serve

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"beamtop/internal/report"
	"beamtop/internal/text"
	"beamtop/internal/watch"
)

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
	Consoles     int           `json:"consoles"`
	Key          string        `json:"key"`
	Access       string        `json:"access"`
	Alarms       []watch.Alarm `json:"alarms"`

	Watching  bool            `json:"watching"`
	Troubles  []watch.Trouble `json:"troubles"`
	Warnings  []string        `json:"warnings"`
	Unseen    []watch.Notice  `json:"unseen"`
	Silence   *watch.Silence  `json:"silence"`
	FreeBytes *int64          `json:"disk_free_bytes"`
	Attached  []watch.Visit   `json:"attached"`
	Kept      *watch.Kept     `json:"kept"`
	Unkept    []string        `json:"unkept"`
	// Last is the latest dwell as "run" would print it, or null.
	Last json.RawMessage `json:"last"`
}

// listed returns a list that JSON writes as one even if it is empty.
func listed[T any](items []T) []T { return append([]T{}, items...) }

func (s *session) status(w io.Writer, _ []string) error {
	state, station, now := s.server.Loop.State().Unheld(), s.server.Station, time.Now()
	condition, visits := state.Condition(now), station.Visits(nil)
	line := status{
		Schema: 1, Time: now.UTC(), Source: state.Source, Mode: state.Mode.String(), Why: condition.Why, Held: state.Held,
		Rate: state.Rate, LostUpstream: state.Status.LostUpstream, LostHere: state.Status.LostHere,
		Recording: s.server.Recorder.Status().Recording, Consoles: len(visits), Key: s.name, Access: s.String(),
		Alarms: listed(station.Alarms()), Watching: condition.Flowing, Troubles: listed(station.Troubles()), Warnings: listed(station.Warnings()),
		Unseen: listed(station.Unseen()), Silence: station.Silence(), FreeBytes: station.FreeBytes(), Attached: visits,
		Kept: station.Site().Kept(), Unkept: listed(station.Unkept()),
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

// exitError ends a session with a status, and no message.
type exitError struct{ status uint32 }

func (e exitError) Error() string { return fmt.Sprint("exit status ", e.status) }

// The exit statuses of a monitoring plug-in.
const (
	statusOK uint32 = iota
	statusWarning
	statusCritical
)

// check answers as a monitoring plug-in does: a line with the gravest matter first, figures after a bar, and a status.
func (s *session) check(w io.Writer, _ []string) error {
	state, station := s.server.Loop.State().Unheld(), s.server.Station
	verdict, matters, raised := statusOK, []string(nil), 0
	add := func(gravity uint32, matter string) {
		verdict, matters = max(verdict, gravity), append(matters, matter)
	}
	for _, a := range station.Alarms() {
		if a.Raised {
			raised++
			add(statusCritical, "alarm "+a.Name+strings.TrimSuffix(", seen by "+a.AcknowledgedBy, ", seen by ")+": "+a.Message)
		}
	}
	condition := state.Condition(time.Now())
	if !condition.Flowing {
		add(statusWarning, fmt.Sprintf("not watching %s: %v", state.Source, condition))
	}
	for _, t := range station.Troubles() {
		add(statusWarning, t.Message)
	}
	for _, destination := range s.server.Beam.Status() {
		if destination.Stopped {
			add(statusWarning, "the beam to "+destination.Name+" has stopped: "+destination.Trouble)
		}
	}
	if condition.Flowing {
		for _, fault := range station.Faults() {
			add(statusWarning, fault)
		}
		add(statusOK, "watching "+state.Source)
	}
	if silence := station.Silence(); silence != nil {
		add(statusOK, "the hooks are silenced until "+silence.Until.Format(time.RFC3339))
	}
	figures := fmt.Sprintf("alarms=%d dwells_per_second=%.2f lost=%dc", raised, state.Rate, state.Status.LostUpstream+state.Status.LostHere)
	if free := station.FreeBytes(); free != nil {
		figures += fmt.Sprintf(" disk_free=%dB", *free)
	}
	summary := strings.ReplaceAll(text.Printable(strings.Join(matters, " / ")), "|", "/")
	if _, err := fmt.Fprintf(w, "%s: %s | %s\n", [...]string{"OK", "WARNING", "CRITICAL"}[verdict], summary, figures); err != nil {
		return err
	}
	return exitError{verdict}
}
