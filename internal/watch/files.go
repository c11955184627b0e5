package watch

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
)

const eventsFormat, trendFormat = "beamtop-events", "beamtop-trend"

// files are the journals of a state folder.
type files struct {
	events           journal[Event]
	seconds, minutes journal[Bucket]
}

func (f *files) close() error {
	return errors.Join(f.events.close(), f.seconds.close(), f.minutes.close())
}

func (s *Station) load() error {
	f := &files{
		events:  journal[Event]{path: filepath.Join(s.folder, "events.jsonl"), format: eventsFormat, limit: 4e6},
		seconds: journal[Bucket]{path: filepath.Join(s.folder, "trend-seconds.jsonl"), format: trendFormat, limit: 2e6},
		minutes: journal[Bucket]{path: filepath.Join(s.folder, "trend-minutes.jsonl"), format: trendFormat, limit: 6e6},
	}
	err := errors.Join(
		f.events.load(s.remember),
		f.minutes.load(func(b Bucket) { s.minutes.add(b, false) }),
		f.seconds.load(func(b Bucket) {
			s.seconds.add(b, false)
			s.minutes.add(b, true) // a minute that was cut short is in the seconds alone
		}))
	if err != nil {
		return err
	}
	s.files = f
	if err := s.save(0); err != nil {
		return errors.Join(err, f.close())
	}
	return nil
}

// save writes the new events, and the buckets but for those that the open second falls in.
func (s *Station) save(open int64) error {
	if s.files == nil {
		return nil
	}
	s.mu.Lock()
	events := slices.Clone(s.events[len(s.events)-s.unsaved:])
	seconds, minutes := s.seconds.takeUnsaved(open), s.minutes.takeUnsaved(open)
	s.unsaved = 0
	s.mu.Unlock()
	return cmp.Or(s.files.events.write(events), s.files.seconds.write(seconds), s.files.minutes.write(minutes))
}
