package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"beamtop/internal/engine"
	"beamtop/internal/finding"
	"beamtop/internal/report"
	"beamtop/internal/setting"
	"beamtop/internal/text"
	"beamtop/internal/usage"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
)

func newInfo() *cobra.Command {
	command := &cobra.Command{
		Use:   "info FILE...",
		Short: "Say what a file holds, how it would be read, and a command to start from",
		Long: "Say what a file holds, which samples would be read and why, what is odd in them, and a command to start from.\n" +
			"It takes the settings that run takes. Several files are one channel each.",
		Example: "  beamtop info capture.mat\n  beamtop info capture.h5 --variable radar/frames --domain time",
		Args:    cobra.MinimumNArgs(1),
	}
	settings := addSettingFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		for _, name := range args {
			if !isFile(name) {
				return usage.Errorf("info describes files; check a live source with beamtop doctor")
			}
		}
		chosen, err := settings.stack(false)
		if err != nil {
			return err
		}
		opened, err := openSource(command, args)
		if err != nil {
			return err
		}
		defer opened.Close()
		in := inspection{opened: opened, stderr: command.ErrOrStderr(), command: startCommand{args, settings}}
		info, err := in.describe(command.Context(), chosen)
		if command.Context().Err() != nil {
			return errors.New("interrupted")
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", opened.Name, err)
		}
		return errors.Join(info.Write(command.OutOrStdout()), err)
	}
	return command
}

// inspection finds out how a file can be read.
type inspection struct {
	opened  *catalog.Opened
	stderr  io.Writer
	command startCommand
}

// describe returns what is known of the file. The error is that of a file which no settings would read.
func (in inspection) describe(ctx context.Context, chosen presets.Stack) (info report.FileInfo, err error) {
	info.Name = in.opened.Name
	var needs source.Reading
	info.Listing, err = in.list(ctx, chosen)
	if usage.Is(err) {
		info.Unread = err.Error()
		var found bool
		if needs, found = firstNeed(info.Listing, in.command.files, chosen); !found {
			return info, nil
		}
		if chosen, err = withSettings(chosen, needs); err == nil {
			var listing source.Listing
			listing, err = in.list(ctx, chosen)
			info.Readings, info.Oddities = listing.Readings, listing.Oddities
		}
	}
	if err != nil && !usage.Is(err) {
		return info, err
	}
	if len(info.Readings) == 0 {
		info.Readings = []source.Reading{{}}
	}
	refusal := in.tryAll(ctx, &info, chosen, needs)
	// An oddity that names its own cure is cured, and the file is looked at again.
	if cure := cureOf.FindStringSubmatch(strings.Join(info.Oddities, "\n")); cure != nil {
		needs = combined(needs, source.Reading{Settings: [][2]string{{cure[1], cure[2]}}})
		cured := report.FileInfo{Name: info.Name, Unread: info.Unread}
		if chosen, err = withSettings(chosen, needs); err == nil {
			cured.Listing, err = in.list(ctx, chosen)
		}
		if err == nil && in.tryAll(ctx, &cured, chosen, needs) == nil && len(cured.Starts) > 0 {
			cured.Oddities = slices.Insert(cured.Oddities, 0, cure[0])
			return cured, nil
		}
	}
	if refusal != nil && !usage.Is(refusal) {
		return info, refusal
	}
	if refusal != nil && len(info.Starts) == 0 {
		info.Unread = refusal.Error()
	}
	return info, nil
}

var cureOf = regexp.MustCompile(`.*; set (input\.(?:datatype|signed_bits))=(\w+)`)

// tryAll tries each reading on top of what the file needs. If none works, it returns why the first does not.
func (in inspection) tryAll(ctx context.Context, info *report.FileInfo, chosen presets.Stack, needs source.Reading) (first error) {
	for _, reading := range info.Readings {
		first = cmp.Or(first, in.try(ctx, info, chosen, combined(needs, reading)))
	}
	if len(info.Starts) > 0 {
		return nil
	}
	return first
}

// list asks the file what it holds, and meanwhile tells how far any unpacking has come.
func (in inspection) list(ctx context.Context, chosen presets.Stack) (source.Listing, error) {
	stream, err := presets.NewStream(in.opened, chosen)
	if err != nil {
		return source.Listing{}, err
	}
	lister, ok := in.opened.Source.(source.Lister)
	if !ok {
		return source.Listing{Readings: []source.Reading{{}}}, nil
	}
	for start, told := time.Now(), ""; ; {
		poll, cancel := context.WithTimeout(ctx, engine.PollInterval)
		listing, err := lister.List(poll, stream.Setup().Settings.SourceOptions())
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			return listing, err
		}
		if status := in.opened.Status(); status.State == source.Waiting && status.Detail != told && time.Since(start) > progressAfter {
			told = status.Detail
			say(in.stderr, "%s: %s", in.opened.Name, told)
		}
	}
}

func withSettings(chosen presets.Stack, reading source.Reading) (_ presets.Stack, err error) {
	for _, s := range reading.Settings {
		if chosen, err = chosen.With(presets.FlagLayer, s[0], s[1]); err != nil {
			break
		}
	}
	return chosen, err
}

// try reads a dwell in one way, and if that works adds its command. The first such way is the one described.
func (in inspection) try(ctx context.Context, info *report.FileInfo, chosen presets.Stack, reading source.Reading) error {
	chosen, err := withSettings(chosen, reading)
	if err != nil {
		return err
	}
	// The plainest filter is enough to have the samples checked.
	plain, err := chosen.With(presets.FlagLayer, setting.Filters, "conventional")
	if err != nil {
		return err
	}
	stream, err := presets.NewStream(in.opened, plain)
	if err == nil {
		err = stream.SeekDwell(0)
	}
	var e *engine.Engine
	if err == nil {
		e, err = engine.New(in.opened, plain)
	}
	if err != nil {
		return err
	}
	var reads string
	e.Tap = func(raw *radar.Dwell, _ *engine.Frame) { reads = describeDwell(raw, stream.Setup().Settings.Domain) }
	frame, err := e.Next(ctx)
	if err != nil {
		return err
	}
	info.Starts = append(info.Starts, report.Start{If: reading.If, Command: in.command.with(reading)})
	if len(info.Starts) > 1 {
		return nil
	}
	status := e.Status()
	info.Reads, info.Notes, info.Assumed = text.Count(status.Length, "dwell")+" of "+reads, status.Detail, frame.Layout.Assumed
	if listing, err := in.list(ctx, chosen); err == nil {
		info.Entries, info.Oddities = listing.Entries, listing.Oddities
	}
	for _, f := range frame.Health {
		// The listing has found the wrapped integers that this finding would name.
		if f.Code == finding.WrongFormat && !strings.Contains(f.Message, setting.InputSignedBits) {
			info.Oddities = append(info.Oddities, f.Message)
		}
	}
	return nil
}

func describeDwell(d *radar.Dwell, domain radar.Domain) string {
	values := text.Count(d.N, "channel")
	switch {
	case domain == radar.Time:
		values = text.Count(d.N, "pulse")
	case d.Pulses > 0:
		values = text.Count(d.N/d.Pulses, "channel") + " by " + text.Count(d.Pulses, "pulse")
	}
	words := text.Count(d.Len(), "snapshot") + " of " + values
	if d.SampleRate > 0 {
		words += ", sampled at " + text.Hertz(d.SampleRate)
	}
	if d.Carrier > 0 {
		words += ", on a carrier of " + text.Hertz(d.Carrier)
	}
	return words
}

func isFile(name string) bool {
	return name != "" && name != catalog.Standard && !strings.Contains(name, "://")
}
