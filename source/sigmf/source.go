package sigmf

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/defaults"
	"beamtop/source/stage"
)

// Source implements source.Source, source.Describer, source.Seeker and source.Lister.
type Source struct {
	files  *files
	stores []store

	// options is what the recording, and the plan or folded, follow from.
	options   *source.Options
	recording *recording
	plan      plan
	// cutter, if set, makes range cells of the plan's dwells, and folded, if set, cuts the dwells in place of the plan.
	cutter *stage.Cutter
	folded *cube.Source
	// position is where the next dwell starts.
	position int64
	// gaveRemainder counts the plan's spare snapshots that Remainder has given.
	gaveRemainder int64

	// described is the segment that metadata belongs to.
	described *segment
	metadata  map[string]string
	remark    string

	snapshots radar.Snapshots
	scratch   []complex128
}

func (s *Source) prepare(ctx context.Context, o *source.Options) (err error) {
	o, err = defaults.Options(o)
	if err != nil {
		return err
	}
	switch {
	case len(s.stores) == 0:
		return errors.New("the recording is not open; call sigmf.Open")
	case o == s.options:
		return nil
	}
	r := s.recording
	if r == nil || o.Variable != s.options.Variable || o.Datatype != s.options.Datatype {
		if _, polls := ctx.Deadline(); polls { // such a caller would start the work again for ever
			ctx = context.WithoutCancel(ctx)
		}
		if r, err = load(ctx, s.stores, o.Variable, o.Datatype); err != nil {
			return err
		}
	}
	cutter, err := r.cutterFor(o)
	var p plan
	var folded *cube.Source
	switch {
	case err != nil:
	case cutter != nil:
		p, err = newPlan(r, new(source.Options))
	case r.needsRows(o):
		folded = s.folded
		if folded == nil || r != s.recording {
			folded, err = r.asRows()
		}
		if err == nil {
			err = folded.Configure(ctx, o)
		}
	default:
		p, err = newPlan(r, o)
	}
	if err != nil {
		return err
	}
	if r != s.recording || folded != s.folded {
		s.recording, s.position = r, 0
		s.describe(0)
	}
	s.options, s.plan, s.cutter, s.folded, s.gaveRemainder = o, p, cutter, folded, 0
	return nil
}

// Next implements source.Source.
func (s *Source) Next(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	if err := s.prepare(ctx, options); err != nil {
		return nil, err
	}
	if s.folded != nil {
		return s.folded.Next(ctx, s.options)
	}
	index := s.plan.indexAt(s.position)
	if index == s.plan.dwells {
		return nil, io.EOF
	}
	return s.read(s.plan.locate(index))
}

// Remainder returns the snapshots that follow the last whole dwell up to a retune or a change of settings,
// or nil if there are none. It follows io.EOF.
func (s *Source) Remainder(*source.Options) (*radar.Dwell, error) {
	if s.folded != nil || s.recording.hasCells() || s.plan.dwells == 0 {
		return nil, nil
	}
	last := s.plan.runs[len(s.plan.runs)-1]
	spare := last.length % int64(last.size)
	if spare == 0 {
		return nil, nil
	}
	last.size, last.training, s.snapshots, s.gaveRemainder = int(spare), 0, radar.Snapshots{}, spare
	return s.read(last, last.start+last.length-spare)
}

