package tui

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"beamtop/internal/calibration"
	"beamtop/internal/setting"
	"beamtop/internal/text"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/catalog"
)

// tuner is the state of the tuning panel.
type tuner struct {
	open bool
	// row is the chosen item, and top the first line shown.
	row, top int
	// edited means that the chosen item was changed since it was chosen.
	edited bool
}

var (
	needsPanel = &need{"the tuning panel", func(m *model) bool { return m.tuner.open }}
	needsList  = &need{"a list in the tuning panel", func(m *model) bool { return m.tuner.open && m.item().IsList() }}
	needsEntry = &need{"an entry in the tuning panel", func(m *model) bool { return m.tuner.open && m.item().Entry > 0 }}
)

// sectionOrder puts what is tuned most first. Other sections follow.
var sectionOrder = []string{"rsmi", "lms", "look", "scene", "dwell", "noise"}

func section(item presets.Item) string {
	if name, _, nested := strings.Cut(item.Name, "."); nested {
		return name
	}
	return "general"
}

// items returns the settings that bear on this source, as they stand now.
func (m *model) items() []presets.Item {
	s := m.loop.State().Settings
	items := slices.DeleteFunc(s.Items(), func(item presets.Item) bool {
		switch item.Name {
		case setting.SceneMovers, setting.SceneClutterEdges:
			return s.Scene.Cells == 0 || m.shown.Class != catalog.Synthetic
		case setting.SceneInterferers:
			return s.Domain == radar.Time || m.shown.Class != catalog.Synthetic
		case setting.SceneEchoes, setting.SceneNoiseDB, setting.SceneDCDB, setting.SceneDelays:
			return s.Domain != radar.Space || m.shown.Class != catalog.Synthetic
		case setting.SceneClutter:
			return s.Domain == radar.Space || m.shown.Class != catalog.Synthetic
		}
		return section(item) == "scene" && m.shown.Class != catalog.Synthetic
	})
	rank := func(item presets.Item) uint { return uint(slices.Index(sectionOrder, section(item))) }
	slices.SortStableFunc(items, func(a, b presets.Item) int { return cmp.Compare(rank(a), rank(b)) })
	return items
}

func (m *model) item() presets.Item {
	items := m.items()
	return items[min(m.tuner.row, len(items)-1)]
}

// effective returns an item's value, or for one that is unset what it comes to in this dwell, if that is known.
func (m *model) effective(item presets.Item) string {
	f := m.shown.Frame
	if item.Value != "" || f == nil {
		return item.Value
	}
	n := f.Layout.Manifold.N()
	elements := len(f.Layout.Manifold.Array())
	value := map[string]string{
		setting.DwellSnapshots: strconv.Itoa(f.Snapshots), setting.DwellTraining: strconv.Itoa(f.Training),
		setting.ArrayElements: strconv.Itoa(elements), setting.PulsesCount: strconv.Itoa(n / max(elements, 1)),
		setting.LMSDamping: text.Fixed(f.DefaultDamping(), 1), setting.LookDoppler: text.Fixed(f.Settings.Look.Doppler, 0),
		setting.NoisePowerDB: text.Fixed(f.NoiseDB(), 0),
	}[item.Name]
	if item.Name == setting.ArrayElements && elements == 0 || item.Name == setting.PulsesCount && elements == n {
		return ""
	}
	return value
}

func (m *model) toggleTuner() { m.tuner.open = !m.tuner.open }

func (m *model) moveRow(steps int) {
	last := len(m.items()) - 1
	m.tuner.row, m.tuner.edited = min(max(min(m.tuner.row, last)+steps, 0), last), false
}

func (m *model) findItem() {
	m.ask("Find a setting", "", func(answer string) error {
		items, word := m.items(), strings.ToLower(answer)
		for _, words := range []func(presets.Item) string{
			func(i presets.Item) string { return i.Name + " " + i.Member }, func(i presets.Item) string { return strings.ToLower(i.Help) },
		} {
			for step := range items {
				if row := (m.tuner.row + 1 + step) % len(items); strings.Contains(words(items[row]), word) {
					m.tuner.row, m.tuner.edited = row, false
					return nil
				}
			}
		}
		return fmt.Errorf("no setting mentions %q", answer)
	})
}

func (m *model) setItem(item presets.Item, value string) error {
	if m.options.Remote && item.Name == setting.InputCalibration && !calibration.IsInline(value) &&
		!slices.Contains([]string{"none", "default", "auto"}, strings.ToLower(value)) {
		return errors.New("a remote console cannot name a file; type the figures, such as 0: 0 dB 0 deg; 1: -1.5 dB 20 deg, or none")
	}
	m.tuner.edited = true
	return m.changeItem(item, func(s *presets.Settings) (presets.Values, error) { return s.Set(nil, item, value) })
}

