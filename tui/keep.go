package tui

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"beamtop/internal/safefile"
	"beamtop/internal/setting"
	"beamtop/internal/text"
	"beamtop/presets"
	"beamtop/source/catalog"
)

var needsFiles = &need{"a console on the machine itself", func(m *model) bool { return !m.options.Remote }}

// askPreset replaces the settings with a preset's. A source other than a scene keeps those that it was opened with.
func (m *model) askPreset() {
	var names []string
	for _, p := range presets.Builtin() {
		names = append(names, p.Name)
	}
	question := "Preset (" + strings.Join(names, ", ") + ", or a file)"
	if m.options.Remote {
		question = "Preset (" + strings.Join(names, ", ") + ")"
	}
	m.ask(question, "", func(name string) error {
		if m.options.Remote && !slices.Contains(names, name) {
			return errors.New("a remote console can open only the built-in presets")
		}
		preset, err := presets.Load(name)
		if err != nil {
			return err
		}
		base := m.started
		if m.shown.Class == catalog.Synthetic {
			base = presets.Stack{}
			if filters := m.loop.State().Chosen.Values()[setting.Filters]; filters != "" {
				base = base.Push(presets.Origin{Layer: presets.ConsoleLayer}, presets.Values{setting.Filters: filters})
			}
		}
		err = m.replace(base.Push(presets.Origin{Layer: presets.PresetLayer, Preset: name}, preset))
		if err == nil && preset[setting.Filters] != "" {
			m.selected = m.loop.State().Settings.Filters[0]
		}
		return err
	})
}

// present returns the settings that reproduce the screen, with the selected filter first.
func (m *model) present() presets.Values {
	s := m.loop.State().Settings
	return s.Values.Merge(presets.Values{setting.Filters: leading(m.selected, s.Filters)})
}

// runCommand returns the start of a command that runs this source, up to the dwell shown if it can be had again.
func (m *model) runCommand() string {
	command := "beamtop run"
	if m.shown.Class != catalog.Synthetic {
		command += " " + text.ShellWord(m.shown.Source)
	}
	if f := m.shown.Frame; f != nil && m.shown.Class != catalog.Live {
		command += fmt.Sprintf(" --dwells %d", f.Dwell+1)
	}
	return command
}

func (m *model) showCommand() {
	var base presets.Values
	if m.shown.Class == catalog.Synthetic {
		base, _ = presets.Load("default") // a scene with no preset starts from this one
	}
	m.notice = m.runCommand()
	for _, change := range m.present().Changes(base) {
		m.notice += " --set " + text.ShellWord(change)
	}
	m.exitNote = m.notice
}

func (m *model) askSave() {
	m.ask("Save the settings as", "tuned.toml", func(path string) error {
		if filepath.Ext(path) == "" && path != "" {
			path += ".toml"
		}
		command := m.runCommand() + " --preset " + text.ShellWord(path)
		return m.write(map[string][]byte{path: []byte(m.present().TOML())}, "saved; to reproduce: "+command+"  # LMS filters only roughly")
	})
}

func (m *model) askExport() {
	f := m.shown.Frame
	if f == nil {
		m.notice = "there is no dwell to export yet"
		return
	}
	// The tables are made now, so that they hold what was on the screen at the key press.
	weights, screen := m.weightsTable(), screenTable(m.draw())
	m.ask("Export to NAME-weights.csv and NAME-screen.csv; NAME", fmt.Sprintf("dwell-%d", f.Dwell), func(name string) error {
		name = strings.TrimSuffix(name, ".csv")
		return m.write(map[string][]byte{name + "-weights.csv": weights, name + "-screen.csv": screen},
			fmt.Sprintf("wrote %s-weights.csv and %[1]s-screen.csv", name))
	})
}

// write saves files by path, after asking if one of them exists.
func (m *model) write(files map[string][]byte, done string) error {
	save := func() error {
		for path, content := range files {
			if err := safefile.Write(path, content); err != nil {
				return err
			}
		}
		m.notice, m.exitNote = done, done
		return nil
	}
	for path := range files {
		if path == "" {
			return errors.New("give a name")
		}
		if _, err := os.Lstat(path); err == nil {
			m.ask(path+" exists; type y to replace it", "", func(answer string) error {
				m.notice = "nothing was written"
				if !strings.HasPrefix(strings.ToLower(answer), "y") {
					return nil
				}
				return save()
			})
			return nil
		}
	}
	return save()
}

func exact(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func table(rows [][]string) []byte {
	var b bytes.Buffer
	_ = csv.NewWriter(&b).WriteAll(rows) // a buffer cannot fail
	return b.Bytes()
}

func (m *model) weightsTable() []byte {
	rows := [][]string{{"schema", "dwell", "filter", "index", "re", "im"}}
	f := m.shown.Frame
	for _, g := range f.Filters {
		for i, w := range g.Weights {
			rows = append(rows, []string{"1", strconv.Itoa(f.Dwell), g.Name, strconv.Itoa(i), exact(real(w)), exact(imag(w))})
		}
	}
	return table(rows)
}

// screenTable holds every curve on a screen, at each of its columns.
func screenTable(c *canvas) []byte {
	rows := [][]string{{"schema", "panel", "series", "x", "y"}}
	for _, s := range c.series {
		for column := range s.chart.x.cells {
			x := s.chart.x.value(float64(column))
			if y := s.value(x); !math.IsNaN(y) {
				rows = append(rows, []string{"1", s.chart.title, s.name, exact(x), exact(max(y, -300))})
			}
		}
	}
	return table(rows)
}
