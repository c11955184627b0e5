package watch

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

const eventsFormat, trendFormat = "beamtop-events", "beamtop-trend"

// files are those that a station writes in its folder.
type files struct {
	events           journal[Event]
	seconds, minutes journal[Bucket]
	memory           stored
	// saved is what memory was last given.
	saved []byte
}

func (f *files) close() error {
	return errors.Join(f.events.close(), f.seconds.close(), f.minutes.close())
}

func (s *Station) path(name string) string { return filepath.Join(s.options.Folder, name) }

// load takes in all that can be read, and reports the rest.
func (s *Station) load() {
	f := &files{
		events:  newJournal[Event](s.path("events.jsonl"), eventsFormat, 4e6),
		seconds: newJournal[Bucket](s.path("trend-seconds.jsonl"), trendFormat, 2e6),
		minutes: newJournal[Bucket](s.path("trend-minutes.jsonl"), trendFormat, 6e6),
		memory:  stored{path: s.path("station.json")},
	}
	f.events.durable, s.files = true, f
	f.events.load(s.remember)
	f.minutes.load(func(b Bucket) { s.minutes.add(b, false) })
	f.seconds.load(func(b Bucket) {
		s.seconds.add(b, false)
		s.minutes.add(b, true) // a minute that was cut short is in the seconds alone
	})
	s.recall()
	s.lastRun = s.lastSign()
	failure := s.save(0)

	var foreign error
	for _, file := range []*stored{
		&f.events.older.stored, &f.events.current.stored, &f.seconds.older.stored, &f.seconds.current.stored,
		&f.minutes.older.stored, &f.minutes.current.stored, &f.memory,
	} {
		if report := file.damageReport(); report != "" {
			s.Announce(Damaged, "%s", report)
		}
		foreign = cmp.Or(foreign, file.foreign)
	}
	if foreign != nil {
		s.Report(History, fmt.Errorf("some history is not being saved, because %w", foreign))
	}
	s.checkDisk(failure)
}

// save writes the new events, the alarms' state, and the buckets but for those that the open second falls in.
func (s *Station) save(open int64) error {
	f := s.files
	s.mu.Lock()
	events, memory := slices.Clone(s.events[len(s.events)-s.unsaved:]), indented(s.memory())
	seconds, minutes := s.seconds.takeUnsaved(open), s.minutes.takeUnsaved(open)
	s.unsaved = 0
	s.mu.Unlock()

	err := cmp.Or(os.MkdirAll(s.options.Folder, 0o700), f.events.write(events), f.saveMemory(memory), f.seconds.write(seconds), f.minutes.write(minutes))
	if err == nil {
		return nil
	}
	// The file's name is left out, since the message would change with each temporary one.
	cause := err
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		cause = failure
	}
	for errors.Unwrap(cause) != nil {
		cause = errors.Unwrap(cause)
	}
	return fmt.Errorf("cannot write the state folder %s (%w), so history is not being saved; make it writable", s.options.Folder, cause)
}

func (f *files) saveMemory(content []byte) error {
	if f.memory.foreign != nil || bytes.Equal(content, f.saved) {
		return nil
	}
	err := f.memory.replace(content)
	if err == nil {
		f.saved = content
	}
	return err
}
