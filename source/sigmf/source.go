package sigmf

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
)

// Source implements source.Source, source.Describer and source.Seeker.
type Source struct {
	files files
	store store

	cut       cut
	recording *recording
	plan      plan
	// position is where the next dwell starts.
	position int64

	// described is the segment that metadata belongs to.
	described *segment
	metadata  map[string]string
	remark    string

	snapshots radar.Snapshots
	scratch   []complex128
}

// cut is the options that the recording and the plan follow from.
type cut struct {
	variable, datatype         string
	snapshots, training, cells int
}

func (s *Source) prepare(o *source.Options) (err error) {
	wanted := cut{o.Variable, o.Datatype, o.Snapshots, o.Training, len(o.Cells) + len(o.TrainingCells)}
	r := s.recording
	if r != nil && wanted == s.cut {
		return nil
	}
	if r == nil || wanted.variable != s.cut.variable || wanted.datatype != s.cut.datatype {
		if r, err = load(s.store, o.Variable, o.Datatype); err != nil {
			return err
		}
	}
	p, err := newPlan(r, o)
	if err != nil {
		return err
	}
	if r != s.recording {
		s.recording, s.position = r, 0
		s.describe(0)
	}
	s.cut, s.plan = wanted, p
	return nil
}

// Next implements source.Source.
func (s *Source) Next(_ context.Context, options *source.Options) (*radar.Dwell, error) {
	if err := s.prepare(options); err != nil {
		return nil, err
	}
	index := s.plan.indexAt(s.position)
	if index == s.plan.dwells {
		return nil, io.EOF
	}
	run, start := s.plan.locate(index)
	s.snapshots.Resize(s.recording.channels, run.size)
	for _, member := range s.recording.members {
		var err error
		if s.scratch, err = member.read(s.snapshots, start, s.scratch); err != nil {
			return nil, err
		}
	}
	s.position = start + int64(run.size)
	s.describe(start)
	lead := s.recording.lead
	dwell := &radar.Dwell{
		Snapshots: s.snapshots, Training: run.training, Time: lead.timeAt(start), Gaps: lead.gaps(start, run.size),
		Carrier: max(s.described.Frequency, 0), SampleRate: lead.global.SampleRate,
		Tuning: s.described.tuning, FullScale: lead.format.FullScale(),
	}
	for _, spanned := range lead.segments[lead.find(start) : lead.find(s.position-1)+1] {
		if recorded := spanned.Dwell; recorded != nil {
			dwell.FullScale, dwell.Clipped = max(recorded.FullScale, 0), dwell.Clipped|recorded.Clipped
			if len(recorded.Gains) == dwell.N {
				dwell.Gains = slices.Clone(recorded.Gains)
			}
		}
	}
	return dwell, nil
}

// SeekDwell implements source.Seeker.
func (s *Source) SeekDwell(index int, options *source.Options) error {
	if err := s.prepare(options); err != nil {
		return err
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
			s.metadata, s.remark = replayed(at.Settings)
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
	if s.plan.spare > 0 {
		notes = append(notes, text.Count(s.plan.spare, "snapshot")+" left out, short of a whole dwell")
	}
	if s.remark != "" {
		notes = append(notes, s.remark)
	}
	return source.Status{Length: s.plan.dwells, Detail: text.Printable(strings.Join(notes, "; "))}
}

// Reads reports whether a file is one of the source's own.
func (s *Source) Reads(file os.FileInfo) bool {
	for _, own := range s.files {
		if info, err := own.Stat(); err == nil && os.SameFile(info, file) {
			return true
		}
	}
	return false
}

// Close implements source.Source.
func (s *Source) Close() (err error) {
	for _, file := range s.files {
		err = errors.Join(err, file.Close())
	}
	return err
}
