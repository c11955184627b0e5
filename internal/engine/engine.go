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
	// Tap, if set, sees each new dwell as it is to be recorded, with its frame.
	// The dwell is valid only during the call, and must not be changed.
	Tap func(raw *radar.Dwell, f *Frame)
	// BeamTap, if set, is given the selected filter's output for every snapshot, in order. Set it before the first dwell.
	BeamTap func(BeamBlock)

	source *catalog.Opened
	stream *presets.Stream
	setup  setup

	checked    estimateKey
	processor  processor
	beamformer beamformer
	shedder    shedder
	analyser   analyser
	// explorers counts the viewers that want an Exploration, and analysts those that want Spectra.
	explorers, analysts atomic.Int32
	// last is the last dwell, or nil if there is none that can be run again. next is the index of the one to come.
	last *presets.Dwell
	next int
	// received is when the last dwell came from the source. The time of the stages after that counts as the frame's.
	received time.Time
}

// setup is a stream's setup, and the cost of a dwell. But for a scene, that is nil until one has been read.
type setup struct {
	*presets.Setup
	estimate budget.Estimate
}

// WithAuto adds auto to the filters that run when none are named, as a console wants.
func WithAuto(chosen presets.Stack) presets.Stack {
	filters, _ := presets.Lookup(setting.Filters)
	if chosen.Values()[filters.Name] != "" {
		return chosen
	}
	return chosen.Push(presets.Origin{}, presets.Values{filters.Name: filters.Default + ", auto"})
}

// New returns an engine for an open source, which the caller closes.
func New(opened *catalog.Opened, chosen presets.Stack) (*Engine, error) {
	stream, err := presets.NewStream(opened, chosen)
	if err != nil {
		return nil, err
	}
	e := &Engine{source: opened, stream: stream}
	stream.Admit = func(s *presets.Settings, received *radar.Dwell) error {
		e.received = time.Now()
		return e.checkBudget(s, received)
	}
	e.setup, err = e.admit(stream.Setup())
	return e, err
}

// prepare checks other choices in place of those of a setup. It is safe for concurrent use.
func (e *Engine) prepare(base setup, chosen presets.Stack) (setup, error) {
	s, err := base.With(chosen)
	if err != nil {
		return setup{}, err
	}
	return e.admit(s)
}

// admit refuses a scene that is too costly.
func (e *Engine) admit(s *presets.Setup) (setup, error) {
	if e.source.Class != catalog.Synthetic {
		return setup{Setup: s}, nil
	}
	estimate, err := estimateScene(s)
	if err == nil {
		err = estimate.Check()
	}
	return setup{s, estimate}, err
}

// Next returns the next frame. The error is io.EOF at the end of the source, or
// ctx's error if ctx ends first, in which case nothing is lost.
func (e *Engine) Next(ctx context.Context) (*Frame, error) {
	err := e.read(ctx, e.nextWhole)
	if errors.Is(err, io.EOF) {
		e.FlushBeam()
	}
	if err != nil {
		return nil, err
	}
	e.shedder.before(e.Status(), e.received)
	frame := e.process(false)
	e.shedder.after(frame.Took)
	if e.BeamTap != nil {
		e.beamformer.write(&e.processor, e.last, e.BeamTap)
	}
	if e.Tap != nil {
		e.Tap(e.last.Report.Raw, frame)
	}
	return frame, nil
}

// nextWhole passes over the short last dwell of a file, which only the beam takes.
func (e *Engine) nextWhole(ctx context.Context) (*presets.Dwell, error) {
	for {
		d, err := e.stream.Next(ctx)
		if err != nil || !d.Report.Tail {
			return d, err
		}
		if e.BeamTap != nil && !e.processor.isNewData(d) {
			e.processor.subBands.split(d.Snapshots, false)
			e.beamformer.write(&e.processor, d, e.BeamTap)
		}
	}
}

// FlushBeam gives BeamTap the samples that sub-bands hold back. Call it after the last dwell, unless the source has ended.
func (e *Engine) FlushBeam() {
	if e.BeamTap != nil {
		e.beamformer.flush(&e.processor.subBands, e.BeamTap)
	}
}

// read takes a dwell from the stream, and follows any change that the source makes to its own settings.
func (e *Engine) read(ctx context.Context, take func(context.Context) (*presets.Dwell, error)) error {
	e.stream.Use(e.setup.Setup)
	e.stream.KeepTail(e.BeamTap != nil)
	d, err := take(ctx)
	e.setup.Setup = e.stream.Setup()
	switch {
	case err == nil:
		e.last, e.next = d, d.Report.Index+1
	case isFault(err):
		e.last = nil // a failed read may have spoilt it
	}
	return err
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
func (e *Engine) process(again bool) *Frame {
	if e.processor.isNewData(e.last) {
		e.FlushBeam()
	}
	frame := e.processor.process(job{
		Dwell: e.last, start: e.received, status: e.Status(), again: again,
		explore: e.explorers.Load() > 0, shed: e.shedder.shedding && !again,
	})
	frame.Layout.Assumed = e.assumptions(frame)
	if e.analysts.Load() > 0 {
		frame.Spectra = e.analyser.spectra(frame, e.last, &e.processor, e.source.Class == catalog.Live || e.BeamTap != nil)
	}
	return frame
}

// assumptions returns those of a frame's layout, with what the source and the look add to them.
func (e *Engine) assumptions(f *Frame) []string {
	s, list := f.Settings, slices.Clone(f.Layout.Assumed)
	switch {
	case e.source.Class == catalog.Synthetic:
		list = slices.Clone(e.setup.Scene.Assumed)
	case len(list) > 0 && strings.HasPrefix(e.source.Name, "kraken://") && !s.Given(setting.ArrayKind) && s.Array.Kind == "ula" && !s.Given(setting.ArraySpacing):
		list[0] += " (--preset kraken is the usual circle)"
	}
	if s.Domain == radar.Space && math.Abs(f.Look()-math.Remainder(s.Look.Azimuth, 360)) > 1e-9 {
		list = append(list, fmt.Sprintf("look %.6g°, which a line cannot tell from %.6g°", f.Look(), s.Look.Azimuth))
	}
	return list
}

// Status describes the source.
func (e *Engine) Status() source.Status { return e.stream.Status() }
