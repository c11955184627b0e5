package watch

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/setting"
	"beamtop/presets"
	"beamtop/source/catalog"
)

// warnings holds the alarms' settings that cannot do what they promise.
type warnings struct {
	// about is the settings that they are about. Each stands until those change, so that a rate that wavers does not repeat it.
	about    presets.AlarmSettings
	armed    []string
	formats  []string
	messages []string
}

// Warnings says which of the alarms' settings cannot do what they promise.
func (s *Station) Warnings() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.warnings.messages)
}

// warn logs each new warning. The caller holds the disk's lock.
func (s *Station) warn(state *engine.State) {
	settings, names := state.Settings.Alarm, armed(state.Settings)
	var rate float64
	if s.options.Recorder != nil {
		rate = s.options.Recorder.Load().BytesPerSecond
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	w := &s.warnings
	if !reflect.DeepEqual(w.about, settings) || !slices.Equal(w.armed, names) {
		*w = warnings{about: settings, armed: names}
	}
	when := func(holds bool, format string, args ...any) {
		if holds && !slices.Contains(w.formats, format) {
			message := fmt.Sprintf(format, args...)
			w.formats, w.messages = append(w.formats, format), append(w.messages, message)
			s.noteThrottled(string(Warning), Event{Kind: Warning, Text: message})
		}
	}
	when(names == nil && (s.HasHooks() || settings.Record > 0),
		"no alarm is armed, so no hook is called and nothing is recorded; set alarm.health, alarm.sinr_db or alarm.no_dwells")
	when(names != nil && s.HasHooks() && state.Class == catalog.Live && !slices.Contains(names, noDwells) && !slices.Contains(names, string(health.NoData)),
		"no hook is called if the source falls silent; set alarm.no_dwells")
	when(settings.Hold > 0 && strings.Contains(strings.ToLower(state.Settings.Values[setting.AlarmHealth]), string(health.DataLoss)),
		"data-loss comes and goes, so it seldom lasts for alarm.hold; set that to 0")
	when(settings.NoDwells > 0 && state.Rate > 0 && settings.NoDwells.Seconds() < 1/state.Rate,
		"alarm.no_dwells is shorter than the %.3g s between dwells; raise it", 1/state.Rate)
	when(settings.Record > 0 && state.CanSeek, "alarm.record does nothing with a file; leave it out")

	room := s.capture.room
	if settings.Record == 0 || state.CanSeek || rate == 0 || room.limit != int64(settings.RecordLimitMB)*1e6 {
		return
	}
	const mb = 1e6
	// The hold and what comes before it are recorded too.
	size, bound := rate*(settings.Record+settings.Hold+onsetMargin).Round(time.Millisecond).Seconds(), float64(min(room.limit, room.disk))
	remedy := "raise alarm.record_limit_mb"
	if room.disk < room.limit {
		remedy = "make room on the disk"
	}
	when(size > bound, "a recording takes about %.0f MB and there is room for %.0f, so it will be cut short; lower alarm.record, or %s",
		size/mb, max(bound, 0)/mb, remedy)
	when(size <= bound && 2*size > bound && !settings.DeleteOldest,
		"a recording takes about %.0f MB and there is room for %.0f, so only one will be whole; set alarm.delete_oldest, lower alarm.record, or %s",
		size/mb, bound/mb, remedy)
}
