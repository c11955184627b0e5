package tui

import (
	"fmt"
	"slices"
	"strings"

	"beamtop/internal/engine"
	"beamtop/internal/watch"
	"beamtop/source/catalog"
)

type message struct {
	text string
	ink  ink
}

// messageArea is the lines above the keys.
type messageArea struct {
	*session
	recorder *recorder
	// commandSeen is the receiver's news as of the last key.
	commandSeen string
	// keyed reports that a key has been pressed. Until then, what was guessed about a file comes first.
	keyed bool
}

// clear dismisses what a key dismisses: the answer to the last one, and the receiver's and the recorder's news.
func (a *messageArea) clear() {
	a.notice, a.commandSeen, a.recorder.stopSeen = "", a.shown.Status.Command, a.recorder.status().Stopped
	a.keyed = true
}

// list returns what the user should know, the most pressing first.
func (a *messageArea) list() []message {
	s := a.shown
	var list []message
	add := func(when bool, i ink, words string) {
		if when && words != "" {
			list = append(list, message{words, i})
		}
	}
	add(s.Refused != "", alarm, "! undone: "+s.Refused)
	guessesFirst := !a.keyed && s.Class == catalog.File
	station := alarms{a.session}.messages()
	for _, note := range station {
		add(note.ink == alarm, note.ink, note.text)
	}
	for _, action := range (site{a.session}).othersActions() {
		add(true, strong, action)
	}
	add(a.notice == "", alarm, a.recorder.failure())
	for _, status := range a.beamStatus() {
		add(status.Trouble != "", beamInk(status), "! "+beamTrouble(status))
	}
	add(guessesFirst && s.Status.Detail != s.Why, caution, s.Status.Detail)
	add(a.frozen, caution, "the picture is frozen while the filters run on; space resumes")
	add(s.Status.Command != a.commandSeen, strong, s.Status.Command)
	add(s.Mode == engine.Ended, plain, s.Why)
	add(s.Mode != engine.Running && s.Mode != engine.Ended && s.Frame != nil, alarm, "! "+s.Why)
	for _, note := range station {
		add(note.ink != alarm, note.ink, note.text)
	}
	if s.Frame == nil {
		return list
	}
	raised := alarms{a.session}.raised()
	findings := func(faults bool) {
		for _, finding := range s.Findings {
			told := slices.ContainsFunc(raised, func(a watch.Alarm) bool { return strings.Contains(a.Message, finding.Message) })
			add(finding.Code.IsFault() == faults && !told, caution, "! "+finding.Message)
		}
	}
	findings(true)
	add(s.Frame.Squelched, plain, "quiet: nothing passes the squelch, so the filters keep their last weights")
	add(true, caution, uncertaintyMessage(s.Frame, a.selected))
	add(true, seriesInk(filterIndex(a.selected), false), routeMessage(s.Frame, a.selected))
	add(s.Held && !a.frozen, plain, transport{a.session}.holdMessage())
	list = append(list, alarms{a.session}.warnings()...)
	findings(false)
	add(len(s.Settings.Input.Drop) > 0, plain, fmt.Sprint("running without channel ", strings.Trim(fmt.Sprint(s.Settings.Input.Drop), "[]")))
	add(!a.options.ReadOnly, plain, site{a.session}.unkeptMessage())
	add(len(s.Frame.Layout.Assumed) > 0, plain, "assuming "+strings.Join(s.Frame.Layout.Assumed, " and "))
	add(!guessesFirst && s.Status.Detail != s.Why, plain, s.Status.Detail)
	return list
}

// draw fills the last rows of r. A long first message grows upward
// over the panels, so that they keep their places.
func (a *messageArea) draw(r region, rows int, reading, itemHelp string) {
	var lines []message
	all, shown := a.list(), 0
	if rows == 0 {
		all = nil
	}
	// What answers the user's last key comes first.
	if itemHelp != "" {
		all = slices.Insert(all, 0, message{itemHelp, plain})
	}
	for _, answer := range []string{reading, a.notice} {
		if answer != "" {
			all = slices.Insert(all, 0, message{answer, strong})
		}
	}
	for _, next := range all {
		wrapped := r.wrap(next.text, r.width-2)
		if shown > 0 && len(lines)+len(wrapped) > rows {
			break
		}
		for _, line := range wrapped {
			lines = append(lines, message{line, next.ink})
		}
		shown++
	}
	top := max(r.height-max(rows, len(lines)), 0)
	for i, line := range lines {
		r.row(top + i).clear()
		end := r.text(1, top+i, line.text, line.ink)
		if more := fmt.Sprintf(" +%d in ?", len(all)-shown); i == len(lines)-1 && shown < len(all) && end+columns(more) <= r.width {
			r.text(r.width-columns(more), top+i, more, plain)
		}
	}
}
