// Package cube cuts dwells from an array stored in a file, reading only what each dwell needs.
package cube

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"beamtop/internal/cmat"
	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/defaults"
)

// Values reads an array's values by their index in storage order.
type Values interface {
	ReadValues(dst []complex128, first int64) error
}

// Array is an array of samples in a file.
type Array struct {
	Shape []int
	// ColumnMajor means that the first axis varies fastest in storage.
	ColumnMajor bool
	// Axes names the axes of Shape for a user who names none. If it is nil they are
	// guessed from the shape. Beside a snapshot axis, channel is pulse in the time domain.
	Axes []source.Axis
	// Part is the length of each array along the axis on which several were joined, or 0 if there is one.
	Part int
	// Carrier, SampleRate and FullScale go into every dwell, and are 0 if not known.
	Carrier, SampleRate, FullScale float64
	// Metadata holds the settings that the file states, as source.Describer gives them.
	Metadata map[string]string
	// Real means that the samples have no Q part.
	Real bool
	// Note is anything else that the file's user should know.
	Note   string
	Values Values
	Closer io.Closer
}

// Source implements source.Source, source.Seeker and source.Describer for an Array.
type Source struct {
	array Array
	// choose, if set, stands in for use when the array itself depends on the options.
	choose  func(context.Context, *source.Options) error
	file    io.Closer
	options *source.Options
	plan    plan
	// position is the next index along the plan's advancing axis.
	position int
	// given counts the dwells before position.
	given int
	box   []complex128
	dwell radar.Snapshots
}

// New returns the source of an array's dwells.
func New(array Array) *Source { return &Source{array: array} }

// Next implements source.Source.
func (s *Source) Next(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	if err := s.Configure(ctx, options); err != nil {
		return nil, err
	}
	p := &s.plan
	if p.steps > p.length-s.position {
		return nil, io.EOF
	}
	if err := s.read(); err != nil {
		return nil, err
	}
	s.position += p.steps
	s.given++
	dwell := &radar.Dwell{
		Snapshots: s.dwell, Training: p.training, Carrier: s.array.Carrier, SampleRate: s.array.SampleRate, FullScale: s.array.FullScale,
	}
	if p.cutter != nil {
		p.cutter.Cut(dwell)
	}
	if !p.hasCells {
		dwell.Cells = nil
	}
	return dwell, nil
}

// Remainder returns the snapshots after the last whole dwell, or nil if there are none. It follows io.EOF.
func (s *Source) Remainder(options *source.Options) (*radar.Dwell, error) {
	left := s.plan.length - s.position
	if s.plan.advancing != source.Snapshot || left == 0 {
		return nil, nil
	}
	short := *options
	short.Snapshots, short.Training = left, 0
	rest := New(s.array)
	if err := rest.Configure(context.Background(), &short); err != nil {
		return nil, err
	}
	rest.position, s.position = s.position, s.plan.length
	return rest.Next(context.Background(), &short)
}

// SeekDwell implements source.Seeker. The index after the last dwell is the end of the file.
func (s *Source) SeekDwell(index int, options *source.Options) error {
	if err := s.Configure(context.Background(), options); err != nil {
		return err
	}
	if count := s.plan.length / s.plan.steps; index < 0 || index > count {
		return source.Mismatch("there is no dwell %d; the file has %s", index, text.Count(count, "dwell"))
	}
	s.position, s.given = index*s.plan.steps, index
	return nil
}

// Metadata implements source.Describer.
func (s *Source) Metadata() map[string]string { return s.array.Metadata }

// Configure cuts by options from now on, or fails and changes nothing. Next and SeekDwell call it.
func (s *Source) Configure(ctx context.Context, options *source.Options) error {
	options, err := defaults.Options(options)
	if err != nil {
		return err
	}
	switch {
	case options == s.options:
		return nil
	case s.choose != nil:
		return s.choose(ctx, options)
	}
	return s.use(s.array, options)
}

// use cuts an array by options from now on, or fails and changes nothing.
func (s *Source) use(array Array, options *source.Options) error {
	plan, err := newPlan(array, options)
	if err != nil {
		return err
	}
	if plan.outer != s.plan.outer || plan.inner != s.plan.inner {
		s.position, s.given = 0, 0 // a place along one axis means nothing along another
	}
	s.array, s.options, s.plan = array, options, plan
	return nil
}

// read loads the part of the array that the dwell spans, and gathers the snapshots from it.
func (s *Source) read() error {
	p := &s.plan
	s.dwell.Resize(p.n, p.count)
	box, run := s.dwell.Data, p.steps*p.inner
	if !p.inOrder() {
		s.box = cmat.Resize(s.box, p.outer*run)
		box = s.box
	}
	for i := range p.outer {
		first := (int64(i)*int64(p.length)+int64(s.position))*int64(p.inner) + int64(i)*int64(p.folded.spare)
		if err := s.array.Values.ReadValues(box[i*run:][:run], first); err != nil {
			return err
		}
	}
	if bits := s.options.Range.SignedBits; bits > 0 {
		if err := restoreSigns(box, bits); err != nil {
			return err
		}
	}
	for k := 0; !p.inOrder() && k < p.count; k++ {
		start, values := k/p.run*p.runStride+k%p.run*p.snapshotStride, s.dwell.At(k)
		for i := range values {
			values[i] = box[start+i*p.valueStride]
		}
	}
	return nil
}

// Status implements source.Source.
func (s *Source) Status() source.Status {
	if s.options == nil {
		return source.Status{}
	}
	var notes []string
	if s.plan.folded.rows > 0 {
		notes = append(notes, s.plan.folded.note(s.plan.length))
	}
	left := s.plan.length - s.position
	if spare := left % s.plan.steps; spare > 0 {
		notes = append(notes, fmt.Sprintf("%s left out at the end, short of a dwell of %d",
			text.Count(spare, string(s.plan.advancing)), s.plan.steps))
	}
	// Sides this near in length could well be meant the other way round.
	if shape := s.array.Shape; len(shape) == 2 && len(s.options.Axes)+len(s.array.Axes) == 0 && slices.Max(shape) < 4*slices.Min(shape) {
		notes = append(notes, fmt.Sprintf("taking the longer side, %d, as the snapshots; --axes can say otherwise", slices.Max(shape)))
	}
	if s.array.Real && !s.options.ForBand {
		notes = append(notes, "the samples are real, not I/Q, so every peak has a mirror image until --tune and --bandwidth choose a band")
	}
	if s.array.Note != "" {
		notes = append(notes, s.array.Note)
	}
	return source.Status{Length: s.given + left/s.plan.steps, Detail: strings.Join(notes, "; ")}
}

// Close implements source.Source.
func (s *Source) Close() error { return errors.Join(closeIfSet(s.array.Closer), closeIfSet(s.file)) }

func closeIfSet(c io.Closer) error {
	if c == nil {
		return nil
	}
	return c.Close()
}
