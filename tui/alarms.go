package tui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"beamtop/internal/watch"
)

const eventsView = "Events"

var needsAlarm = &need{"an alarm that is new", func(m *model) bool { return len(m.unacknowledged()) > 0 }}

// alarms returns those that are raised, the unacknowledged first. A frozen picture does not hide them.
func (m *model) alarms() []watch.Alarm {
	if m.options.Station == nil {
		return nil
	}
	raised := slices.DeleteFunc(m.options.Station.Alarms(), func(a watch.Alarm) bool { return !a.Raised })
	slices.SortStableFunc(raised, func(a, b watch.Alarm) int { return min(len(a.AcknowledgedBy), 1) - min(len(b.AcknowledgedBy), 1) })
	return raised
}

func (m *model) unacknowledged() (names []string) {
	for _, a := range m.alarms() {
		if a.AcknowledgedBy == "" {
			names = append(names, a.Name)
		}
	}
	return names
}

func (m *model) acknowledge() {
	names := m.unacknowledged()
	m.options.Station.Acknowledge(m.options.Name, names...)
	m.notice = "acknowledged " + strings.Join(names, ", ")
}

// alarmBadge returns the top line's word for the raised alarms, or "".
func (m *model) alarmBadge() (string, ink) {
	raised := m.alarms()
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

// stationMessages returns the raised alarms, and any trouble with the state folder.
func (m *model) stationMessages() (list []message) {
	for _, a := range m.alarms() {
		list = append(list, alarmMessage(a))
	}
	if s := m.options.Station; s != nil {
		if err := s.Problem(); err != nil {
			list = append(list, message{"! " + err.Error(), alarm})
		}
	}
	return list
}

func (m *model) scrollEvents(steps int) { m.past.topEvent = max(m.past.topEvent+steps, 0) }

// drawEvents shows what is armed and raised, over the log.
func drawEvents(r region, p *picture) {
	var armed []string
	var events []watch.Event
	if s := p.past.station; s != nil {
		for _, a := range s.Alarms() {
			armed = append(armed, a.Name)
		}
		events = slices.DeleteFunc(s.Events(), func(e watch.Event) bool { return p.frozen && e.Time.After(p.past.until) })
	}
	notes := append(slices.Clip(p.alarms), message{"armed: " + cmp.Or(strings.Join(armed, ", "), "none; see the alarm section of the tuning panel, t"), plain})
	rows := 2
	for _, note := range notes {
		rows += len(r.wrap(note.text, r.width-4))
	}
	top, bottom := r.splitBelow(min(rows, r.height/2))
	inside, y := top.box("Alarms").part(1, 0, r.width-4, rows), 0
	for _, note := range notes {
		y = inside.paragraph(y, note.text, note.ink)
	}
	drawEventList(bottom, events, &p.past.topEvent)
}

func drawEventList(r region, events []watch.Event, top *int) {
	inside := r.box("Events", "UTC", "newest first")
	if len(events) == 0 {
		inside.centre("nothing has happened yet")
		return
	}
	times, words := inside.splitAt(len(time.Stamp) + 3)
	*top = min(*top, len(events)-1)
	y, shown := 0, 0
	for _, e := range events[*top:] {
		if y >= words.height {
			break
		}
		times.text(1, y, e.Time.UTC().Format(time.Stamp), plain)
		note := eventMessage(e)
		y, shown = words.paragraph(y, note.text, note.ink), shown+1
	}
	r.footnote(fmt.Sprintf("%d-%d of %d", *top+1, *top+shown, len(events)), plain)
}

func eventMessage(e watch.Event) message {
	switch e.Kind {
	case watch.Raised:
		return alarmMessage(watch.Alarm{Name: e.Alarm, Message: e.Text})
	case watch.Acknowledged:
		return message{e.Who + " acknowledged " + e.Alarm, plain}
	case watch.Cleared:
		return message{"cleared " + e.Alarm + " " + e.Text, strong}
	case watch.Action:
		return message{strings.TrimPrefix(e.Who+": "+e.Text, ": "), plain}
	default:
		return message{string(e.Kind) + " " + e.Text, plain}
	}
}
