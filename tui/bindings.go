package tui

import (
	"slices"

	"beamtop/source/catalog"
)

// bindings returns the table of keys, in the order of the help. Of those that share a key, the first that applies wins.
func bindings(m *model) []binding {
	steer := steering{m.session}
	// A view's arrows come before those that steer, and its other keys after tab.
	viewArrows, viewOthers := m.views.bindings()
	return slices.Concat(
		m.picker.bindings(), alarms{m.session}.bindings(), m.tuning.bindings(), settingKeys(m),
		m.charts.cursor.bindings(), viewArrows, steer.offLookBindings(), steer.bindings(), []binding{
			{keys: keys("tab", "shift+tab"), label: "tab", hint: "view", essential: true, help: "next view; with shift, the one before", mainOnly: true,
				act: signed("shift+tab", 1, m.views.turn)},
			{keys: keys("B"), label: "B", hint: "band", help: "go to the Band view, or back to the overview", mainOnly: true, upper: true,
				hintIf: func() bool { return m.views.current().name != bandName && suggestsBand(m.shown) }, act: always(m.views.toggleBand)},
		}, viewOthers, subBandKeys(m.session), chartKeys(m), sourceKeys(m), []binding{
			{keys: keys("b"), label: "b", help: "draw with box, braille or ASCII characters", act: always(m.nextGlyphs)},
			{keys: keys("ctrl+l"), label: "ctrl+l", help: "redraw the screen", act: always(m.redraw)},
			{keys: keys("?", "f1"), label: "?", hint: "help", essential: true, help: "show or hide this help", act: always(m.help.toggle)},
			{keys: keys("q", "ctrl+c"), label: "q", hint: "quit", essential: true, help: "quit", act: always(m.quit)},
		})
}

func settingKeys(m *model) []binding {
	presetFiles, local := presetFiles{m.session}, &need{"a console on the machine itself", func() bool { return !m.options.Remote }}
	return []binding{
		{keys: keys("u", "ctrl+z"), label: "u", hint: "undo", help: "undo the last change", tuningOnly: true,
			changes: true, upper: true, act: always(m.undo)},
		{keys: keys("U"), label: "U", help: "go back to the settings of the start", changes: true, act: always(m.resetAll)},
		{keys: keys("p"), label: "p", hint: "pin", help: "pin this pattern and its figures to compare with, or unpin",
			upper: true, act: always(m.pin.toggle)},
		{keys: keys("s"), label: "s", hint: "save", help: "save the settings as a preset", tuningOnly: true,
			needs: local, changes: true, upper: true, act: always(presetFiles.askSave)},
		{keys: keys("o"), label: "o", hint: "open", help: "open a preset", tuningOnly: true,
			changes: true, upper: true, act: always(presetFiles.askOpen)},
		{keys: keys("y"), label: "y", help: "show the command that reproduces this, and print it on leaving", act: always(presetFiles.showCommand)},
		{keys: keys("w"), label: "w", help: "export the weights and the screen's curves as CSV",
			needs: local, changes: true, act: always(exporter{m.session}.askName)},
	}
}

func chartKeys(m *model) []binding {
	channel := &need{"a faulty channel, or one chosen in the Health view", func() bool { return m.channels.chosen() >= 0 }}
	return []binding{
		{keys: keys("n"), label: "n", hint: "next peak", help: "steer to the input's next peak", hintView: spectrumName, mainOnly: true,
			changes: true, act: always(steering{m.session}.steerToPeak)},
		{keys: keys("d"), label: "d", hint: "drop", essential: true, help: "drop the chosen or faulty channel, or take it back",
			needs: channel, changes: true, mainOnly: true, act: always(m.channels.toggleDropped)},
		{keys: keys("Z", "z"), label: "z Z", help: "zoom in or out; further out, the trend goes back hours", act: signed("Z", 1, m.charts.zoom)},
		{keys: keys("space"), label: "space", hint: "freeze", help: "freeze the picture; the filters run on", mainOnly: true,
			act: always(m.toggleFreeze)},
		{keys: keys("v"), label: "v", hint: "values", help: "show or hide a cursor that reads the first chart's values", mainOnly: true,
			act: always(m.charts.cursor.toggle)},
		{keys: keys("e"), label: "e", hint: "expand", help: "give each panel in turn the whole screen", mainOnly: true, act: always(m.views.expand)},
	}
}

func sourceKeys(m *model) []binding {
	scene := &need{"a synthetic scene", func() bool { return m.shown.Class == catalog.Synthetic }}
	list := slices.Concat([]binding{
		{keys: keys("c"), label: "c", hint: "target in training", help: "put the target into the training data, or take it out",
			needs: scene, act: always(m.toggleTarget)},
	}, transport{m.session}.bindings(), receiver{m.session}.bindings(), m.recorder.bindings())
	for i := range list {
		list[i].changes, list[i].upper = true, true
	}
	return list
}
