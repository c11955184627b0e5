package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/text"
	"beamtop/source"
	"beamtop/source/catalog"
)

// dwellFeed takes frames from an engine, and tells the user what the source is doing meanwhile.
type dwellFeed struct {
	opened  *catalog.Opened
	engine  *engine.Engine
	timeout time.Duration
	stderr  io.Writer
	told    source.Status
}

// each gives use up to most frames, or all if most is 0. An interrupt is a normal end.
func (d *dwellFeed) each(ctx context.Context, most int, use func(*engine.Frame) error) error {
	defer d.tellLosses()
	for count := 0; most == 0 || count < most; count++ {
		frame, err := d.next(ctx)
		switch {
		case ctx.Err() != nil, errors.Is(err, io.EOF) && count > 0:
			return nil
		case errors.Is(err, io.EOF):
			return fmt.Errorf("%s: it ended before one whole dwell; lower dwell.snapshots", d.opened.Name)
		case err != nil && d.opened.Class == catalog.Synthetic:
			return err
		case err != nil:
			return fmt.Errorf("%s: %w", d.opened.Name, err)
		case count == 0 && len(frame.Layout.Assumed) > 0:
			say(d.stderr, "assuming %s", strings.Join(frame.Layout.Assumed, " and "))
		}
		if err := use(frame); err != nil {
			return err
		}
	}
	return nil
}

func (d *dwellFeed) next(ctx context.Context) (*engine.Frame, error) {
	if d.opened.Class != catalog.Live {
		defer d.tellStatus()
		return d.engine.Next(ctx)
	}
	for start := time.Now(); ; {
		poll, cancel := context.WithTimeout(ctx, engine.PollInterval)
		frame, err := d.engine.Next(poll)
		cancel()
		if d.tellStatus(); !errors.Is(err, context.DeadlineExceeded) {
			return frame, err
		}
		if d.timeout > 0 && time.Since(start) > d.timeout {
			return nil, errors.New(strings.TrimSuffix(fmt.Sprintf("no dwell for %v: %s", d.timeout, d.told.Detail), ": "))
		}
	}
}

func (d *dwellFeed) tellStatus() {
	now := d.engine.Status()
	switch {
	case now.Detail != d.told.Detail && now.Detail != "":
		say(d.stderr, "%s: %s", d.opened.Name, now.Detail)
	case now.State == source.Running && d.told.State != source.Running:
		say(d.stderr, "%s: receiving", d.opened.Name)
	}
	d.told = now
}

func (d *dwellFeed) tellLosses() {
	if s := d.engine.Status(); s.LostUpstream+s.LostHere > 0 {
		say(d.stderr, "%s lost on the way, and %s dropped here", text.Count(s.LostUpstream, "frame"), text.Count(s.LostHere, "dwell"))
	}
}
