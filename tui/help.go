package tui

var glossary = [][2]string{
	{"SINR", "true from a scene; else estimated, for the signal in the beam (measured) or an assumed one (reference); ≥ is a lower bound"},
	{"supp", "conventional output power over the filter's, on held-out snapshots; cancelling the wanted signal raises it too"},
	{"loss", "optimum SINR less the filter's; WNG is the white-noise gain"},
	{"α", "diagonal loading; rsmi-opt raises it T times, and it does not converge"},
	{"N, M", "values in a snapshot; snapshots that train"},
}

func (m *model) toggleHelp() { m.helping, m.helpTop = !m.helping, 0 }

// scrollHelp reports whether it used the key.
func (m *model) scrollHelp(key string) bool {
	if key == "esc" {
		m.helping = false
	}
	rows, ok := map[string]int{"up": -1, "down": 1, "pgup": -10, "pgdown": 10, "esc": 0}[key]
	m.helpTop = max(m.helpTop+rows, 0)
	return ok
}

// drawHelp lists the keys that work now, every present message, and the words on the screen.
func (m *model) drawHelp(r region) {
	const labelColumns = 12
	type line struct {
		label string
		message
	}
	labels, words := r.box("Help", "↑↓ scroll", "esc closes").splitAt(labelColumns)
	var lines []line
	entry := func(label, explanation string, i ink) {
		for _, part := range r.wrap(explanation, words.width) {
			lines, label = append(lines, line{label, message{part, i}}), ""
		}
	}
	for _, b := range m.active() {
		entry(b.label, b.help, plain)
	}
	for _, note := range m.messages() {
		entry("now", note.text, note.ink)
	}
	for _, term := range glossary {
		entry(term[0], term[1], plain)
	}
	m.helpTop = min(m.helpTop, max(len(lines)-words.height, 0))
	for y, l := range lines[m.helpTop:] {
		labels.text(1, y, l.label, strong)
		words.text(0, y, l.text, l.ink)
	}
	if len(lines)-m.helpTop > words.height {
		r.footnote("↓ more", strong)
	}
}
