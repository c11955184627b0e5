package cli

import (
	"context"
	"errors"
	"io"
	"testing"

	"beamtop/internal/engine"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/catalog"
)

// feedWithTap returns a feed of the scene, in each dwell of which tap runs.
func feedWithTap(tap func(dwell int)) *dwellFeed {
	opened := testkit.Must(catalog.Open(""))
	e := testkit.Must(engine.New(opened, presets.Stack{}))
	e.Tap = func(_ *radar.Dwell, f *engine.Frame) { tap(f.Dwell) }
	return &dwellFeed{opened: opened, engine: e, stderr: io.Discard}
}

func TestAnInterruptDoesNotWaitForADwell(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits out the grace twice")
	}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	feed := feedWithTap(func(dwell int) {
		if dwell == 2 {
			interrupt()
			<-t.Context().Done()
		}
	})
	used := 0
	if err := feed.each(ctx, 0, func(*engine.Frame) error { used++; return nil }); err != nil || used != 2 {
		t.Errorf("%d frames, then %v", used, err)
	}
	_, err := interruptibly(ctx, func() (struct{}, error) { return <-t.Context().Done(), nil })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAPanicInADwellIsAnError(t *testing.T) {
	err := feedWithTap(func(int) { panic("fault") }).each(t.Context(), 1, func(*engine.Frame) error { return nil })
	testkit.WantError(t, err, "internal error, please report it: fault")
}
