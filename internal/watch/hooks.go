package watch

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"slices"
	"time"

	"beamtop/internal/setting"
	"beamtop/internal/watch/hook"
)

type namedHook struct {
	*hook.Hook
	// key is its setting.
	key string
}

// hookMessage is what a hook is given.
type hookMessage struct {
	Schema int `json:"schema"`
	Event
	// Station is the machine's name.
	Station string `json:"station"`
	Source  string `json:"source"`
}

func (s *Station) openHooks() {
	reporter := func(subject Subject, key string) func(error) {
		return func(err error) {
			if err != nil {
				err = errors.New(key + ": " + err.Error())
			}
			s.Report(subject, err)
		}
	}
	if words := s.options.Hooks.Command; words != nil {
		s.hooks = append(s.hooks, namedHook{hook.Command(words, reporter(Command, setting.AlarmCommand)), setting.AlarmCommand})
	}
	if address := s.options.Hooks.Webhook; address != "" {
		s.hooks = append(s.hooks, namedHook{hook.Webhook(address, reporter(Webhook, setting.AlarmWebhook)), setting.AlarmWebhook})
	}
}

func (s *Station) closeHooks() {
	s.mu.Lock()
	hooks := s.hooks
	s.hooks = nil
	s.mu.Unlock()
	for _, h := range hooks {
		h.Close()
	}
}

// HasHooks reports that a command or a webhook is told of the alarms.
func (s *Station) HasHooks() bool {
	return s.options.Hooks.Command != nil || s.options.Hooks.Webhook != ""
}

// TestHooks gives the hooks an event of the kind Test, even during a silence.
func (s *Station) TestHooks(who string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.send(s.note(Event{Kind: Test, Who: who, Text: who + " is testing the hooks; nothing is wrong"}))
}

// tellRaised tells the hooks of a raised alarm if that is due, unless they are silenced or someone has already seen it.
func (s *Station) tellRaised(l *latch) {
	if !l.due || s.silence != nil {
		return
	}
	l.due = false
	if l.on && l.AcknowledgedBy == "" {
		l.told = true
		s.tellHooks(Event{Time: s.Now().UTC().Truncate(time.Millisecond), Kind: Raised, Alarm: l.Name, Text: l.Message})
	}
}

func (s *Station) tellHooks(e Event) {
	if s.silence != nil {
		s.withheld = append(s.withheld, e)
		return
	}
	s.send(e)
}

// resumeHooks ends a silence, and brings the hooks up to date.
func (s *Station) resumeHooks() {
	for _, e := range s.withheld {
		s.send(e)
	}
	s.silence, s.withheld = nil, nil
	for _, name := range slices.Sorted(maps.Keys(s.latches)) {
		s.tellRaised(s.latches[name])
	}
}

func (s *Station) send(e Event) {
	for _, h := range s.hooks {
		host, _ := os.Hostname()
		content, _ := json.Marshal(hookMessage{1, e, host, s.state().Source}) // it holds only text and a time
		if !h.Send(append(content, '\n')) {
			s.noteThrottled(h.key, Event{Kind: Warning, Text: h.key + " is so far behind that its oldest event was dropped"})
		}
	}
}
