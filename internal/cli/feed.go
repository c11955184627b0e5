package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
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

	// mu is held except while the engine works, so that each may return in mid-dwell.
	mu   sync.Mutex
	told source.Status
	// noted holds what has been said of a file, and started that it has given a dwell.
	noted   map[string]bool
	started bool
}

// each gives use up to limit frames, or all if limit is 0. An interrupt is a normal end. It may
// leave the engine at work on a dwell, which only the engine's Tap will see.
func (d *dwellFeed) each(ctx context.Context, limit int, use func(*engine.Frame) error) error {
	var result error
	_, err := interruptibly(ctx, func() (struct{}, error) {
		d.mu.Lock()
		defer d.mu.Unlock()
		defer d.engine.FlushBeam()
		result = d.loop(ctx, limit, use)
		return struct{}{}, nil
	})
	d.mu.Lock()
	defer d.mu.Unlock()
	d.tellLosses()
	if err != nil && !errors.Is(err, ctx.Err()) {
		return err
	}
	return result
}

func (d *dwellFeed) loop(ctx context.Context, limit int, use func(*engine.Frame) error) error {
	for count := 0; limit == 0 || count < limit; count++ {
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
	for start := time.Now(); ; {
		frame, err := d.poll(ctx)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if d.opened.Class == catalog.Live || !errors.Is(err, context.DeadlineExceeded) || time.Since(start) > progressAfter {
			d.tellStatus()
		}
		if !errors.Is(err, context.DeadlineExceeded) {
			d.started = true
			return frame, err
		}
		if d.opened.Class == catalog.Live && d.timeout > 0 && time.Since(start) > d.timeout {
			return nil, errors.New(strings.TrimSuffix(fmt.Sprintf("no dwell for %v: %s", d.timeout, d.told.Detail), ": "))
		}
	}
}

// poll runs the engine, without mu. It waits on a live source, or on a file that is being unpacked, only until it is time to look at its status.
func (d *dwellFeed) poll(ctx context.Context) (*engine.Frame, error) {
	d.mu.Unlock()
	defer d.mu.Lock()
	if d.opened.Class == catalog.Live || d.opened.Class == catalog.File && !d.started {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, engine.PollInterval)
		defer cancel()
	}
	return d.engine.Next(ctx)
}

func (d *dwellFeed) tellStatus() {
	now := d.engine.Status()
	switch {
	case d.opened.Class == catalog.File:
		d.tellNotes(now)
	case now.Detail != d.told.Detail && now.Detail != "":
		say(d.stderr, "%s: %s", d.opened.Name, now.Detail)
	case now.State == source.Running && d.told.State != source.Running:
		say(d.stderr, "%s: receiving", d.opened.Name)
	}
	d.told = now
}

// tellNotes says each thing about a file once, however its status changes.
func (d *dwellFeed) tellNotes(now source.Status) {
	if now.Detail == d.told.Detail {
		return
	}
	if d.noted == nil || now.State == source.Waiting { // the progress of one step may be like that of the last
		d.noted = map[string]bool{"": true}
	}
	var news []string
	for note := range strings.SplitSeq(now.Detail, "; ") {
		if !d.noted[note] {
			news = append(news, note)
		}
	}
	for _, note := range news {
		d.noted[note] = true
	}
	if news != nil {
		say(d.stderr, "%s: %s", d.opened.Name, strings.Join(news, "; "))
	}
}

func (d *dwellFeed) tellLosses() {
	if s := d.told; s.LostUpstream+s.LostHere > 0 {
		say(d.stderr, "%s lost on the way, and %s dropped here", text.Count(s.LostUpstream, s.Numbered()), text.Count(s.LostHere, "dwell"))
	}
}
