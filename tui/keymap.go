package tui

import "slices"

// binding is one row of the table that feeds dispatch, hints, help and docs.
type binding struct {
	keys []string
	// label is how the keys are written. hint is the word for the screen, if it is to be there.
	label, hint, help string
	// view limits the binding to one view, where it wins over those that follow it. A view's own keys get it from its row.
	view string
	// needs names what the keys need in order to work. It may be nil.
	needs *need
	// upper puts the hint on the source's line, above the main one.
	upper bool
	// The hint shows only while the tuning panel is open if tuningOnly, only while it and
	// the list of filters are closed if mainOnly, and only in hintView if that is set.
	tuningOnly, mainOnly bool
	hintView             string
	// hintIf, unless it is nil, must also hold for the hint to show.
	hintIf func() bool
	// essential marks the hints that are the last to be left out.
	essential bool
	// changes marks what a read-only console refuses.
	changes bool
	act     func(key string)
}

// need is a condition on a binding.
type need struct {
	// what completes "this key needs …".
	what string
	met  func() bool
}

const readOnly = "this console is read-only"

// signed returns the action of two keys that go down and up by a step.
func signed(down string, step int, act func(steps int)) func(string) {
	return func(key string) {
		if key == down {
			act(-step)
		} else {
			act(step)
		}
	}
}

func always(act func()) func(string) { return func(string) { act() } }

func keys(names ...string) []string { return names }

// keymap finds the binding for a key, and shows the hints.
type keymap struct {
	*session
	table  []binding
	views  *viewSet
	tuning *tuningPanel
	picker *picker
}

func (k *keymap) inView(b binding) bool { return b.view == "" || b.view == k.views.current().name }

func (k *keymap) applies(b binding) bool { return k.inView(b) && (b.needs == nil || b.needs.met()) }

func (k *keymap) works(b binding) bool { return k.applies(b) && (!b.changes || !k.options.ReadOnly) }

// dispatch runs the first binding of a key that applies, or says why there is none.
func (k *keymap) dispatch(key string) {
	for _, b := range k.table {
		switch {
		case !slices.Contains(b.keys, key):
		case k.works(b):
			k.notice = ""
			b.act(key)
			return
		case k.applies(b):
			k.notice = readOnly
			return
		case key != "esc" && k.inView(b):
			k.notice = key + " needs " + b.needs.what
		}
	}
}

// active returns the bindings that work now, without those whose first key an earlier one takes.
func (k *keymap) active() []binding {
	var list []binding
	for _, b := range k.table {
		taken := func(earlier binding) bool { return slices.Contains(earlier.keys, b.keys[0]) }
		if k.works(b) && !slices.ContainsFunc(list, taken) {
			list = append(list, b)
		}
	}
	return list
}

// drawHints writes the hints of one line from column x. Those that do not fit go from the right.
func (k *keymap) drawHints(r region, x int, upper bool) {
	hinted := slices.DeleteFunc(k.active(), func(b binding) bool {
		return b.hint == "" || b.upper != upper || (k.tuning.open || k.picker.open) && b.mainOnly || !k.tuning.open && b.tuningOnly ||
			b.hintView != "" && b.hintView != k.views.current().name || b.hintIf != nil && !b.hintIf()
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
