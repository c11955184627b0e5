package tui

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"

	"beamtop/internal/engine"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
)

// script stands in for a loop, so that a screen depends on nothing but the seed.
type script struct{ state *engine.State }

func (s *script) State() *engine.State { return s.state }

func (s *script) SetTransport(t engine.Transport) { s.state.Transport = t }

func (s *script) Jump(func(int) int) error { return nil }

func (s *script) Tuner() source.Tuner { return nil }

func (s *script) Change(edit func(*presets.Settings, presets.Values) (presets.Values, error)) error {
	chosen, err := edit(s.state.Settings, s.state.Settings.Values)
	if err != nil {
		return err
	}
	settings, err := presets.Resolve(chosen)
	if err == nil {
		next := *s.state
		next.Settings, s.state = settings, &next
	}
	return err
}

// after returns a console that has seen some dwells of a source.
func after(tb testing.TB, dwells int, name, preset string, pairs ...string) *model {
	tb.Helper()
	chosen := testkit.Must(presets.Load(preset))
	for _, pair := range pairs {
		key, value, _ := strings.Cut(pair, "=")
		chosen = testkit.Must(chosen.With(key, value))
	}
	opened := testkit.Must(catalog.Open(name))
	tb.Cleanup(func() { _ = opened.Close() })
	e := testkit.Must(engine.New(opened, chosen))
	state := &engine.State{Source: "synthetic", Class: opened.Class, CanSeek: name != "", Mode: engine.Running, Rate: 5}
	for range dwells {
		f := testkit.Must(e.Next(context.Background()))
		for i := range f.Filters {
			f.Filters[i].Compute = 5 * time.Microsecond
		}
		state.Settings, state.Status = f.Settings, e.Status()
		state.Add(f)
	}
	return newModel(&script{state}, Options{}, nil)
}

func (m *model) screen(width, height int, keys ...string) string {
	m.width, m.height = width, height
	for _, key := range keys {
		m.press(key)
	}
	var b strings.Builder
	for line := range strings.SplitSeq(ansi.Strip(m.draw().String()), "\n") {
		b.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return b.String()
}

func TestGoldenScreens(t *testing.T) {
	for name, got := range map[string]string{
		"default-80x24":  after(t, 60, "", "default").screen(80, 24),
		"default-160x48": after(t, 120, "", "default").screen(160, 48),
		"default-50x30":  after(t, 60, "", "default").screen(50, 30),
		"default-30x7":   after(t, 60, "", "default").screen(30, 7),
		"clutter-frost":  after(t, 60, "", "clutter").screen(80, 24, "1"),
		"circle-fixed":   after(t, 60, "", "kraken").screen(80, 24, "3"),
		"health-circle":  after(t, 5, "", "kraken", "dwell.training=512").screen(80, 24, "tab"),
		"health-160x48":  after(t, 5, "", "interferers").screen(160, 48, "tab"),
		"help":           after(t, 1, "", "default").screen(80, 24, "?"),
	} {
		testkit.Golden(t, "testdata/"+name+".txt", got)
	}
}

func TestDocsAreInStep(t *testing.T) {
	testkit.Section(t, "../README.md", "screen", "```\n"+after(t, 60, "", "default").screen(80, 24)+"```\n")
	table := "| Key | Does | Needs |\n|---|---|---|\n"
	for _, b := range bindings() {
		needs := ""
		if b.view != "" {
			needs = "the " + b.view + " view"
		} else if b.needs != nil {
			needs = b.needs.what
		}
		table += fmt.Sprintf("| `%s` | %s | %s |\n", b.label, b.help, needs)
	}
	testkit.Section(t, "../docs/console.md", "keys", table)
}

func TestEveryModeSaysWhatItIsAndWhy(t *testing.T) {
	for mode, word := range map[engine.Mode]string{
		engine.Waiting: "WAITING", engine.Stale: "STALE", engine.Disconnected: "DISCONNECTED", engine.Ended: "ENDED", engine.Failed: "STOPPED",
	} {
		m := after(t, 1, "", "default")
		m.shown.Mode, m.shown.Why = mode, "the \x1b]0;reason"
		for range 2 {
			if got := m.screen(80, 24); !strings.Contains(got, word) || !strings.Contains(got, "the ?]0;reason") {
				t.Errorf("want %s and its reason in:\n%s", word, got)
			}
			m.shown.Frame = nil
		}
	}
}

func TestNullsKeepTheirDepthAtAnyWidth(t *testing.T) {
	m := radar.Spatial(radar.Line(16, 0.5))
	w := radar.Conventional(m.Steer(nil, radar.Direction{}))
	null := math.Asin(3.0/8) * 180 / math.Pi
	for width := 20; width < 200; width += 7 {
		c, _ := newChart(newCanvas(width, 12).all(), horizontal{limits{-90, 90}, roundStep, shortNumber}, limits{-80, 0})
		c.envelope(radar.NewScanner(m, radar.Direction{}).Pattern(w, c.plot.width), plain)
		if c.plot.at(c.x.cell(null), c.plot.height-1).glyph == ' ' {
			t.Errorf("at width %d an exact null does not reach the floor", width)
		}
	}
}

func TestVerticalLabelsSitExactlyOnRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		needed := noLimits()
		needed.include(rng.NormFloat64()*50, rng.NormFloat64()*50)
		needed = needed.rounded(2)
		s := verticalScale(needed, 3+rng.IntN(40))
		if s.low > needed.low+1e-6 || s.high < needed.high-1e-6 || len(s.ticks()) < 2 {
			t.Fatalf("%+v for %+v", s, needed)
		}
		for _, tick := range s.ticks() {
			if at := s.position(tick); math.Abs(at-math.Round(at)) > 1e-6 {
				t.Fatalf("%+v puts %g at row %g", s, tick, at)
			}
		}
	}
}

func TestRandomKeysAndSizesNeverOverflow(t *testing.T) {
	var keys []string
	for _, b := range bindings() {
		keys = append(keys, b.keys...)
	}
	silent := testkit.WriteNPY(t, []int{64, 16}, make([]complex128, 64*16))
	rng := rand.New(rand.NewPCG(3, 4))
	for _, m := range []*model{
		after(t, 3, "", "default"), after(t, 3, "", "clutter", "scene.sir_db=-150", "rsmi.iterations=0"),
		after(t, 1, "", "kraken", "dwell.training=1"), after(t, 1, silent, "interferers"),
	} {
		for range 250 {
			m.width, m.height = 1+rng.IntN(250)>>rng.IntN(4), 1+rng.IntN(70)>>rng.IntN(3)
			m.press(keys[rng.IntN(len(keys))])
			lines := strings.Split(m.draw().String(), "\n")
			for _, line := range lines {
				if ansi.StringWidth(line) != m.width || len(lines) != m.height {
					t.Fatalf("at %d×%d: %d lines, one of them %q", m.width, m.height, len(lines), line)
				}
			}
		}
	}
}
