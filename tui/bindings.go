package tui

import (
	"slices"
	"strconv"
	"strings"

	"beamtop/adapt"
)

// bindings returns the table of keys. Of those that share a key, the first that applies wins.
func bindings() []binding {
	var digits, names []string
	for i, kind := range adapt.Kinds()[:min(len(adapt.Kinds()), hotkeyFilters)] {
		digits, names = append(digits, strconv.Itoa(i+1)), append(names, kind.Name)
	}
	return slices.Concat([]binding{
		{keys: digits, label: "1-" + digits[len(digits)-1], hint: "filter", help: "select " + strings.Join(names, ", "), quiet: true,
			act: func(m *model, key string) { m.selectFilter(names[slices.Index(digits, key)]) }},
		{keys: keys("up", "down"), label: "↑↓", hint: "choose", help: "choose a filter", needs: needsPicker, act: signed("up", 1, (*model).movePicker)},
		{keys: keys("enter"), label: "enter", hint: "select", help: "select this filter, and start it if need be",
			needs: needsPicker, act: always((*model).pickFilter)},
		{keys: keys("x"), label: "x", hint: "stop", help: "stop this filter", needs: needsPicker, changes: true, act: always((*model).stopFilter)},
		{keys: keys("esc"), label: "esc", hint: "close", help: "close the list", needs: needsPicker, act: always((*model).togglePicker)},
		{keys: keys("0"), label: "0", hint: "all filters", help: "list every filter", upper: true, quiet: true, act: always((*model).togglePicker)},
		{keys: keys("A"), label: "A", hint: "acknowledge", essential: true, help: "acknowledge the alarms",
			needs: needsAlarm, changes: true, act: always((*model).acknowledge)},
	}, tuningKeys(), viewKeys(), sourceKeys(), []binding{
		{keys: keys("b"), label: "b", help: "draw with box, braille or ASCII characters", act: always((*model).turnGlyphs)},
		{keys: keys("ctrl+l"), label: "ctrl+l", help: "redraw the screen", act: always((*model).redraw)},
		{keys: keys("?", "f1"), label: "?", hint: "help", essential: true, help: "show or hide this help", act: always((*model).toggleHelp)},
		{keys: keys("q", "ctrl+c"), label: "q", hint: "quit", essential: true, help: "quit", act: always((*model).quit)},
	})
}

func tuningKeys() []binding {
	return []binding{
		{keys: keys("up", "down"), label: "↑↓", hint: "choose", help: "choose a setting",
			needs: needsPanel, act: signed("up", 1, (*model).moveRow)},
		{keys: keys("pgup", "pgdown"), label: "pgup/dn", help: "move ten settings",
			needs: needsPanel, act: signed("pgup", 10, (*model).moveRow)},
		{keys: keys("left", "right"), label: "←→", hint: "change", help: "step the setting",
			needs: needsPanel, changes: true, act: signed("left", 1, (*model).stepItem)},
		{keys: keys("enter"), label: "enter", hint: "type", help: "type a value",
			needs: needsPanel, changes: true, act: always((*model).typeItem)},
		{keys: keys("/"), label: "/", hint: "find", help: "find a setting", needs: needsPanel, act: always((*model).findItem)},
		{keys: keys("t", "esc"), label: "t", hint: "close", help: "close the tuning panel", needs: needsPanel, act: always((*model).toggleTuner)},
		{keys: keys("t"), label: "t", hint: "tune", help: "open the tuning panel", act: always((*model).toggleTuner)},
		{keys: keys("a"), label: "a", hint: "add", help: "add an interferer, clutter mode, mover or edge",
			needs: needsList, changes: true, upper: true, act: always((*model).addEntry)},
		{keys: keys("d", "delete"), label: "d", hint: "remove", help: "remove this entry",
			needs: needsEntry, changes: true, upper: true, act: always((*model).removeEntry)},
		{keys: keys("x"), label: "x", hint: "default", help: "put the setting back to its default",
			needs: needsPanel, changes: true, upper: true, act: always((*model).resetItem)},
		{keys: keys("u", "ctrl+z"), label: "u", hint: "undo", help: "undo the last change", tuning: true,
			changes: true, upper: true, act: always((*model).undo)},
		{keys: keys("U"), label: "U", help: "go back to the settings of the start", changes: true, act: always((*model).resetAll)},
		{keys: keys("p"), label: "p", hint: "pin", help: "pin this pattern and its figures to compare with, or unpin",
			upper: true, act: always((*model).togglePin)},
		{keys: keys("s"), label: "s", hint: "save", help: "save the settings as a preset", tuning: true,
			needs: needsFiles, changes: true, upper: true, act: always((*model).askSave)},
		{keys: keys("o"), label: "o", hint: "open", help: "open a preset", tuning: true,
			changes: true, upper: true, act: always((*model).askPreset)},
		{keys: keys("y"), label: "y", help: "show the command that reproduces this, and print it on leaving", act: always((*model).showCommand)},
		{keys: keys("w"), label: "w", help: "export the weights and the screen's curves as CSV",
			needs: needsFiles, changes: true, act: always((*model).askExport)},
	}
}

