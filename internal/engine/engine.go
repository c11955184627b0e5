// Package engine runs the dwell loop: source, filters, figures, frame.
//
// An Engine makes one frame for each call, as fast as its source allows. A Loop
// paces an Engine, takes commands between dwells, and publishes states to viewers.
package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"beamtop/internal/budget"
	"beamtop/internal/setting"
	"beamtop/internal/usage"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
)

// Engine turns a source's dwells into frames. Use it from one goroutine.
type Engine struct {
	// Tap, if set, sees each new dwell as the source gave it, with its frame.
	// The dwell is valid only during the call, and must not be changed.
	Tap func(raw *radar.Dwell, f *Frame)

	source *catalog.Opened
	setup  setup

	checked   estimateKey
	processor processor
	shedder   shedder
	// explorers counts the viewers that want an Exploration.
	explorers atomic.Int32
	// raw is the source's last dwell, and next the index of the one to come.
	raw  *radar.Dwell
	next int
	// tuning numbers the stretches over which the filters' memory holds. One
	// ends when the source's own number changes, or with a jump.
	tuning, sourceTuning int
	jumped               bool
}

// setup is settings, and what follows from them before a dwell is seen.
type setup struct {
	// chosen is the user's part of the settings, and metadata the source's.
	chosen   presets.Stack
	metadata map[string]string
	settings *presets.Settings
	options  *source.Options
	// scene is what the generator draws for; it is zero for other sources.
	scene presets.Layout
	// estimate is the cost of a dwell. But for a scene, it is nil until one has been read.
	estimate budget.Estimate
}

// New returns an engine for an open source, which the caller closes.
func New(opened *catalog.Opened, chosen presets.Stack) (*Engine, error) {
	e := &Engine{source: opened}
	var err error
	e.setup, err = e.prepare(chosen, e.metadata())
	return e, err
}

func (e *Engine) metadata() map[string]string {
	if describer, ok := e.source.Source.(source.Describer); ok {
		return describer.Metadata()
	}
	return nil
}

// prepare checks settings. It is safe for concurrent use.
func (e *Engine) prepare(chosen presets.Stack, metadata map[string]string) (setup, error) {
	stack, err := chosen.Over(metadata)
	if err != nil {
		return setup{}, err
	}
	settings, err := stack.Resolve()
	if err != nil {
		return setup{}, err
	}
	s := setup{chosen: chosen, metadata: metadata, settings: settings, options: settings.SourceOptions()}
	if e.source.Class != catalog.Synthetic {
		return s, nil
	}
	if s.scene, err = settings.SceneLayout(); err != nil {
		return s, err
	}
	s.options.Manifold = s.scene.Manifold
	if s.estimate, err = s.estimateScene(); err != nil {
		return s, err
	}
	return s, s.estimate.Check()
}

// Next returns the next frame. The error is io.EOF at the end of the source, or
// ctx's error if ctx ends first, in which case nothing is lost.
func (e *Engine) Next(ctx context.Context) (*Frame, error) {
	if err := e.read(ctx); err != nil {
		return nil, err
	}
	e.shedder.before(e.source.Status(), time.Now())
	frame, err := e.process(false)
	if err != nil {
		return nil, err
	}
	if e.shedder.after(frame.Took); e.Tap != nil {
		e.Tap(e.raw, frame)
	}
	return frame, nil
}

func (e *Engine) read(ctx context.Context) error {
	raw, err := e.source.Next(ctx, e.setup.options)
	if err != nil {
		if isFault(err) {
			e.raw = nil // a failed read may have spoilt it
		}
		return err
	}
	e.renumber(raw)
	e.raw = raw
	e.next++
	if metadata := e.metadata(); !maps.Equal(metadata, e.setup.metadata) {
		followed, err := e.prepare(e.setup.chosen, metadata)
		if err != nil {
			return err
		}
		e.setup = followed
	}
	return nil
}

func (e *Engine) renumber(raw *radar.Dwell) {
	if raw.Tuning != e.sourceTuning || e.jumped {
		e.tuning++
	}
	e.sourceTuning, e.jumped, raw.Tuning = raw.Tuning, false, e.tuning
}

func isFault(err error) bool {
	return !errors.Is(err, io.EOF) && !isPause(err) && !usage.Is(err)
}

// isPause reports that a call ran out of time, and may be made again.
func isPause(err error) bool {
	return errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled)
}

// process makes a frame of the last dwell. Done again, it restarts the filters,
// so that the result depends on the settings alone.
func (e *Engine) process(again bool) (*Frame, error) {
	if err := e.checkBudget(); err != nil {
		return nil, err
	}
	carrier := e.raw.Carrier
	if e.source.Class == catalog.Synthetic {
		carrier = e.setup.scene.Carrier
	}
	frame, err := e.processor.process(job{
		index: e.next - 1, raw: e.raw, carrier: carrier, settings: e.setup.settings, status: e.source.Status(), again: again,
		explore: e.explorers.Load() > 0, shed: e.shedder.shedding && !again,
	})
	if err == nil {
		frame.Layout.Assumed = e.assumptions(frame)
	}
	return frame, err
}

// assumptions returns those of a frame's layout, with what the source and the look add to them.
func (e *Engine) assumptions(f *Frame) []string {
	s, list := f.Settings, slices.Clone(f.Layout.Assumed)
	switch {
	case e.source.Class == catalog.Synthetic:
		list = slices.Clone(e.setup.scene.Assumed)
	case len(list) > 0 && strings.HasPrefix(e.source.Name, "kraken://") && !s.Given(setting.ArrayKind) && s.Array.Kind == "ula" && !s.Given(setting.ArraySpacing):
		list[0] += " (--preset kraken is the usual circle)"
	}
	if s.Domain == radar.Space && math.Abs(f.Look()-math.Remainder(s.Look.Azimuth, 360)) > 1e-9 {
		list = append(list, fmt.Sprintf("look %.6g°, which a line cannot tell from %.6g°", f.Look(), s.Look.Azimuth))
	}
	return list
}

// Status describes the source.
func (e *Engine) Status() source.Status { return e.source.Status() }