// read returns the dwell of a run that starts at a position.
func (s *Source) read(run run, start int64) (*radar.Dwell, error) {
	s.snapshots.Resize(s.recording.channels, run.size)
	for _, member := range s.recording.members {
		var err error
		if s.scratch, err = member.read(s.snapshots, start, s.scratch); err != nil {
			return nil, err
		}
	}
	lead, end := s.recording.lead, start+int64(run.size)
	first := lead.segmentAt(start)
	dwell := &radar.Dwell{
		Snapshots: s.snapshots, Training: run.training, Time: lead.timeAt(start), Gaps: lead.gaps(start, run.size),
		Carrier: max(first.Frequency, 0), SampleRate: lead.global.SampleRate,
		Tuning: first.tuning, FullScale: lead.format.FullScale(),
		Cells: run.recorded.cells.expand(), Pulses: int(run.recorded.pulses),
	}
	if first.Dwell != nil && first.Dwell.TimedAtEnd {
		last := lead.segmentAt(end - 1)
		dwell.Start, dwell.Time = dwell.Time, lead.after(last.time, end-last.start)
	}
	for _, spanned := range lead.segments[lead.find(start) : lead.find(end-1)+1] {
		if recorded := spanned.Dwell; recorded != nil {
			dwell.FullScale, dwell.Clipped = max(recorded.FullScale, 0), dwell.Clipped|recorded.Clipped
			if len(recorded.Gains)*max(dwell.Pulses, 1) == dwell.N {
				dwell.Gains = slices.Clone(recorded.Gains)
			}
		}
	}
	switch {
	case len(dwell.Gaps) > 0 && dwell.Gaps[0].At == 0:
	case s.position > 0 && start > s.position && len(s.recording.calibrationsIn(stretch{s.position, start})) > 0:
		dwell.Gaps = slices.Insert(dwell.Gaps, 0, radar.Gap{Missing: start - s.position, Cause: "the receiver was calibrating", Kind: radar.GapCalibration})
	case start != s.position && s.options.ForBand:
		dwell.Gaps = slices.Insert(dwell.Gaps, 0, radar.Gap{Missing: max(start-s.position, 0), Cause: "left out: short of a whole dwell", Kind: radar.GapSettings})
	}
	if s.cutter != nil {
		s.cutter.Cut(dwell)
	} else if err := chooseCells(dwell, s.options); err != nil {
		return nil, err
	}
	s.position = end
	s.describe(start)
	return dwell, nil
}

// SeekDwell implements source.Seeker.
func (s *Source) SeekDwell(index int, options *source.Options) error {
	if err := s.prepare(context.Background(), options); err != nil {
		return err
	}
	if s.folded != nil {
		return s.folded.SeekDwell(index, s.options)
	}
	if index < 0 || index >= s.plan.dwells {
		return source.Mismatch("there is no dwell %d; the recording has %s", index, text.Count(s.plan.dwells, "dwell"))
	}
	_, s.position = s.plan.locate(index)
	return nil
}

// Metadata implements source.Describer.
func (s *Source) Metadata() map[string]string { return s.metadata }

func (s *Source) describe(position int64) {
	if at := s.recording.lead.segmentAt(position); at != s.described {
		s.described = at
		if at.Settings != nil {
			s.metadata, s.remark = replayed(at.Settings, at.Dwell)
		} else {
			s.metadata, s.remark = s.recording.geometryAt(position)
		}
	}
}

// Status implements source.Source.
func (s *Source) Status() source.Status {
	if s.recording == nil {
		return source.Status{}
	}
	notes := slices.Clone(s.recording.notes)
	if !s.recording.lead.format.Complex && s.folded == nil {
		notes = append(notes, "the samples are real, not I/Q, so every peak has a mirror image")
	}
	if spare := s.plan.spare - s.gaveRemainder; spare > 0 {
		notes = append(notes, text.Count(spare, "snapshot")+" left out, short of a whole dwell")
	}
	if s.cutter != nil && slices.ContainsFunc(s.recording.lead.segments, func(at segment) bool { return at.Gap != nil && at.Gap.Missing == 0 }) {
		notes = append(notes, "the fold began afresh after a gap of unknown length, so the range cells may have moved")
	}
	length := s.plan.dwells
	if s.folded != nil {
		status := s.folded.Status()
		length, notes = status.Length, append(notes, status.Detail)
	}
	if s.remark != "" {
		notes = append(notes, s.remark)
	}
	return source.Status{Length: length, Detail: text.Printable(cube.Notes(notes...))}
}

// Reads reports whether a file is one of the source's own.
func (s *Source) Reads(file os.FileInfo) bool {
	if s.files == nil {
		return false
	}
	for _, own := range s.files.byPath {
		if info, err := own.Stat(); err == nil && os.SameFile(info, file) {
			return true
		}
	}
	return false
}

// Close implements source.Source.
func (s *Source) Close() (err error) {
	if s.files == nil {
		return nil
	}
	for _, file := range s.files.byPath {
		err = errors.Join(err, file.Close())
	}
	return errors.Join(err, s.files.spool.Close())
}
