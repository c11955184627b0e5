package watch

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"time"

	"beamtop/internal/record"
	"beamtop/internal/safefile"
	"beamtop/internal/text"
)

// markerName is that of a file that exists while a station runs. Removing it needs no room on the disk.
// If the process crashes, the runtime writes the stacks there.
const markerName = "running"

// Begin logs the start of an unattended run, and what became of the last. Call it before Run, on a station with a folder.
func (s *Station) Begin(version string) {
	s.disk.Lock()
	defer s.disk.Unlock()
	marker := s.path(markerName)
	if safefile.Taken(marker, "") {
		s.Announce(UncleanExit, "%s", s.describeLastExit(marker))
		s.repairLastRecording()
	}
	s.log(Event{Kind: Started, Text: fmt.Sprintf("beamtop %s, watching %s", version, s.state().Source)})
	s.reportSite()
	// A folder that cannot be written has been reported already.
	if file, err := os.OpenFile(marker, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600); err == nil {
		_ = debug.SetCrashOutput(file, debug.CrashOptions{})
		_ = file.Close()
	}
}

// End logs the end of the run, with its cause if it is a failure, and closes the station.
func (s *Station) End(cause error) error {
	s.tick()
	s.closeHooks()
	why := "on request"
	if cause != nil {
		why = cause.Error()
	}
	s.disk.Lock()
	s.endCapture()
	s.disk.Unlock()
	s.log(Event{Kind: Stopped, Text: why})
	_ = debug.SetCrashOutput(nil, debug.CrashOptions{})
	_ = os.Remove(s.path(markerName))
	return s.Close()
}

// lastSign returns the time of the latest event or dwell that is known, or zero.
func (s *Station) lastSign() (last time.Time) {
	if n := len(s.seconds.buckets); n > 0 {
		last = time.Unix(s.seconds.buckets[n-1].Start, 0)
	}
	if n := len(s.events); n > 0 && s.events[n-1].Time.After(last) {
		last = s.events[n-1].Time
	}
	return last
}

func (s *Station) describeLastExit(marker string) string {
	words := "the last run was killed, or lost its power"
	if stacks, _ := os.ReadFile(marker); len(stacks) > 0 {
		first, _, _ := bytes.Cut(bytes.TrimSpace(stacks), []byte("\n"))
		words = fmt.Sprintf("the last run crashed (%.200s); please report it", first)
		if kept := s.path("crash.txt"); os.Rename(marker, kept) == nil {
			words += ", with " + kept
		}
	}
	if !s.lastRun.IsZero() {
		words += "; nothing is known of the time since " + s.lastRun.UTC().Format(time.RFC3339)
	}
	return words
}

// repairLastRecording mends the one recording that can have been in progress.
func (s *Station) repairLastRecording() {
	list, _ := record.List(s.recordingsFolder())
	if len(list) == 0 {
		return
	}
	path := filepath.Join(s.recordingsFolder(), list[len(list)-1].Name)
	if changed, _ := record.Repair(path); changed {
		s.log(Event{Kind: Recording, Text: "repaired " + path + ", which was torn"})
	}
}

// reportSite says which settings differ from the site's preset, and which changes the restart has lost.
func (s *Station) reportSite() {
	site := s.options.Site
	if site == nil {
		return
	}
	if report := site.file.damageReport(); report != "" {
		s.Announce(Damaged, "%s; the site's own preset is in use", report)
	}
	s.Report(Settings, site.failure())
	if kept := site.Kept(); kept != nil {
		s.log(Event{Kind: Action, Text: fmt.Sprintf("using the settings that %s kept: %s", kept.By, strings.Join(kept.Changes, " "))})
	}
	if lost := s.Unkept(); len(lost) > 0 {
		s.Announce(Warning, "the restart undid %s that nobody kept: %s", text.Count(len(lost), "change"), strings.Join(lost, " "))
	}
}
