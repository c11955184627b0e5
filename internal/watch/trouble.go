package watch

import (
	"fmt"
	"slices"

	"beamtop/internal/safefile"
)

// Subject is a part of a station's work. Scripts rely on these words.
type Subject string

// The subjects.
const (
	// Disk is writing to the state folder.
	Disk Subject = "disk"
	// History is keeping those of the folder's files that cannot be read.
	History    Subject = "history"
	Recordings Subject = "recordings"
	// Settings is using the settings that were kept for the site.
	Settings Subject = "settings"
	Keys     Subject = "keys"
	HostKey  Subject = "host-key"
	Command  Subject = "command"
	Webhook  Subject = "webhook"
)

// Subjects lists them all, the gravest first.
func Subjects() []Subject {
	return []Subject{Disk, Command, Webhook, Keys, HostKey, Settings, History, Recordings}
}

// Trouble is something that a station cannot do at present.
type Trouble struct {
	Subject Subject `json:"subject"`
	// Message gives the cause, then the remedy.
	Message string `json:"message"`
}

// Report says what is wrong with a subject, or that nothing is if err is nil. A change is logged.
func (s *Station) Report(subject Subject, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := slices.IndexFunc(s.troubles, func(t Trouble) bool { return t.Subject == subject })
	if i < 0 && err == nil || i >= 0 && err != nil && s.troubles[i].Message == err.Error() {
		return
	}
	if i >= 0 {
		s.troubles = slices.Delete(s.troubles, i, i+1)
	}
	if err == nil {
		s.noteThrottled(string(subject), Event{Kind: Recovered, Text: "the trouble with the " + string(subject) + " is over"})
		return
	}
	s.troubles = append(s.troubles, Trouble{subject, err.Error()})
	slices.SortFunc(s.troubles, func(a, b Trouble) int {
		return slices.Index(Subjects(), a.Subject) - slices.Index(Subjects(), b.Subject)
	})
	s.noteThrottled(string(subject), Event{Kind: Troubled, Text: err.Error()})
}

// Troubles returns what the station cannot do, the gravest first.
func (s *Station) Troubles() []Trouble {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.troubles)
}

// FreeBytes returns the room left on the state folder's disk, or nil if that is not known.
func (s *Station) FreeBytes() *int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.freeBytes
}

// checkDisk reports a failure to save. It does not wait for one on a full disk, where a file's last block still takes a few lines.
func (s *Station) checkDisk(failure error) {
	const minFreeBytes = 32 << 10
	var measured *int64
	if free, _, known := safefile.Space(s.options.Folder); known {
		measured = &free
	}
	s.mu.Lock()
	s.freeBytes = measured
	s.mu.Unlock()
	if measured != nil && *measured < minFreeBytes {
		failure = fmt.Errorf("the disk that holds %s is full, so history and recordings are not being saved; make room", s.options.Folder)
	}
	s.Report(Disk, failure)
}
