package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"beamtop/internal/engine"
	"beamtop/internal/record"
	"beamtop/internal/shutdown"
	"beamtop/internal/usage"
	"beamtop/internal/watch"
	"beamtop/radar"
	"beamtop/tui"
)

// leadIn is how far before the key press a recording starts.
const leadIn = 5 * time.Second

// localUser is who the event log says is at the local console.
const localUser = "console"

func newConsole() *cobra.Command {
	command := &cobra.Command{
		Use:   "beamtop [SOURCE]",
		Short: "A terminal console for adaptive arrays and moving-target filters",
		Long: "beamtop runs adaptive filters on each dwell from a source, and draws the beam\n" +
			"pattern, SINR trend and loading live. Without a terminal it behaves as \"run\".\n\n" + sourcesAndFilters(),
		Example: "  beamtop\n  beamtop --preset clutter --set scene.sir_db=-60\n" +
			"  beamtop kraken://mast-2 --preset kraken --look 30\n  beamtop dwells.npy --spacing 33.3cm --carrier 435MHz",
		Args: cobra.MaximumNArgs(1),
	}
	settings := addSettingFlags(command)
	batch := addRunFlags(command)
	look := addScreenFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		if err := look.check(); err != nil {
			return err
		}
		name := first(args)
		if _, err := os.Stat(name); err != nil && name != "" {
			if near := command.SuggestionsFor(name); len(near) > 0 {
				return usage.Errorf("%q is neither a command nor a file; the nearest command is %s", name, near[0])
			}
		}
		screen, ok := command.OutOrStdout().(*os.File)
		if !ok || !term.IsTerminal(int(screen.Fd())) || slices.ContainsFunc(runFlagNames, command.Flags().Changed) {
			return batch.run(command, settings, name)
		}
		settings.compared = true
		opened, e, err := settings.start(name)
		if err != nil {
			return err
		}
		defer opened.Close()
		recorder := record.New(record.Options{LeadIn: leadIn})
		loop := engine.NewLoop(e)
		station, err := watch.Open("", loop, recorder)
		if err != nil {
			return err
		}
		e.Tap = func(raw *radar.Dwell, f *engine.Frame) {
			recorder.Observe(raw, f)
			station.Observe(raw, f)
		}
		look.Recorder, look.Station, look.Name = recorder, station, localUser
		look.Audit = func(what string) { station.Log(localUser, what) }
		err = console(command.Context(), loop, screen, look.Options)
		err = errors.Join(err, station.Close(), recorder.Stop())
		if status := recorder.Status(); status.Dwells > 0 {
			say(command.ErrOrStderr(), "recorded %s", strings.Join(append([]string{status.Path}, status.Continued...), ", "))
		}
		return err
	}
	return command
}

// console shows a loop until the user quits. The loop is stopped before it returns.
func console(ctx context.Context, loop *engine.Loop, screen *os.File, options tui.Options) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	// With a thread to spare, a key does not wait for the engine's turn on the cores to end.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 1))
	stopped := loop.Start(ctx)
	go func() {
		defer shutdown.OnPanic()
		options.Station.Run(ctx)
	}()
	err := tui.Run(ctx, loop, screen, options)
	stop()
	stopped()
	if state := loop.State(); err == nil && state.Err != nil {
		return fmt.Errorf("%s: %w", state.Source, state.Err)
	}
	return err
}
