package engine

import (
	"context"
	"slices"

	"beamtop/source"
)

func (e *Engine) canSeek() bool {
	_, ok := e.source.Source.(source.Seeker)
	return ok
}

// seek makes a dwell of a file the next. The filters restart, unless it was next anyway.
func (e *Engine) seek(index int) error {
	if !e.canSeek() {
		return nil
	}
	e.stream.Use(e.setup.Setup)
	if err := e.stream.SeekDwell(index); err != nil {
		return err
	}
	e.next = index
	return nil
}

// adopt takes a new setup. A file that it cuts differently starts again, since its dwells have new indices.
func (e *Engine) adopt(s setup) error {
	before, now := e.setup.Settings, s.Settings
	e.setup = s
	if before.Snapshots != now.Snapshots || before.Pulses != now.Pulses || before.Domain != now.Domain || before.Range.Fold != now.Range.Fold ||
		now.Snapshots == 0 && (before.Training != now.Training || before.SubBands != now.SubBands) || !slices.Equal(before.Input.Axes, now.Input.Axes) ||
		before.Input.Variable != now.Input.Variable {
		return e.seek(0)
	}
	return nil
}

// again makes a frame of the last dwell with the present settings.
func (e *Engine) again(ctx context.Context) (*Frame, error) {
	if err := e.read(ctx, e.stream.Again); err != nil {
		return nil, err
	}
	return e.process(true), nil
}
