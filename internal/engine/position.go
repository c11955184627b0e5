package engine

import (
	"context"
	"errors"
	"io"
	"slices"

	"beamtop/internal/usage"
	"beamtop/source"
	"beamtop/source/synth"
)

func (e *Engine) seeker() (source.Seeker, bool) {
	seeker, ok := e.source.Source.(source.Seeker)
	return seeker, ok
}

// seek makes a dwell of a file the next. The filters restart, unless it was next anyway.
func (e *Engine) seek(index int) error {
	seeker, ok := e.seeker()
	if !ok {
		return nil
	}
	if err := seeker.SeekDwell(index, e.setup.options); err != nil {
		return err
	}
	e.next, e.jumped = index, e.jumped || index != e.next
	return nil
}

// adopt takes a new setup. A file that it cuts differently starts again, since its dwells have new indices.
func (e *Engine) adopt(s setup) error {
	before := e.setup.options
	e.setup = s
	now := s.options
	if before.Snapshots != now.Snapshots || before.Pulses != now.Pulses || before.Domain != now.Domain ||
		now.Snapshots == 0 && before.Training != now.Training || !slices.Equal(before.Axes, now.Axes) {
		if _, ok := e.seeker(); ok {
			return e.seek(0)
		}
	}
	return nil
}

// keep makes the last dwell the engine's own, so that it outlasts further reads.
func (e *Engine) keep() {
	if e.raw != nil {
		kept := *e.raw
		kept.Data = slices.Clone(kept.Data)
		e.raw = &kept
	}
}

// pass takes a live dwell without filtering it. The tap still sees it, with a frame like the last.
func (e *Engine) pass(ctx context.Context, last *Frame) error {
	raw, err := e.source.Next(ctx, e.setup.options)
	if err == nil {
		e.processor.conditioner.interrupt()
	}
	if err == nil && e.Tap != nil && last != nil {
		f := *last
		f.Time = raw.Time
		e.renumber(raw)
		e.Tap(raw, &f)
	}
	return err
}

// again makes a frame of the last dwell with the present settings. A scene is
// drawn again with the same random numbers, and a file is read again.
func (e *Engine) again(ctx context.Context) (*Frame, error) {
	var err error
	if generator, ok := e.source.Source.(*synth.Generator); ok {
		raw, drawErr := generator.Dwell(e.next-1, e.setup.options)
		if drawErr != nil {
			return nil, drawErr
		}
		raw.Tuning, e.raw = e.raw.Tuning, raw
	} else if _, ok := e.seeker(); ok {
		err = e.reread(ctx)
	} else if training, splitErr := e.setup.options.Split(e.raw.Len()); splitErr != nil {
		err = splitErr
	} else {
		e.raw.Training = training
	}
	if err != nil {
		return nil, err
	}
	return e.process(true)
}

func (e *Engine) reread(ctx context.Context) error {
	jumped := e.jumped
	if err := e.seek(max(e.next-1, 0)); err != nil {
		return err
	}
	e.jumped = jumped
	err := e.read(ctx)
	if errors.Is(err, io.EOF) {
		return usage.Errorf("the file is too short for a dwell of that size")
	}
	return err
}
