package tui

import (
	"strings"

	"charm.land/lipgloss/v2"
)

// ink is a way to draw a cell. Only the 16 ANSI colours and the terminal's own
// foreground are used, so that the screen suits any background. Yellow does not, so it is left out.
type ink uint8

const (
	plain ink = iota
	faint
	strong
	selected
	caution
	alarm
	goodBadge
	cautionBadge
	alarmBadge
	// firstSeries starts a pair of inks, ordinary and strong, for each series colour.
	firstSeries
)

var seriesColours = []lipgloss.Style{
	lipgloss.NewStyle().Foreground(lipgloss.Magenta),
	lipgloss.NewStyle().Foreground(lipgloss.Red),
	lipgloss.NewStyle().Foreground(lipgloss.Cyan),
	lipgloss.NewStyle().Foreground(lipgloss.Green),
	lipgloss.NewStyle().Foreground(lipgloss.BrightBlue),
}

func seriesInk(index int, emphasis bool) ink {
	i := firstSeries + ink(2*(index%len(seriesColours)))
	if emphasis {
		i++
	}
	return i
}

// escape is what goes before and after text in an ink.
type escape struct{ on, off string }

var escapes = func() []escape {
	base := lipgloss.NewStyle()
	badge := base.Bold(true).Reverse(true)
	styles := []lipgloss.Style{
		plain: base, faint: base.Faint(true), strong: base.Bold(true), selected: base.Reverse(true),
		caution: base.Bold(true), alarm: base.Foreground(lipgloss.Red).Bold(true),
		goodBadge: badge.Foreground(lipgloss.Green), cautionBadge: badge.Foreground(lipgloss.Magenta),
		alarmBadge: badge.Foreground(lipgloss.Red),
	}
	for _, colour := range seriesColours {
		styles = append(styles, colour, colour.Bold(true))
	}
	list := make([]escape, len(styles))
	for i, style := range styles {
		list[i].on, list[i].off, _ = strings.Cut(style.Render("\ue000"), "\ue000")
	}
	return list
}()
