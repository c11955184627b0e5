package tui

var glossary = [][2]string{
	{"SINR", "true from a scene; else estimated, for the signal in the beam (measured) or an assumed one (reference); ≥ is a lower bound"},
	{"supp", "conventional output power over the filter's, on held-out snapshots; cancelling the wanted signal raises it too"},
	{"loss", "optimum SINR less the filter's; WNG is the white-noise gain"},
	{"α", "diagonal loading; rsmi-opt raises it T times, and it does not converge"},
	{"N, M", "values in a snapshot; snapshots that train"},
}

// drawHelp lists the keys, the words on the screen, and every present message.
func (m *model) drawHelp(r region) {
	const labelColumns = 9
	labels, words := r.box("Help", "? or esc closes").splitAt(labelColumns)
	y := 0
	entry := func(label, explanation string, i ink) {
		labels.text(1, y, label, strong)
		y = words.paragraph(y, explanation, i)
	}
	for _, b := range m.bindings {
		entry(b.label, b.help, plain)
	}
	y++
	for _, note := range m.messages() {
		entry("now", note.text, note.ink)
	}
	for _, term := range glossary {
		entry(term[0], term[1], plain)
	}
}
