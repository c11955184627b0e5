package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"beamtop/internal/beam"
	"beamtop/internal/engine"
	"beamtop/internal/metrics"
	"beamtop/internal/record"
	"beamtop/internal/serve"
	"beamtop/internal/shutdown"
	"beamtop/internal/usage"
	"beamtop/internal/watch"
	"beamtop/radar"
	"beamtop/tui"
)

// maxRecordedBytes ends a recording that nobody is there to stop.
const maxRecordedBytes = 4 << 30

type serveFlags struct {
	settings                     *settingFlags
	listen, keys, state, metrics string
	stallTimeout                 time.Duration
	beams                        []string
	force                        bool
}

func newServe() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve [SOURCE]",
		Short: "Run unattended, and show the console to SSH clients",
		Long: "Run one engine unattended, and show its console to SSH clients with a listed key.\n" +
			"A key is view-only unless its line in the key file starts with \"control\".",
		Example: "  beamtop serve kraken://mast-2 --preset kraken --authorized-keys keys --state state\n" +
			"  ssh -p 2222 localhost\n  ssh -p 2222 -t localhost console --ascii\n  ssh -p 2222 localhost status",
		Args: cobra.MaximumNArgs(1),
	}
	s, flags := new(serveFlags), command.Flags()
	flags.StringVar(&s.listen, "listen", "127.0.0.1:2222", "the `ADDR` for SSH, as HOST:PORT; a port alone is on loopback")
	flags.StringVar(&s.keys, "authorized-keys", "", "the `FILE` of public keys that may attach (needed)")
	flags.StringVar(&s.state, "state", "", "the `DIR` for the host key, history, event log and recordings (needed)")
	flags.StringVar(&s.metrics, "metrics", "", "the `ADDR` for /metrics and /healthz, in the form of --listen (default: none)")
	flags.DurationVar(&s.stallTimeout, "drop-after", time.Minute, "how long a client may stall")
	addBeamFlag(command, &s.beams)
	flags.BoolVar(&s.force, "force", false, "let --beam replace a file")
	s.settings = addSettingFlags(command)
	s.settings.compared = true
	command.RunE = func(command *cobra.Command, args []string) error {
		return s.run(command, first(args))
	}
	return command
}

func (s *serveFlags) run(command *cobra.Command, name string) (err error) {
	switch {
	case s.keys == "":
		return usage.Errorf("give --authorized-keys FILE, with the public key of each user on a line")
	case s.state == "":
		return usage.Errorf("give --state DIR, a folder to keep the host key and the history in")
	case s.stallTimeout < time.Second:
		return usage.Errorf("--drop-after must be at least 1s")
	}
	stderr := &sharedWriter{out: command.ErrOrStderr()}
	config := serve.Config{StallTimeout: s.stallTimeout, Screen: remoteScreen, Say: func(format string, args ...any) {
		say(stderr, format, args...)
	}}
	if config.Keys, err = serve.OpenKeys(s.keys); err != nil {
		return usage.Wrap(err)
	}
	// The folder and the ports come first, so that a second server does not disturb the first one's receiver.
	if config.Folder, err = serve.OpenFolder(s.state); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, config.Folder.Close()) }()
	consoles, err := serve.Listen(s.listen)
	if err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	defer consoles.Close()
	var scrapes net.Listener
	if s.metrics != "" {
		if scrapes, err = serve.Listen(s.metrics); err != nil {
			return fmt.Errorf("--metrics: %w", err)
		}
		defer scrapes.Close()
	}

	opened, e, err := s.settings.start(name)
	if err != nil {
		return err
	}
	defer opened.Close()
	if config.Beam, err = beam.Attach(command.Context(), e, opened, s.beams, beamOptions(command.OutOrStdout(), stderr, s.force)); err != nil {
		return err
	}
	defer func() {
		config.Beam.Interrupt()
		err = errors.Join(err, closeBeam(config.Beam, stderr))
	}()
	config.Loop = engine.NewLoop(e)
	config.Recorder = record.New(record.Options{LeadIn: record.ConsoleLeadIn, MaxBytes: maxRecordedBytes, Folder: config.Folder.Recordings})
	if config.Station, err = watch.Open(s.state, config.Loop, config.Recorder); err != nil {
		return err
	}
	e.Tap = func(raw *radar.Dwell, f *engine.Frame) {
		config.Recorder.Observe(raw, f)
		config.Station.Observe(raw, f)
	}
	return errors.Join(runServer(command.Context(), config, consoles, scrapes), config.Recorder.Stop(), config.Station.Close())
}

// runServer runs every part of a server, until ctx or one of them ends. The listener for scrapes may be nil.
func runServer(ctx context.Context, config serve.Config, consoles, scrapes net.Listener) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	defer config.Loop.Start(ctx)()
	parts := []func() error{
		func() error { return serve.Serve(ctx, consoles, config) },
		func() error { return serve.Narrate(ctx, config.Loop, config.Say) },
		func() error { config.Station.Run(ctx); return nil },
	}
	if scrapes != nil {
		options := metrics.Options{Version: version(), Alarms: config.Station.Alarms, Beam: config.Beam.Status}
		parts = append(parts, func() error { return metrics.Serve(ctx, scrapes, config.Loop.State, options) })
		config.Say("metrics on http://%v/metrics", scrapes.Addr())
	}
	config.Say("serving SSH on %v; the host key is %s", consoles.Addr(), config.Folder.Fingerprint())
	failures := make([]error, len(parts))
	var running sync.WaitGroup
	for i, part := range parts {
		running.Go(func() {
			defer shutdown.OnPanic()
			defer stop()
			failures[i] = part()
		})
	}
	running.Wait()
	return errors.Join(failures...)
}

// remoteScreen reads the flags of an SSH client's console.
func remoteScreen(args []string) (tui.Options, error) {
	command := new(cobra.Command)
	look := addScreenFlags(command)
	command.Flags().SetOutput(io.Discard)
	if err := command.Flags().Parse(args); err != nil || command.Flags().NArg() > 0 {
		return tui.Options{}, errors.New("a console takes only --ascii, --braille, --glyphs SET, --fps N, --low-bandwidth and --read-only")
	}
	err := look.check()
	return look.Options, err
}
