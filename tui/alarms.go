package tui

import (
	"fmt"
	"slices"
	"strings"

	"beamtop/internal/watch"
)

// alarms is the station's alarms, as a viewer sees and acknowledges them.
type alarms struct{ *session }

func (al alarms) bindings() []binding {
	unseen := &need{"an alarm that is new", func() bool { return len(al.unacknowledged()) > 0 }}
	return []binding{
		{keys: keys("A"), label: "A", hint: "acknowledge", essential: true, help: "acknowledge the alarms",
			needs: unseen, changes: true, act: always(al.acknowledge)},
	}
}

// raised returns those that are raised, the unacknowledged first. A frozen picture does not hide them.
func (al alarms) raised() []watch.Alarm {
	if al.options.Station == nil {
		return nil
	}
	raised := slices.DeleteFunc(al.options.Station.Alarms(), func(a watch.Alarm) bool { return !a.Raised })
	slices.SortStableFunc(raised, func(a, b watch.Alarm) int { return min(len(a.AcknowledgedBy), 1) - min(len(b.AcknowledgedBy), 1) })
	return raised
}

func (al alarms) unacknowledged() (names []string) {
	for _, a := range al.raised() {
		if a.AcknowledgedBy == "" {
			names = append(names, a.Name)
		}
	}
	return names
}

func (al alarms) acknowledge() {
	names := al.unacknowledged()
	al.options.Station.Acknowledge(al.options.Name, names...)
	al.notice = "acknowledged " + strings.Join(names, ", ")
}

// badge returns the top line's word for the raised alarms, or "".
func (al alarms) badge() (string, ink) {
	raised := al.raised()
	word := "ALARM"
	switch {
	case len(raised) == 0:
		return "", plain
	case len(raised) > 1:
		word = fmt.Sprint(len(raised), " ALARMS")
	}
	if raised[0].AcknowledgedBy != "" {
		return " " + strings.ToLower(word) + " seen ", cautionBadge
	}
	return " ! " + word + " ", alarmBadge
}

func alarmMessage(a watch.Alarm) message {
	if a.AcknowledgedBy != "" {
		return message{fmt.Sprintf("alarm %s, seen by %s: %s", a.Name, a.AcknowledgedBy, a.Message), caution}
	}
	return message{fmt.Sprintf("! ALARM %s: %s", a.Name, a.Message), alarm}
}

// messages returns the raised alarms, and any trouble with the state folder.
func (al alarms) messages() (list []message) {
	for _, a := range al.raised() {
		list = append(list, alarmMessage(a))
	}
	if s := al.options.Station; s != nil {
		if err := s.Problem(); err != nil {
			list = append(list, message{"! " + err.Error(), alarm})
		}
	}
	return list
}
