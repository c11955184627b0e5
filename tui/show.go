package tui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"golang.org/x/term"

	"beamtop/internal/beam"
	"beamtop/internal/engine"
	"beamtop/internal/record"
	"beamtop/internal/shutdown"
	"beamtop/internal/usage"
	"beamtop/internal/watch"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/catalog"
)

// Config says where Show draws, and how. The zero Config is the ordinary console on standard output.
type Config struct {
	// Screen is the terminal to draw on, or nil for standard output. Keys come from the process's terminal.
	Screen *os.File
	// Terminal, if set, is used in place of both. Its user can name no path on this machine.
	Terminal *Terminal
	// Glyphs is chosen from the locale if it is empty.
	Glyphs Glyphs
	// FPS bounds the pictures a second. If it is 0, they are spaced to fit an ordinary link.
	FPS float64
	// LowBandwidth keeps to under 1,000 bytes a second, without colour.
	LowBandwidth bool
	// ReadOnly refuses every change of settings, and writes no file.
	ReadOnly bool
	// Beam lists where to send the selected filter's output, each as for --beam. Overwrite lets it replace files.
	Beam      []string
	Overwrite bool
	// Audit, if set, is told of each change that the user makes. The console waits for it.
	Audit func(what string)
}

// localUser is who the event log says is at the console of Show.
const localUser = "console"

// Show runs the filters on a source and shows the console, as the beamtop command does,
// until the user quits, ctx ends or the terminal dies. It restores the terminal however it
// ends, but handles no signal; see [os/signal.NotifyContext].
//
// The caller closes the source. A nil one is the generator, which shows the default preset
// if there are no settings. The result names the metadata files of the user's last
// recording, which is made in the working directory, and then the beam's files. It may come with an error.
func Show(ctx context.Context, opened *catalog.Opened, settings presets.Stack, config Config) (recorded []string, err error) {
	config.Screen = cmp.Or(config.Screen, os.Stdout)
	if err := config.check(); err != nil {
		return nil, err
	}
	if opened == nil {
		if len(settings.Values()) == 0 {
			settings, _ = settings.WithPreset("default") // it is built in
		}
		if opened, err = catalog.Open(""); err != nil {
			return nil, err
		}
		defer opened.Close()
	}
	e, err := engine.New(opened, engine.WithAuto(settings))
	if err != nil {
		return nil, err
	}
	loop, recorder := engine.NewLoop(e), record.New(record.Options{LeadIn: record.ConsoleLeadIn})
	hooks, _ := settings.Hooks(false)
	station := watch.Open(watch.Options{State: loop.State, Recorder: recorder, Hooks: hooks})
	e.Tap = func(raw *radar.Dwell, f *engine.Frame) {
		recorder.Observe(raw, f)
		station.Observe(raw, f)
	}
	out, err := beam.Attach(ctx, e, opened, config.Beam, beam.Options{Overwrite: config.Overwrite})
	if err == nil {
		err = config.run(ctx, loop, Options{Recorder: recorder, Station: station, Beam: out})
	}
	err = errors.Join(err, out.Close(), station.Close(), recorder.Stop())
	if status := recorder.Status(); status.Dwells > 0 {
		recorded = append([]string{status.Path}, status.Continued...)
	}
	for _, status := range out.Status() {
		if status.IsFile && status.Samples > 0 {
			recorded = slices.Concat(recorded, []string{status.Name}, status.Continued)
		}
	}
	return recorded, err
}

func (c Config) check() error {
	switch {
	case c.Glyphs != "" && !slices.Contains(GlyphSets(), c.Glyphs):
		return usage.Errorf("tui: the glyphs %q are not known; choose Box, Braille or ASCII", c.Glyphs)
	case c.FPS != 0 && !(c.FPS >= 0.01 && c.FPS <= 120):
		return usage.Errorf("tui: FPS must be 0, or from 0.01 to 120")
	case c.Terminal != nil && (c.Terminal.ReadWriter == nil || c.Terminal.Size.Width < 1 || c.Terminal.Size.Height < 1):
		return usage.Errorf("tui: a Terminal needs a ReadWriter and a Size")
	case c.Terminal == nil && !term.IsTerminal(int(c.Screen.Fd())):
		return usage.Errorf("tui: %s is not a terminal; run in one, or set Config.Terminal", c.Screen.Name())
	}
	return nil
}

// run starts a loop and its station, and shows them. The loop is stopped before it returns.
func (c Config) run(ctx context.Context, loop *engine.Loop, options Options) (err error) {
	station := options.Station
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	stopped := loop.Start(ctx)
	go func() {
		defer shutdown.OnPanic()
		station.Run(ctx)
	}()
	options.Name, options.Glyphs, options.FPS, options.LowBandwidth, options.ReadOnly = localUser, c.Glyphs, c.FPS, c.LowBandwidth, c.ReadOnly
	options.Audit = func(what string) {
		station.Log(localUser, what)
		if c.Audit != nil {
			c.Audit(what)
		}
	}
	if c.Terminal != nil {
		err = Attach(ctx, loop, *c.Terminal, options)
	} else {
		err = Run(ctx, loop, c.Screen, options)
	}
	stop()
	options.Beam.Interrupt()
	stopped()
	switch state := loop.State(); {
	case state.Crash != nil:
		return errors.Join(err, fmt.Errorf("%w: %s", state.Crash, state.Crash.Stack))
	case err == nil && state.Err != nil:
		return fmt.Errorf("%s: %w", state.Source, state.Err)
	}
	return err
}
