package tui

var glossary = [][2]string{
	{"SINR", "true from a scene; else estimated, for the signal in the beam (measured) or an assumed one (reference); ≥ is a lower bound"},
	{"supp", "conventional output power over the filter's, on held-out snapshots; cancelling the wanted signal raises it too"},
	{"loss", "optimum SINR less the filter's; WNG is the white-noise gain"},
	{"α", "diagonal loading; rsmi-opt raises it T times, and it does not converge"},
	{"N, M", "values in a snapshot; snapshots that train"},
}

// helpDialog covers the view with a list that scrolls.
type helpDialog struct {
	open bool
	// top is the first line shown.
	top int
}

func (h *helpDialog) toggle() { h.open, h.top = !h.open, 0 }

// handle reports whether it used the key.
func (h *helpDialog) handle(key string) bool {
	if key == "esc" {
		h.open = false
	}
	rows, ok := map[string]int{"up": -1, "down": 1, "pgup": -10, "pgdown": 10, "esc": 0}[key]
	h.top = max(h.top+rows, 0)
	return ok
}

// draw lists the keys that work now, every present message, and the words on the screen.
func (h *helpDialog) draw(r region, active []binding, messages []message) {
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
	for _, b := range active {
		entry(b.label, b.help, plain)
	}
	for _, note := range messages {
		entry("now", note.text, note.ink)
	}
	for _, term := range glossary {
		entry(term[0], term[1], plain)
	}
	h.top = min(h.top, max(len(lines)-words.height, 0))
	for y, l := range lines[h.top:] {
		labels.text(1, y, l.label, strong)
		words.text(0, y, l.text, l.ink)
	}
	if len(lines)-h.top > words.height {
		r.footnote("↓ more", strong)
	}
}
