package tui

import (
	"fmt"
	"slices"
	"strings"

	"beamtop/internal/engine"
	"beamtop/internal/text"
	"beamtop/source/catalog"
)

func (m *model) badge() (string, ink) {
	if m.frozen {
		return "FROZEN", cautionBadge
	}
	if m.shown.Held && m.shown.Mode != engine.Failed {
		return "HELD", cautionBadge
	}
	switch m.shown.Mode {
	case engine.Waiting:
		return "WAITING", cautionBadge
	case engine.Stale:
		return "STALE", cautionBadge
	case engine.Disconnected:
		return "DISCONNECTED", alarmBadge
	case engine.Ended:
		return "ENDED", selected
	case engine.Failed:
		return "STOPPED", alarmBadge
	default:
		return map[catalog.Class]string{catalog.Live: "LIVE", catalog.File: "REPLAY", catalog.Synthetic: "RUNNING"}[m.shown.Class], goodBadge
	}
}

// drawStatus writes the top line. The source's name gives way to the figures.
func (m *model) drawStatus(r region) {
	s := m.shown
	var figures []string
	if f := s.Frame; f != nil {
		figures = append(figures, fmt.Sprintf("dwell %d", f.Dwell))
		if s.Status.Length > 1 {
			figures[0] += fmt.Sprintf(" of 0-%d", s.Status.Length-1)
		}
		if s.Rate > 0 && !s.Held {
			figures = append(figures, text.Fixed(s.Rate, 1)+"/s")
		}
		figures = append(figures, fmt.Sprintf("N %d", f.Layout.Manifold.N()), fmt.Sprintf("M %d", f.Training))
	}
	if s.Class == catalog.Live {
		figures = append(figures, fmt.Sprintf("lost %d", s.Status.LostUpstream+s.Status.LostHere))
	}
	if share := s.Settings.Scene.Contamination; s.Class == catalog.Synthetic && share > 0 {
		figures = append(figures, fmt.Sprintf("target in %.3g%%", 100*share))
	}
	if mark, markInk := m.alarmBadge(); mark != "" {
		r.text(max(r.width-columns(mark), 0), 0, mark, markInk)
		r, _ = r.splitAt(r.width - columns(mark))
	}
	if rec := m.recording(); rec.Recording {
		const mark = " ● REC "
		r.text(r.width-columns(mark), 0, mark, alarmBadge)
		r, _ = r.splitAt(r.width - columns(mark))
	}
	if m.options.ReadOnly {
		figures = append(figures, "read-only")
	}
	word, badgeInk := m.badge()
	tail := strings.Join(figures, "  ")
	x := 0
	if spare := r.width - columns(word) - columns(tail) - 6; spare >= 8 {
		if spare >= columns(s.Source)+9 || spare >= 28 {
			x = r.text(x, 0, " beamtop ", strong)
		}
		x = r.text(x+1, 0, truncateStart(s.Source, spare-x), plain) + 2
	}
	x = r.text(x, 0, " "+word+" ", badgeInk)
	if tail != "" && x+1 < r.width {
		r.text(x+1, 0, tail, plain)
	}
}

func truncateStart(s string, width int) string {
	if glyphs := []rune(s); len(glyphs) > width {
		return "…" + string(glyphs[len(glyphs)-width+1:])
	}
	return s
}

type message struct {
	text string
	ink  ink
}

// messages returns what the user should know, the most pressing first.
func (m *model) messages() []message {
	s := m.shown
	var list []message
	add := func(when bool, i ink, words string) {
		if when && words != "" {
			list = append(list, message{words, i})
		}
	}
	add(s.Refused != "", alarm, "! undone: "+s.Refused)
	station := m.stationMessages()
	for _, note := range station {
		add(note.ink == alarm, note.ink, note.text)
	}
	add(m.notice == "", alarm, m.recordingFailure())
	add(m.frozen, caution, "the picture is frozen while the filters run on; space resumes")
	add(s.Status.Command != m.commandSeen, strong, s.Status.Command)
	add(s.Mode == engine.Ended, plain, s.Why)
	add(s.Mode != engine.Running && s.Mode != engine.Ended && s.Frame != nil, alarm, "! "+s.Why)
	for _, note := range station {
		add(note.ink != alarm, note.ink, note.text)
	}
	if s.Frame == nil {
		return list
	}
	findings := func(faults bool) {
		for _, finding := range s.Findings {
			told := slices.ContainsFunc(station, func(note message) bool { return strings.HasSuffix(note.text, finding.Message) })
			add(finding.Code.IsFault() == faults && !told, caution, "! "+finding.Message)
		}
	}
	findings(true)
	add(true, caution, uncertaintyMessage(s.Frame, m.selected))
	add(true, seriesInk(filterIndex(m.selected), false), m.routeMessage())
	add(s.Held && !m.frozen, plain, "holding this dwell, and running it again as settings change; h resumes")
	findings(false)
	add(len(s.Settings.Input.Drop) > 0, plain, fmt.Sprint("running without channel ", strings.Trim(fmt.Sprint(s.Settings.Input.Drop), "[]")))
	add(len(s.Frame.Layout.Assumed) > 0, plain, "assuming "+strings.Join(s.Frame.Layout.Assumed, " and "))
	add(s.Status.Detail != s.Why, plain, s.Status.Detail)
	return list
}

// drawMessages fills the last rows of r. A long first message grows upward
// over the panels, so that they keep their places.
func (m *model) drawMessages(r region, rows int, reading string) {
	var lines []message
	all, shown := m.messages(), 0
	if rows == 0 {
		all = nil
	}
	// What answers the user's last key comes first.
	if m.showsItemHelp() {
		all = slices.Insert(all, 0, message{m.itemHelp(), plain})
	}
	for _, answer := range []string{reading, m.notice} {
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
