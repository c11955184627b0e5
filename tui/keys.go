package tui

import "slices"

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
	// The hint shows only while the tuning panel is open if tuning, only while it
	// is closed if quiet, and only in hintView if that is set.
	tuning, quiet bool
	hintView      string
	// essential marks the hints that are the last to be left out.
	essential bool
	// changes marks what a read-only console refuses.
	changes bool
	act     func(m *model, key string)
}

// need is a condition on a binding.
type need struct {
	// what completes "this key needs …".
	what string
	met  func(m *model) bool
}

const readOnly = "this console is read-only"

func (b binding) works(m *model) bool { return b.applies(m) && (!b.changes || !m.options.ReadOnly) }

func (b binding) applies(m *model) bool {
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
		case b.applies(m):
			m.notice = readOnly
			return
		case key != "esc" && (b.view == "" || b.view == m.view().name):
			m.notice = key + " needs " + b.needs.what
		}
	}
}

// active returns the bindings that work now, without those whose first key an earlier one takes.
func (m *model) active() []binding {
	var list []binding
	for _, b := range m.bindings {
		taken := func(earlier binding) bool { return slices.Contains(earlier.keys, b.keys[0]) }
		if b.works(m) && !slices.ContainsFunc(list, taken) {
			list = append(list, b)
		}
	}
	return list
}

// drawHints writes the hints of one line from column x. Those that do not fit go from the right.
func (m *model) drawHints(r region, x int, upper bool) {
	hinted := slices.DeleteFunc(m.active(), func(b binding) bool {
		return b.hint == "" || b.upper != upper || (m.tuner.open || m.picker.open) && b.quiet || !m.tuner.open && b.tuning ||
			b.hintView != "" && b.hintView != m.view().name
	})
	width := func() int {
		total := x - 2
		for _, b := range hinted {
			total += columns(r.words(b.label+b.hint)) + 3
		}
		return total
	}
	for _, evenEssential := range []bool{false, true} {
		for i := len(hinted) - 1; i >= 0 && width() > r.width; i-- {
			if !hinted[i].essential || evenEssential && i < len(hinted)-2 {
				hinted = slices.Delete(hinted, i, i+1)
			}
		}
	}
	for _, b := range hinted {
		x = r.text(r.text(x, 0, b.label, strong)+1, 0, b.hint, plain) + 2
	}
}
