// Package cube cuts dwells from an array stored in a file, reading only what each dwell needs.
package cube

import (
	"context"
	"errors"
	"fmt"
	"io"

	"beamtop/internal/cmat"
	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/defaults"
)

// Source implements source.Source, source.Seeker, source.Describer and source.Lister for an Array.
type Source struct {
	// Format names the kind of file.
	Format string
	// Contents, if set, adds the entries of a file of several arrays to a listing, as options would choose among them.
	Contents func(context.Context, *source.Options, *source.Listing) error

	array Array
	// chooser, if set, makes the array, which then depends on the options.
	chooser *chooser
	owned   []io.Closer
	options *source.Options
	plan    plan
	// position is the next index along the plan's advancing axis, counted on through the frames.
	position int
	// given counts the dwells before position.
	given  int
	reader boxReader
	box    []complex128
	dwell  radar.Snapshots
}

// New returns the source of an array's dwells.
func New(array Array) *Source { return &Source{array: array} }

// Own makes the source close something, after all that it already owns.
func (s *Source) Own(c io.Closer) { s.owned = append(s.owned, c) }

// Next implements source.Source.
func (s *Source) Next(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	if err := s.Configure(ctx, options); err != nil {
		return nil, err
	}
	p := &s.plan
	start, left := p.next(s.position)
	if left == 0 {
		return nil, io.EOF
	}
	if err := s.read(p, start, s.options.Range.SignedBits); err != nil {
		return nil, err
	}
	s.position = start + p.steps
	s.given++
	dwell := &radar.Dwell{
		Snapshots: s.dwell, Training: p.training, Carrier: s.array.Carrier, SampleRate: s.array.SampleRate, FullScale: s.array.FullScale,
	}
	if s.options.ForBand && start > 0 && start%p.advancing.size == 0 {
		dwell.Gaps = []radar.Gap{{Cause: "a new frame begins", Kind: radar.GapSettings}}
	}
	if p.cutter != nil {
		p.cutter.Cut(dwell)
	}
	if p.runCount > 1 {
		dwell.Receivers, dwell.Runs = dwell.Receivers/p.runCount, p.runCount
	}
	if !p.has(source.Cell) {
		dwell.Cells = nil
	}
	return dwell, nil
}

// Remainder returns the snapshots after the last whole dwell, or nil if there are none. It follows io.EOF.
func (s *Source) Remainder(options *source.Options) (*radar.Dwell, error) {
	end := s.plan.frames.size * s.plan.advancing.size
	if s.plan.advancing.axis != source.Snapshot || s.position == end {
		return nil, nil
	}
	short := *options
	short.Snapshots, short.Training = end-s.position, 0
	rest := New(s.array)
	if err := rest.Configure(context.Background(), &short); err != nil {
		return nil, err
	}
	rest.position, s.position = s.position, end
	return rest.Next(context.Background(), &short)
}

// SeekDwell implements source.Seeker. The index after the last dwell is the end of the file.
func (s *Source) SeekDwell(index int, options *source.Options) error {
	if err := s.Configure(context.Background(), options); err != nil {
		return err
	}
	if count := s.plan.dwells(); index < 0 || index > count {
		return source.Mismatch("there is no dwell %d; the file has %s", index, text.Count(count, "dwell"))
	}
	s.position, s.given = 0, index
	if index > 0 {
		s.position = s.plan.positionOf(index-1) + s.plan.steps
	}
	return nil
}

// Metadata implements source.Describer.
func (s *Source) Metadata() map[string]string { return s.array.Metadata }

// Configure cuts by options from now on, or fails and changes nothing. Next and SeekDwell call it.
func (s *Source) Configure(ctx context.Context, options *source.Options) error {
	options, err := defaults.Options(options)
	switch {
	case err != nil:
		return err
	case options == s.options && s.chooser != nil:
		return s.chooser.dropLatest()
	case options == s.options:
		return nil
	}
	array, err := s.chosen(ctx, options)
	if err != nil {
		return err
	}
	plan, err := newPlan(array, options)
	if err != nil {
		return err
	}
	if plan.guessedPairs {
		plan.notes = append(plan.notes, plan.doubtPairs())
	}
	isNew := s.chooser != nil && s.chooser.adopt()
	if was := s.plan.advancing; isNew || plan.advancing.stride != was.stride || plan.advancing.size != was.size {
		s.position, s.given = 0, 0 // a place along one axis means nothing along another
	}
	s.array, s.options, s.plan = array, options, plan
	return nil
}

// Build makes the array that options choose, for the caller to read and close. The source must come from Chosen.
func (s *Source) Build(ctx context.Context, options *source.Options) (Array, error) {
	return s.chooser.build(ctx, s.chooser.keyOf(options))
}

// chosen returns the array that options choose.
func (s *Source) chosen(ctx context.Context, options *source.Options) (Array, error) {
	if s.chooser == nil {
		return s.array, nil
	}
	return s.chooser.array(ctx, options)
}

// read loads the box of the dwell at a position, and gathers the snapshots from it.
func (s *Source) read(p *plan, position, signedBits int) error {
	s.dwell.Resize(p.n, p.count)
	box, inOrder := s.dwell.Data, len(p.order) == 1
	if !inOrder {
		s.box = cmat.Resize(s.box, len(box))
		box = s.box
	}
	s.reader.values = p.values
	if err := s.reader.read(box, p.box, p.first(position)); err != nil {
		return err
	}
	if signedBits > 0 {
		if err := restoreSigns(box, signedBits); err != nil {
			return err
		}
	}
	if !inOrder {
		gather(s.dwell.Data, box, p.order)
	}
	return nil
}

// Status implements source.Source.
func (s *Source) Status() source.Status {
	if progress := s.chooser.progress(); progress != "" {
		return source.Status{State: source.Waiting, Detail: progress}
	}
	if s.options == nil {
		return source.Status{}
	}
	p := &s.plan
	var spareNote, realNote string
	spare, where := (p.advancing.size-s.position)%p.steps, "the end"
	if p.frames.size > 1 {
		spare, where = p.advancing.size%p.steps, "the end of each frame"
	}
	if spare > 0 {
		spareNote = fmt.Sprintf("%s left out at %s, short of a dwell of %d", text.Count(spare, string(p.advancing.axis)), where, p.steps)
	}
	if p.real && !s.options.ForBand && s.options.Range.Processing != source.FFT {
		realNote = "the samples are real, not I/Q, so every peak has a mirror image"
		if p.advancing.axis == source.Snapshot {
			realNote += " until --tune and --bandwidth choose a band"
		}
		if s.options.Pairing == "" && p.pairedAxis().size%2 == 0 && !p.has(source.Cell) {
			realNote += " (give --real=false if neighbours are I and Q)"
		}
	}
	_, left := p.next(s.position)
	return source.Status{Length: s.given + left, Detail: Notes(s.array.Note, Notes(p.notes...), spareNote, realNote)}
}

// Close implements source.Source.
func (s *Source) Close() (err error) {
	if s.chooser != nil {
		err = s.chooser.close()
	} else {
		err = closeIfSet(s.array.Closer)
	}
	for _, c := range s.owned {
		err = errors.Join(err, closeIfSet(c))
	}
	return err
}

func closeIfSet(c io.Closer) error {
	if c == nil {
		return nil
	}
	return c.Close()
}
