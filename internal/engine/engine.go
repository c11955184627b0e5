// Package engine runs the dwell loop: source, filters, figures, frame.
//
// An Engine makes one frame for each call, as fast as its source allows. A Loop
// paces an Engine, takes commands between dwells, and publishes states to viewers.
package engine

import (
	"context"
	"errors"
	"io"
	"slices"

	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
)

// Engine turns a source's dwells into frames. Use it from one goroutine.
type Engine struct {
	source *catalog.Opened
	setup  setup

	processor processor
	// raw is the source's last dwell, and next the index of the one to come.
	raw  *radar.Dwell
	next int
}

// setup is settings, and what follows from them before a dwell is seen.
type setup struct {
	settings *presets.Settings
	options  *source.Options
	// scene is what the generator draws for; it is zero for other sources.
	scene presets.Layout
}

// New returns an engine for an open source, which the caller closes.
func New(opened *catalog.Opened, chosen presets.Values) (*Engine, error) {
	e := &Engine{source: opened}
	var err error
	e.setup, err = e.prepare(chosen)
	return e, err
}

// prepare checks chosen settings. It is safe for concurrent use.
func (e *Engine) prepare(chosen presets.Values) (setup, error) {
	settings, err := presets.Resolve(chosen)
	if err != nil {
		return setup{}, source.Mismatch("%v", err)
	}
	s := setup{settings: settings, options: settings.SourceOptions()}
	if e.source.Class == catalog.Synthetic {
		s.scene, err = settings.SceneLayout()
		s.options.Manifold = s.scene.Manifold
	}
	return s, err
}

// Next returns the next frame. The error is io.EOF at the end of the source, or
// ctx's error if ctx ends first, in which case nothing is lost.
func (e *Engine) Next(ctx context.Context) (*Frame, error) {
	raw, err := e.source.Next(ctx, e.setup.options)
	if err != nil {
		if isFault(err) {
			e.raw = nil // a failed read may have spoilt it
		}
		return nil, err
	}
	e.raw = raw
	e.next++
	return e.process(false)
}

func isFault(err error) bool {
	var mismatch *source.MismatchError
	return !errors.Is(err, io.EOF) && !isPause(err) && !errors.As(err, &mismatch)
}

// isPause reports that a call ran out of time, and may be made again.
func isPause(err error) bool {
	return errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled)
}

// process makes a frame of the last dwell. Done again, it restarts the filters,
// so that the result depends on the settings alone.
func (e *Engine) process(again bool) (*Frame, error) {
	carrier := e.raw.Carrier
	if e.source.Class == catalog.Synthetic {
		carrier = e.setup.scene.Carrier
	}
	frame, err := e.processor.process(job{
		index: e.next - 1, raw: e.raw, carrier: carrier, settings: e.setup.settings, status: e.source.Status(), again: again,
	})
	if err == nil && e.source.Class == catalog.Synthetic {
		frame.Layout.Assumed = slices.Clone(e.setup.scene.Assumed)
	}
	return frame, err
}

// Status describes the source.
func (e *Engine) Status() source.Status { return e.source.Status() }