func viewKeys() []binding {
	return []binding{
		{keys: keys("left", "right"), label: "←→", hint: "cursor", help: "move the cursor",
			needs: needsCursor, quiet: true, act: signed("left", 1, (*model).moveCursor)},
		{keys: keys("down", "up"), label: "↓↑", help: "move the cursor ten columns",
			needs: needsCursor, act: signed("down", 10, (*model).moveCursor)},
		{keys: keys("up", "down"), label: "↑↓", hint: "channel", help: "choose a channel", view: healthView, quiet: true,
			act: signed("up", 1, (*model).moveChannel)},
		{keys: keys("up", "down"), label: "↑↓", hint: "scroll", help: "scroll the events", view: eventsView, quiet: true,
			act: signed("up", 1, (*model).scrollEvents)},
		{keys: keys("left", "right"), label: "←→", hint: "look", help: "steer the look by 1°, or about 0.5% of the PRF",
			changes: true, quiet: true, act: signed("left", 1, (*model).steer)},
		{keys: keys("down", "up"), label: "↓↑", hint: "azimuth", help: "steer the look's azimuth by 1°; ←→ steer its Doppler",
			needs: needsSpaceTime, changes: true, quiet: true, act: signed("down", 1, (*model).steerAzimuth)},
		{keys: keys("down", "up"), label: "↓↑", help: "steer the look ten times as far",
			changes: true, act: signed("down", 10, (*model).steer)},
		{keys: keys("tab", "shift+tab"), label: "tab", hint: "view", essential: true, help: "next view; with shift, the one before", quiet: true,
			act: signed("shift+tab", 1, (*model).turnView)},
		{keys: keys("m"), label: "m", hint: "method", help: "Capon, Bartlett or MUSIC spectrum", view: spectrumView, quiet: true,
			act: always((*model).turnMethod)},
		{keys: keys("n"), label: "n", hint: "next peak", help: "steer to the input's next peak", hintView: spectrumView, quiet: true,
			changes: true, act: always((*model).steerToPeak)},
		{keys: keys("d"), label: "d", hint: "drop", essential: true, help: "drop the chosen or faulty channel, or take it back",
			needs: needsChannel, changes: true, quiet: true, act: always((*model).toggleChannel)},
		{keys: keys("Z", "z"), label: "z Z", help: "zoom in or out; further out, the trend goes back hours", act: signed("Z", 1, (*model).zoom)},
		{keys: keys("space"), label: "space", hint: "freeze", help: "freeze the picture; the filters run on", quiet: true,
			act: always((*model).toggleFreeze)},
		{keys: keys("v"), label: "v", hint: "values", help: "show or hide a cursor that reads the first chart's values", quiet: true,
			act: always((*model).toggleCursor)},
		{keys: keys("e"), label: "e", hint: "expand", help: "give each panel in turn the whole screen", quiet: true, act: always((*model).expand)},
	}
}

func sourceKeys() []binding {
	list := []binding{
		{keys: keys("c"), label: "c", hint: "target in training", help: "put the target into the training data, or take it out",
			needs: needsScene, act: always((*model).toggleTarget)},
		{keys: keys("h"), label: "h", hint: "hold", help: "pause on this dwell, and run it again as settings change",
			act: always((*model).toggleHold)},
		{keys: keys(",", "."), label: ", .", hint: "step", help: "step one dwell back or on",
			needs: needsFile, quiet: true, act: signed(",", 1, (*model).stepDwell)},
		{keys: keys("[", "]"), label: "[ ]", hint: "seek", help: "go back or on by a tenth of the file",
			needs: needsFile, quiet: true, act: signed("[", 1, (*model).seekTenth)},
		{keys: keys("j"), label: "j", help: "jump to a dwell by its number", needs: needsFile, act: always((*model).askDwell)},
		{keys: keys("-", "+", "="), label: "- +", hint: "speed", help: "halve or double the dwells a second",
			needs: needsPace, quiet: true, act: signed("-", 1, (*model).changeSpeed)},
		{keys: keys("l"), label: "l", hint: "loop", help: "start the file again at its end, or not",
			needs: needsFile, quiet: true, act: always((*model).toggleLoop)},
		{keys: keys("f"), label: "f", hint: "frequency", help: "retune the receiver", needs: needsTuner, quiet: true, act: always((*model).askFrequency)},
		{keys: keys("g"), label: "g", hint: "gain", help: "set the receiver's gain", needs: needsTuner, quiet: true, act: always((*model).askGain)},
		{keys: keys("r"), label: "r", hint: "record", help: "start or stop a SigMF recording, from a few seconds ago",
			needs: needsRecorder, quiet: true, act: always((*model).toggleRecording)},
	}
	for i := range list {
		list[i].changes, list[i].upper = true, true
	}
	return list
}
