package tui

import (
	"slices"
	"strconv"
	"strings"

	"beamtop/adapt"
)

// binding is one row of the table that feeds dispatch, hints, help and docs.
type binding struct {
	keys []string
	// label is how the keys are written. hint is the word for the screen, if it is to be there.
	label, hint, help string
	// view limits the binding to one view, where it wins over those that follow it.
	view string
	// needs names what the keys need in order to work. It may be nil.
	needs *need
	// upper puts the hint on the source's line, above the main one.
	upper bool
	act   func(m *model, key string)
}

// need is a condition on a binding.
type need struct {
	// what completes "this key needs …".
	what string
	met  func(m *model) bool
}

func (b binding) works(m *model) bool {
	return (b.view == "" || b.view == m.view().name) && (b.needs == nil || b.needs.met(m))
}

// signed returns the action of two keys that go down and up by a step.
func signed(down string, step int, act func(m *model, steps int)) func(*model, string) {
	return func(m *model, key string) {
		if key == down {
			act(m, -step)
		} else {
			act(m, step)
		}
	}
}

func always(act func(*model)) func(*model, string) { return func(m *model, _ string) { act(m) } }

func keys(names ...string) []string { return names }

func bindings() []binding {
	var digits, names []string
	for i, kind := range adapt.Kinds()[:min(len(adapt.Kinds()), hotkeyFilters)] {
		digits, names = append(digits, strconv.Itoa(i+1)), append(names, kind.Name)
	}
	return []binding{
		{keys: digits, label: "1-" + digits[len(digits)-1], hint: "filter", help: "select " + strings.Join(names, ", "),
			act: func(m *model, key string) { m.selectFilter(names[slices.Index(digits, key)]) }},
		{keys: keys("up", "down"), label: "↑↓", hint: "channel", help: "choose a channel", view: healthView,
			act: signed("up", 1, (*model).moveChannel)},
		{keys: keys("left", "right"), label: "←→", hint: "look", help: "steer the look by 1°, or about 0.5% of the PRF",
			act: signed("left", 1, (*model).steer)},
		{keys: keys("down", "up"), label: "↓↑", help: "steer the look ten times as far",
			act: signed("down", 10, (*model).steer)},
		{keys: keys("tab", "shift+tab"), label: "tab", hint: "view", help: "next view; with shift, the one before",
			act: signed("shift+tab", 1, (*model).turnView)},
		{keys: keys("d"), label: "d", hint: "drop channel", help: "drop the chosen or faulty channel, or take it back",
			needs: needsChannel, act: always((*model).toggleChannel)},
		{keys: keys("space"), label: "space", hint: "freeze", help: "freeze the picture; the filters run on",
			act: always((*model).toggleFreeze)},

		{keys: keys("c"), label: "c", hint: "target in training", help: "put the target into the training data, or take it out",
			needs: needsScene, upper: true, act: always((*model).toggleTarget)},
		{keys: keys("h"), label: "h", hint: "hold", help: "pause on this dwell, and run it again as settings change",
			upper: true, act: always((*model).toggleHold)},
		{keys: keys(",", "."), label: ", .", hint: "step", help: "step one dwell back or on",
			needs: needsFile, upper: true, act: signed(",", 1, (*model).stepDwell)},
		{keys: keys("[", "]"), label: "[ ]", hint: "seek", help: "go back or on by a tenth of the file",
			needs: needsFile, upper: true, act: signed("[", 1, (*model).seekTenth)},
		{keys: keys("j"), label: "j", help: "jump to a dwell by its number",
			needs: needsFile, act: always((*model).askDwell)},
		{keys: keys("-", "+", "="), label: "- +", hint: "speed", help: "halve or double the dwells a second",
			needs: needsPace, upper: true, act: signed("-", 1, (*model).changeSpeed)},
		{keys: keys("l"), label: "l", hint: "loop", help: "start the file again at its end, or not",
			needs: needsFile, upper: true, act: always((*model).toggleLoop)},
		{keys: keys("f"), label: "f", hint: "frequency", help: "retune the receiver",
			needs: needsTuner, upper: true, act: always((*model).askFrequency)},
		{keys: keys("g"), label: "g", hint: "gain", help: "set the receiver's gain",
			needs: needsTuner, upper: true, act: always((*model).askGain)},
		{keys: keys("r"), label: "r", hint: "record", help: "start or stop a SigMF recording, from a few seconds ago",
			needs: needsRecorder, upper: true, act: always((*model).toggleRecording)},

		{keys: keys("ctrl+l"), label: "ctrl+l", help: "redraw the screen", act: always((*model).redraw)},
		{keys: keys("?", "f1"), label: "?", hint: "help", help: "show or hide this help", act: always((*model).toggleHelp)},
		{keys: keys("q", "ctrl+c"), label: "q", hint: "quit", help: "quit", act: always((*model).quit)},
	}
}

func (m *model) press(key string) {
	m.notice, m.commandSeen, m.stopSeen = "", m.shown.Status.Command, m.recording().Stopped
	if key == "ctrl+c" {
		m.prompt = nil
	}
	if m.prompt != nil {
		m.edit(key)
		return
	}
	if m.helping && m.scrollHelp(key) {
		return
	}
	for _, b := range m.bindings {
		switch {
		case !slices.Contains(b.keys, key):
		case b.works(m):
			m.notice = ""
			b.act(m, key)
			return
		case b.view == "" || b.view == m.view().name:
			m.notice = key + " needs " + b.needs.what
		}
	}
}

// drawHints writes the keys of one line that work now, from column x. The last two are never left out.
func (m *model) drawHints(r region, x int, upper bool) {
	hinted := slices.DeleteFunc(slices.Clone(m.bindings), func(b binding) bool { return b.hint == "" || b.upper != upper || !b.works(m) })
	width := func() int {
		total := x - 2
		for _, b := range hinted {
			total += columns(b.label+b.hint) + 3
		}
		return total
	}
	for len(hinted) > 2 && width() > r.width {
		hinted = slices.Delete(hinted, len(hinted)-3, len(hinted)-2)
	}
	for _, b := range hinted {
		x = r.text(r.text(x, 0, b.label, strong)+1, 0, b.hint, plain) + 2
	}
}
