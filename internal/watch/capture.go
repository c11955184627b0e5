package watch

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/record"
	"beamtop/presets"
)

const (
	alarmPrefix = "beamtop-alarm-"
	// minCaptureInterval is the least time from one recorded alarm to the next.
	minCaptureInterval = time.Minute
	// onsetMargin is how much of the time before an onset a recording should have. A fault takes a few dwells to find.
	onsetMargin = 2 * time.Second
	// falseStartPause spares the disk when a fault comes and goes without raising its alarm.
	falseStartPause = 10 * time.Second
)

// capture is the recording of an alarm.
type capture struct {
	// path is empty unless one is in progress.
	path, alarm string
	// early means that the alarm has yet to be raised. The recording is deleted if it never is.
	early bool
	// raised is when the alarm of the last recording was, and falseStart when an early one was last deleted.
	raised, falseStart time.Time
	// room is that for the next one, as of the time checked.
	room    room
	checked time.Time
	closed  bool
}

func (s *Station) recordingsFolder() string {
	if s.options.Folder == "" {
		return "."
	}
	return s.path("recordings")
}

// cause returns the alarm that has been raised since the last call, or else one that is about to be, and since when.
func (s *Station) cause() (trigger, pending string, onset time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	trigger, s.trigger = s.trigger, ""
	for name, l := range s.latches {
		if since := l.onset(); !since.IsZero() && (pending == "" || since.Before(onset)) {
			pending, onset = name, since
		}
	}
	return trigger, pending, onset
}

// steerCapture starts and ends the alarms' recordings. One starts before its alarm if the lead-in would otherwise lose the onset.
func (s *Station) steerCapture(state *engine.State, now time.Time) {
	c, recorder, settings := &s.capture, s.options.Recorder, state.Settings.Alarm
	trigger, pending, onset := s.cause()
	if recorder == nil || c.closed {
		return
	}
	status := recorder.Status()
	ours := status.Recording && status.Path == c.path
	switch {
	case c.early && trigger != "":
		c.early, c.alarm, c.raised, trigger = false, trigger, now, ""
		s.log(Event{Kind: Recording, Alarm: c.alarm, Text: "started " + c.path})
	case c.early && pending == "", !c.early && (!ours || now.Sub(c.raised) >= settings.Record):
		s.endCapture()
	}
	switch {
	case settings.Record == 0 || state.CanSeek:
		s.Report(Recordings, nil)
		return
	case trigger != "":
		words, err := s.startCapture(settings, trigger, now)
		if err != nil {
			words = "not started: " + err.Error()
		} else if words == "" {
			c.raised, words = now, "started "+c.path
		}
		s.log(Event{Kind: Recording, Alarm: trigger, Text: words})
	case pending != "" && c.path == "" && state.Condition(now).Flowing && now.Sub(c.falseStart) >= falseStartPause:
		if leadIn := recorder.Load().LeadIn; leadIn < settings.Hold+onsetMargin && leadIn < now.Sub(onset)+onsetMargin {
			_, _ = s.startCapture(settings, pending, now) // the alarm will try again, and log why it cannot
			c.early = c.path != ""
		}
	}
	s.keepRoom(settings, now)
}

// startCapture returns some words if there is no need to.
func (s *Station) startCapture(settings presets.AlarmSettings, alarm string, now time.Time) (string, error) {
	recorder, folder := s.options.Recorder, s.recordingsFolder()
	if status := recorder.Status(); status.Recording {
		return "already going to " + status.Path, nil
	}
	if since := now.Sub(s.capture.raised); since < minCaptureInterval {
		return "", fmt.Errorf("the last one began only %v ago", since.Round(time.Second))
	}
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return "", err
	}
	room, err := s.measureRoom(settings)
	if err != nil {
		return "", err
	}
	name := alarmPrefix + now.UTC().Format("20060102-150405Z") + "-" + alarm
	if err := recorder.StartWithin(filepath.Join(folder, name), room.allowed()); err != nil {
		return "", err
	}
	s.capture.path, s.capture.alarm = recorder.Status().Path, alarm
	return "", nil
}

// endCapture stops an alarm's recording, but never one that someone has since begun by hand.
func (s *Station) endCapture() {
	c, recorder := s.capture, s.options.Recorder
	if c.path == "" {
		return
	}
	s.capture.path, s.capture.early, s.capture.checked = "", false, time.Time{}
	status := recorder.Status()
	stoppedByHand := status.Path != c.path || !status.Recording && status.Stopped == ""
	why := ""
	if status.Path == c.path {
		_ = recorder.Stop() // the status has the cause too
		status = recorder.Status()
		why = status.Stopped
	}
	if !c.early || stoppedByHand {
		s.log(Event{Kind: Recording, Alarm: c.alarm, Text: strings.TrimSuffix("ended "+c.path+": "+why, ": ")})
		return
	}
	s.capture.falseStart = s.Now()
	for _, path := range append([]string{status.Path}, status.Continued...) {
		_ = record.Remove(path) // one that stays counts towards the limit, as any other
	}
}
