package tui

import (
	"context"
	"os"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"

	"beamtop/internal/engine"
	"beamtop/internal/record"
)

// Options is what a console may do, and how it looks.
type Options struct {
	// Recorder serves the record key. It may be nil.
	Recorder *record.Recorder
}

// Run shows a loop on a terminal until the user quits, ctx ends, or the source
// fails before its first frame. It restores the terminal however it ends.
func Run(ctx context.Context, loop *engine.Loop, screen *os.File, options Options) error {
	// A file that does not fit its settings says so at once, and then the screen need not flash.
	if state := loop.State(); state.Frame == nil && state.Err == nil {
		select {
		case <-state.Superseded:
		case <-time.After(200 * time.Millisecond):
		}
	}
	if neverStarted(loop.State()) {
		return nil
	}
	setup := []tea.ProgramOption{tea.WithOutput(screen), tea.WithoutSignalHandler()}
	if os.Getenv("NO_COLOR") != "" { // Bubble Tea heeds only the values that mean true
		setup = append(setup, tea.WithColorProfile(colorprofile.ASCII))
	}
	program := tea.NewProgram(newModel(loop, options, ctx.Done()), setup...)
	defer context.AfterFunc(ctx, program.Quit)()
	_, err := program.Run()
	if ctx.Err() != nil {
		return nil
	}
	return err
}