// changeItem gives an item's key the value that edit returns for it, or unsets the key if there is none.
func (m *model) changeItem(item presets.Item, edit func(*presets.Settings) (presets.Values, error)) error {
	return m.change(func(s *presets.Settings, chosen presets.Stack) (presets.Stack, error) {
		edited, err := edit(s)
		if err != nil {
			return chosen, err
		}
		return chosen.With(presets.ConsoleLayer, item.Name, cmp.Or(edited[item.Name], "default"))
	})
}

func (m *model) stepItem(steps int) {
	item := m.item()
	value, err := item.Stepped(m.effective(item), steps)
	if err == nil {
		err = m.setItem(item, value)
	}
	m.report(err)
}

func (m *model) typeItem() {
	item := m.item()
	m.ask(cmp.Or(item.Member, item.Name), m.effective(item), func(answer string) error { return m.setItem(item, answer) })
}

func (m *model) resetItem() {
	item := m.item()
	item.Entry = 0
	m.report(m.setItem(item, "default"))
}

// addEntry puts a new interferer or clutter mode a fifth of the axis past the look, and chooses it.
func (m *model) addEntry() {
	item, place := m.item(), 30.0
	if f := m.shown.Frame; f != nil {
		place = math.Round(f.PastLook(0.2))
	}
	if item.Name == setting.SceneMovers || item.Name == setting.SceneClutterEdges {
		place = float64(m.shown.Settings.Scene.Cells / 2)
	}
	m.report(m.changeItem(item, func(s *presets.Settings) (presets.Values, error) { return s.Add(nil, item, place) }))
	newest := 0
	for row, other := range m.items() {
		if other.Name == item.Name && other.Entry > newest {
			newest, m.tuner.row = other.Entry, row
		}
	}
}

func (m *model) removeEntry() {
	item := m.item()
	m.report(m.changeItem(item, func(s *presets.Settings) (presets.Values, error) { return s.Remove(nil, item) }))
	m.tuner.row = slices.IndexFunc(m.items(), func(other presets.Item) bool { return other.Name == item.Name })
}

// showsItemHelp is false while the help would hide why the last change was undone.
func (m *model) showsItemHelp() bool {
	return m.tuner.open && (!m.tuner.edited || m.shown.Refused == "")
}

// itemHelp explains the chosen setting.
func (m *model) itemHelp() string {
	item := m.item()
	help := fmt.Sprintf("%s: %s. Takes %s", cmp.Or(item.Member, item.Name), item.Help, item.Range())
	if item.Entry == 0 {
		help += "; default " + cmp.Or(item.Default, item.Unset)
	}
	return help
}

func unsetWord(item presets.Item) string {
	if columns(item.Unset) <= 6 {
		return item.Unset
	}
	return "auto"
}

func itemLabel(item presets.Item) string {
	if item.Entry > 0 {
		return fmt.Sprintf("  %d %s", item.Entry, item.Member)
	}
	label := item.Name[strings.Index(item.Name, ".")+1:]
	if symbol, _, named := strings.Cut(item.Help, ": "); named && len(symbol) == 1 {
		label += " (" + symbol + ")"
	}
	return label
}

// drawTuner lists the settings by section, and keeps the chosen one in view.
func (m *model) drawTuner(r region) {
	inside := r.box("Tune", "* is set")
	type line struct {
		left, right string
		ink         ink
	}
	var lines []line
	items, at := m.items(), 0
	chosen := m.loop.State().Chosen.Values()
	for row, item := range items {
		if row == 0 || section(item) != section(items[row-1]) {
			lines = append(lines, line{section(item), "", strong})
		}
		l := line{" " + itemLabel(item), item.Value, plain}
		switch {
		case item.IsList() && item.Entry == 0:
			l.right = "a adds"
		case item.Value == "":
			l.right = "(" + cmp.Or(m.effective(item), unsetWord(item)) + ")"
		}
		if item.Entry == 0 && chosen[item.Name] != "" {
			l.left = "*" + l.left[1:]
		}
		if row == min(m.tuner.row, len(items)-1) {
			l.left, l.ink, at = "▸"+l.left[1:], selected, len(lines)
		}
		lines = append(lines, l)
	}
	m.tuner.top = max(min(m.tuner.top, at-1, len(lines)-inside.height), at+min(2, inside.height)-inside.height, 0)
	for y, l := range lines[min(m.tuner.top, len(lines)):] {
		end := inside.text(0, y, l.left, l.ink)
		inside.text(max(inside.width-columns(inside.words(l.right)), end+1), y, l.right, l.ink)
		inside.row(y).recolour(l.ink)
	}
	r.footnote(fmt.Sprintf("%d of %d", min(m.tuner.row+1, len(items)), len(items)), plain)
}
