package watch

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"beamtop/internal/record"
	"beamtop/internal/safefile"
	"beamtop/presets"
)

// room is the space for alarms' recordings, in bytes.
type room struct {
	// stored lists those in the folder, the oldest first, and used is their size.
	stored []record.Stored
	used   int64
	// limit is that of the setting, and disk what they could grow to and still leave room for the history.
	limit, disk int64
	deleting    bool
}

// allowed returns the most that one more may take.
func (r room) allowed() int64 {
	if r.deleting {
		return min(r.limit, r.disk)
	}
	return min(r.limit, r.disk) - r.used
}

// measureRoom fails if there is too little to be of use.
func (s *Station) measureRoom(settings presets.AlarmSettings) (room, error) {
	const historyBytes = 32e6
	folder := s.recordingsFolder()
	stored, err := record.List(folder)
	r := room{limit: int64(settings.RecordLimitMB) * 1e6, disk: math.MaxInt64, deleting: settings.DeleteOldest}
	r.stored = slices.DeleteFunc(stored, func(s record.Stored) bool { return !strings.HasPrefix(s.Name, alarmPrefix) })
	for _, s := range r.stored {
		r.used += s.Bytes
	}
	if free, size, known := safefile.Space(cmp.Or(s.options.Folder, folder)); known {
		r.disk = r.used + free - min(size/10, historyBytes)
	}
	switch least := min(int64(s.options.Recorder.Load().BytesPerSecond), min(r.limit, r.disk)/10); {
	case err != nil, r.allowed() > max(least, 0):
		return r, err
	case r.disk < r.limit:
		return r, fmt.Errorf("the disk has no room for a recording; make some in %s", folder)
	}
	return r, fmt.Errorf("alarm.record_limit_mb is reached; move the %s* files out of %s, or set alarm.delete_oldest", alarmPrefix, folder)
}

// keepRoom deletes the oldest recordings as a new one grows, if the settings ask for that. Between recordings it reports a lack of room.
func (s *Station) keepRoom(settings presets.AlarmSettings, now time.Time) {
	const checkInterval = 2 * time.Second
	c, recorder := &s.capture, s.options.Recorder
	if c.path == "" {
		if now.Sub(c.checked).Abs() >= checkInterval {
			c.checked = now
			r, err := s.measureRoom(settings)
			c.room = r
			if err != nil {
				err = errors.New("alarms cannot be recorded: " + err.Error())
			}
			s.Report(Recordings, err)
		}
		return
	}
	if !settings.DeleteOldest {
		return
	}
	r, _ := s.measureRoom(settings)
	status, load := recorder.Status(), recorder.Load()
	coming := min(load.Queued+int64(load.BytesPerSecond*2*tickInterval.Seconds()), r.allowed()-status.Bytes)
	bound := min(r.limit, r.disk)
	if c.early { // nothing is given up for what may be a false start, unless the disk is short
		bound = r.disk
	}
	for _, old := range r.stored {
		if r.used+coming <= bound || status.Has(old.Name) {
			continue
		}
		if err := record.Remove(filepath.Join(s.recordingsFolder(), old.Name)); err != nil {
			s.Report(Recordings, fmt.Errorf("cannot delete the oldest recording: %w", err))
			return
		}
		r.used -= old.Bytes
		s.log(Event{Kind: Recording, Text: "deleted " + old.Name + ", the oldest, to make room"})
	}
}
