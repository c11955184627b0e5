package tui

import (
	"context"
	"io"
	"strings"

	tea "charm.land/bubbletea/v2"

	"beamtop/internal/engine"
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

// Attach is Run for a remote terminal. Its user can name no path on this machine.
func Attach(ctx context.Context, loop *engine.Loop, terminal Terminal, options Options) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	options.Remote = true
	l := &link{out: terminal, broken: stop}
	m, program := newProgram(ctx, loop, l, terminal.Environ, options,
		tea.WithInput(terminal), tea.WithOutput(l), tea.WithWindowSize(min(terminal.Size.Width, mostColumns), min(terminal.Size.Height, mostRows)))
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case size := <-terminal.Resizes:
				program.Send(tea.WindowSizeMsg{Width: min(size.Width, mostColumns), Height: min(size.Height, mostRows)})
			}
		}
	}()
	return m.run(ctx, program)
}

// audit reports something that this viewer did to the engine.
func (m *model) audit(what string) {
	if m.options.Audit != nil {
		m.options.Audit(what)
	}
}

func (m *model) auditChange(before, after presets.Values) {
	if changes := after.Changes(before); len(changes) > 0 {
		m.audit("set " + strings.Join(changes, " "))
	}
}
