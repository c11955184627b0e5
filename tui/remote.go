package tui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"
	uv "github.com/charmbracelet/ultraviolet"

	"beamtop/internal/engine"
	"beamtop/internal/text"
	"beamtop/presets"
)

// Size is that of a terminal, in cells.
type Size struct{ Width, Height int }

// Terminal is one at the far end of a connection, already in raw mode.
type Terminal struct {
	io.ReadWriter
	// Environ holds its TERM, locale and NO_COLOR, as NAME=value.
	Environ []string
	Size    Size
	Resizes <-chan Size
}

// A remote viewer shares the processor with the engine, so what it can ask for is bounded.
const (
	maxRemoteColumns, maxRemoteRows = 400, 120
	maxRemoteFPS                    = 30
	// restPerDrawing is how many times as long as a picture took must pass before the next.
	restPerDrawing = 4
)

func (s Size) bounded() tea.WindowSizeMsg {
	return tea.WindowSizeMsg{Width: min(s.Width, maxRemoteColumns), Height: min(s.Height, maxRemoteRows)}
}

// Attach is Run for a remote terminal. Its user can name no path on this machine.
func Attach(ctx context.Context, loop *engine.Loop, terminal Terminal, options Options) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	options.Remote, options.FPS = true, min(options.FPS, maxRemoteFPS)
	options.Glyphs = cmp.Or(options.Glyphs, remoteGlyphs(lookup(terminal.Environ)))
	l := &link{out: terminal, broken: stop}
	m, common := prepare(ctx, loop, l, terminal.Environ, options)
	if options.ReadOnly {
		m.loop = readOnlyLoop{loop, m}
	}
	size := terminal.Size.bounded()
	program := tea.NewProgram(&frugal{model: m}, append(common,
		tea.WithInput(strings.NewReader("")), tea.WithOutput(l), tea.WithWindowSize(size.Width, size.Height), tea.WithFPS(maxRemoteFPS))...)
	go forwardKeys(ctx, terminal, program)
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case size := <-terminal.Resizes:
				program.Send(size.bounded())
			}
		}
	}()
	if err := m.run(ctx, program); err != nil || m.exitNote == "" {
		return err
	}
	_, err := fmt.Fprintln(terminal, text.Printable(m.exitNote))
	return err
}

// forwardKeys reads a terminal for a program. Bubble Tea's own reader waits
// for ever if keys are left when the program ends, which a server cannot afford.
func forwardKeys(ctx context.Context, terminal Terminal, program *tea.Program) {
	events := make(chan uv.Event)
	go func() {
		defer close(events)
		if uv.NewTerminalReader(terminal, lookup(terminal.Environ)("TERM")).StreamEvents(ctx, events) != nil {
			program.Quit()
		}
	}()
	for event := range events {
		program.Send(event)
	}
}

// remoteGlyphs goes by the locale. PuTTY and OpenSSH on Windows send none, and
// then the terminal's name decides: all but the oldest kinds know Unicode.
func remoteGlyphs(getenv func(string) string) Glyphs {
	name := getenv("TERM")
	if locale(getenv) != "" || strings.HasPrefix(name, "vt") || slices.Contains([]string{"", "dumb", "ansi", "unknown"}, name) {
		return glyphsFor(getenv)
	}
	return Box
}

// readOnlyLoop is a loop as a view-only user has it: whatever a key may ask, the engine does not hear of it.
type readOnlyLoop struct {
	controls
	viewer *model
}

func (readOnlyLoop) Change(func(*presets.Settings, presets.Stack) (presets.Stack, error)) error {
	return errors.New(readOnly)
}

func (readOnlyLoop) Jump(func(int) int) error { return errors.New(readOnly) }

func (readOnlyLoop) SetTransport(engine.Transport) {}

func (o readOnlyLoop) Explore() (release func()) {
	o.viewer.notice = "read-only: the curve comes only while an operator has this view open"
	return func() {}
}

// frugal is a model that spends a bounded share of its time drawing, however fast keys come.
type frugal struct {
	*model
	rested time.Time
}

func (f *frugal) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	_, command := f.model.Update(msg)
	return f, command
}

func (f *frugal) View() tea.View {
	select {
	case <-time.After(time.Until(f.rested)):
	case <-f.done:
	}
	start := time.Now()
	view := f.model.View()
	f.rested = time.Now().Add(restPerDrawing * time.Since(start))
	return view
}

// audit reports something that this viewer did to the engine.
func (m *model) audit(what string) {
	if m.options.Audit != nil {
		m.options.Audit(what)
	}
}

func (m *model) auditChange(before, after presets.Stack) {
	if changes := after.Values().Changes(before.Values()); len(changes) > 0 {
		m.audit("set " + strings.Join(changes, " "))
	}
}
