package watch

import (
	"fmt"
	"slices"
	"time"
)

// Visit is one console that is attached.
type Visit struct {
	Name    string    `json:"key"`
	Address string    `json:"from"`
	Access  string    `json:"access"`
	Since   time.Time `json:"since"`
	// Did is the last thing that its user did to the engine, at DidAt.
	Did   string    `json:"last_action,omitempty"`
	DidAt time.Time `json:"last_action_time,omitzero"`
}

// Attach notes a console that has come. The station owns the result, which only names the visit.
func (s *Station) Attach(name, address, access string) *Visit {
	s.mu.Lock()
	defer s.mu.Unlock()
	e := s.note(Event{Kind: Visited, Who: name, Text: fmt.Sprintf("attached from %s, %s", address, access)})
	v := &Visit{Name: name, Address: address, Access: access, Since: e.Time}
	s.visits = append(s.visits, v)
	return v
}

// Detach notes that a console has gone, and why if its user did not quit.
func (s *Station) Detach(v *Visit, cause error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.visits = slices.DeleteFunc(s.visits, func(other *Visit) bool { return other == v })
	how := "left"
	if cause != nil {
		how = "was detached: " + cause.Error()
	}
	s.note(Event{Kind: Visited, Who: v.Name, Text: how})
}

// LogVisit is Log for the user of a console, and also shows the action to the others.
func (s *Station) LogVisit(v *Visit, what string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e := s.note(Event{Kind: Action, Who: v.Name, Text: what})
	v.Did, v.DidAt = e.Text, e.Time
}

// Visits returns the consoles that are attached, in the order that they came, but for one that may be nil.
func (s *Station) Visits(except *Visit) []Visit {
	s.mu.Lock()
	defer s.mu.Unlock()
	visits := []Visit{}
	for _, v := range s.visits {
		if v != except {
			visits = append(visits, *v)
		}
	}
	return visits
}
