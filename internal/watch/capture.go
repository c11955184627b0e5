package watch

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"beamtop/internal/engine"
)

const (
	alarmPrefix = "beamtop-alarm-"
	// minCaptureInterval is the least time from the start of one alarm's recording to that of the next.
	minCaptureInterval = time.Minute
)

// capture is the recording that an alarm started.
type capture struct {
	// path is empty once it has ended.
	path, alarm string
	began       time.Time
	length      time.Duration
	// maxBytes is how many bytes it may take.
	maxBytes int64
}

func (s *Station) recordingPath() (string, error) {
	name := alarmPrefix + s.now().UTC().Format("20060102-150405Z")
	if s.folder == "" {
		return name, nil
	}
	folder := filepath.Join(s.folder, "recordings")
	return filepath.Join(folder, name), os.MkdirAll(folder, 0o750)
}

// steerCapture ends a recording that is due to, and starts one for the alarm named by trigger.
func (s *Station) steerCapture(state *engine.State, trigger string, now time.Time) {
	if c := s.capture; c.path != "" {
		switch status := s.recorder.Status(); {
		case status.Bytes >= c.maxBytes:
			s.endCapture("alarm.record_limit_mb is reached")
		case !status.Recording || status.Path != c.path || now.Sub(c.began) >= c.length:
			s.endCapture("")
		}
	}
	if trigger == "" || s.recorder == nil || state.Settings.Alarm.Record == 0 || state.CanSeek {
		return
	}
	words, err := s.startCapture(state, trigger, now)
	if err != nil {
		words = "not started: " + err.Error()
	}
	s.log(Event{Kind: Recording, Alarm: trigger, Text: words})
}

func (s *Station) startCapture(state *engine.State, alarm string, now time.Time) (string, error) {
	if status := s.recorder.Status(); status.Recording {
		return "already going to " + status.Path, nil
	}
	if since := now.Sub(s.capture.began); since < minCaptureInterval {
		return "", fmt.Errorf("the last one began only %v ago", since.Round(time.Second))
	}
	path, err := s.recordingPath()
	if err != nil {
		return "", err
	}
	settings := state.Settings.Alarm
	used, err := capturedBytes(filepath.Dir(path))
	if err != nil {
		return "", err
	}
	maxBytes := int64(settings.RecordLimitMB)*1e6 - used
	if maxBytes <= 0 {
		return "", fmt.Errorf("alarm.record_limit_mb is reached; move the %s* files out of %s", alarmPrefix, filepath.Dir(path))
	}
	if err := s.recorder.Start(path + "-" + alarm); err != nil {
		return "", err
	}
	s.capture = capture{s.recorder.Status().Path, alarm, now, settings.Record, maxBytes}
	return "started " + s.capture.path, nil
}

// endCapture stops an alarm's recording, but never one that someone has since begun by hand.
func (s *Station) endCapture(why string) {
	c := s.capture
	s.capture.path = ""
	if c.path == "" {
		return
	}
	if s.recorder.Status().Path == c.path {
		_ = s.recorder.Stop() // the status has the cause too
		why = cmp.Or(s.recorder.Status().Stopped, why)
	}
	s.log(Event{Kind: Recording, Alarm: c.alarm, Text: strings.TrimSuffix("ended "+c.path+": "+why, ": ")})
}

func capturedBytes(folder string) (total int64, err error) {
	entries, err := os.ReadDir(folder)
	for _, e := range entries {
		if !strings.HasPrefix(e.Name(), alarmPrefix) {
			continue
		}
		if info, err := e.Info(); err == nil {
			total += info.Size()
		}
	}
	return total, err
}
