package watch

import (
	"slices"
	"strings"
	"time"

	"beamtop/internal/health"
	"beamtop/presets"
)

// verdict is what one look says of an alarm's condition.
type verdict int

const (
	undecided verdict = iota
	good
	bad
)

// evidence is a verdict, with its reason and the channels that it is about if it is bad.
type evidence struct {
	verdict  verdict
	message  string
	channels []int
}

// evidenceOf gathers the findings that have a code.
func evidenceOf(code string, findings []health.Finding, otherwise verdict) evidence {
	const maxMessages = 3
	e := evidence{verdict: otherwise}
	var messages []string
	for _, finding := range findings {
		if string(finding.Code) != code {
			continue
		}
		e.verdict = bad
		if len(messages) < maxMessages && !slices.Contains(messages, finding.Message) {
			messages = append(messages, finding.Message)
		}
		if finding.Channel != health.NoChannel {
			e.channels = append(e.channels, finding.Channel)
		}
	}
	e.message = strings.Join(messages, ". Also, ")
	return e
}

// debouncer turns on or off once the verdicts have been against its state for long enough.
type debouncer struct {
	on           bool
	pendingSince time.Time
}

// follow reports whether the state has changed.
func (d *debouncer) follow(v verdict, times presets.AlarmSettings, now time.Time) bool {
	if v == undecided || d.on == (v == bad) {
		d.pendingSince = time.Time{}
		return false
	}
	if d.pendingSince.IsZero() {
		d.pendingSince = now
	}
	if lasted := now.Sub(d.pendingSince); !d.on && lasted < times.Hold || d.on && lasted < times.Clear {
		return false
	}
	*d = debouncer{on: !d.on}
	return true
}

// latch is the state of an alarm, or of a fault.
type latch struct {
	Alarm
	debouncer
	// firstMessage is the message that it was last raised with.
	firstMessage string
	// channels follows each channel that the alarm has been about since it was raised.
	channels map[int]*debouncer
	// told means that the hooks know that it is raised, and due that they are to be told.
	told, due bool
	// restored means that it was raised before a restart, and that its cause has yet to be seen again.
	restored bool
}

// change is what some evidence does to a latch.
type change int

const (
	unchanged change = iota
	raised
	// widened means that a raised alarm has spread to another channel.
	widened
	cleared
)

func (l *latch) take(e evidence, times presets.AlarmSettings, now time.Time) change {
	if e.verdict == bad {
		l.Message = e.message
	}
	switch flipped := l.follow(e.verdict, times, now); {
	case flipped && l.on:
		l.raise(now, e.channels)
		return raised
	case flipped:
		return cleared
	case l.on && l.spreads(e, times, now):
		l.firstMessage = l.Message
		return widened
	}
	return unchanged
}

func (l *latch) raise(since time.Time, channels []int) {
	l.on, l.Raised, l.Since, l.firstMessage, l.channels = true, true, since, l.Message, map[int]*debouncer{}
	for _, channel := range channels {
		l.channels[channel] = &debouncer{on: true}
	}
}

func (l *latch) spreads(e evidence, times presets.AlarmSettings, now time.Time) (spread bool) {
	for _, channel := range e.channels {
		if l.channels[channel] == nil {
			l.channels[channel] = new(debouncer)
		}
	}
	for channel, d := range l.channels {
		v := e.verdict
		if v == bad && !slices.Contains(e.channels, channel) {
			v = good
		}
		if d.follow(v, times, now) && d.on {
			spread = true
		}
	}
	return spread
}

// onset returns since when the evidence has been for raising the alarm, or zero.
func (l *latch) onset() time.Time {
	if !l.on {
		return l.pendingSince
	}
	for _, d := range l.channels {
		if !d.on && !d.pendingSince.IsZero() {
			return d.pendingSince
		}
	}
	return time.Time{}
}

// faultyChannels lists the channels that it is raised for.
func (l *latch) faultyChannels() (channels []int) {
	for channel, d := range l.channels {
		if d.on {
			channels = append(channels, channel)
		}
	}
	slices.Sort(channels)
	return channels
}
