package sigmf

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"slices"
	"sort"
	"strings"
	"time"

	"beamtop/internal/cmat"
	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/sample"
)

// dataset is one file of samples. A position counts snapshots from the start of the file.
type dataset struct {
	name                   string
	global                 *Global
	format                 sample.Format
	channels, firstChannel int
	length                 int64
	// segments starts at position 0, and is in order.
	segments []segment
	// retunes and losses are what the members of a collection must agree on.
	retunes []event[float64]
	losses  []event[Count]

	reader sample.Reader
}

type event[T comparable] struct {
	at    int64
	value T
}

// segment is a capture, placed in the file, with what it inherits filled in.
type segment struct {
	Capture
	start, firstByte int64
	time             time.Time
	tuning           int
	// fresh reports that no dwell may span this segment and the one before.
	fresh bool
}

type noteFunc func(format string, args ...any)

func newDataset(meta metadataFile, file *io.SectionReader, datatype string, note noteFunc) (*dataset, error) {
	g := meta.Global
	format, err := sample.ParseDatatype(cmp.Or(datatype, g.Datatype))
	if err != nil {
		return nil, source.Mismatch("core:datatype: %v; correct it, or give --datatype", err)
	}
	channels := *cmp.Or(g.Channels, new(Count(1)))
	switch {
	case channels < 1 || channels > radar.MaxWeights:
		return nil, fmt.Errorf("core:num_channels is %d, outside the limits of 1 to %d", channels, radar.MaxWeights)
	case g.SampleRate < 0:
		return nil, errors.New("core:sample_rate is negative; correct it")
	case int64(g.TrailingBytes) > file.Size():
		return nil, fmt.Errorf("core:trailing_bytes is %d, but the samples' file has only %d", g.TrailingBytes, file.Size())
	}
	d := &dataset{
		name: BaseName(meta.name), global: g, format: format, channels: int(channels),
		reader: sample.Reader{File: file, Format: format, Normalize: true},
	}
	if err := d.place(meta.Captures, file.Size()-int64(g.TrailingBytes), note); err != nil {
		return nil, err
	}
	if d.length == 0 {
		return nil, errors.New("the recording holds no samples")
	}
	return d, d.follow(note)
}

// place finds the captures in size bytes, and ignores those beyond them.
func (d *dataset) place(captures []Capture, size int64, note noteFunc) error {
	if !slices.IsSortedFunc(captures, func(a, b Capture) int { return cmp.Compare(a.Start, b.Start) }) {
		return errors.New("the captures are not in order of core:sample_start; sort them")
	}
	// Writers differ on whether core:sample_start includes core:offset.
	var offset Count
	if len(captures) > 0 && captures[0].Start >= d.global.Offset {
		offset = d.global.Offset
	}
	if len(captures) == 0 || captures[0].Start > offset {
		captures = slices.Insert(captures, 0, Capture{Start: offset})
	}
	width := int64(d.channels * d.format.Size())
	for _, c := range captures {
		start := int64(c.Start - offset)
		if start > size/width {
			break
		}
		size -= int64(c.HeaderBytes)
		if size < start*width {
			d.length = start
			return nil
		}
		s := segment{Capture: c, start: start, firstByte: int64(c.HeaderBytes)}
		if n := len(d.segments); n > 0 {
			s.firstByte += d.segments[n-1].firstByte + (start-d.segments[n-1].start)*width
		}
		d.segments = append(d.segments, s)
	}
	d.length = size / width
	if size%width > 0 {
		note("%s ends with %s of a torn sample, left out (see beamtop repair)", d.name, text.Count(size%width, "byte"))
	}
	return nil
}

// follow works out how each segment differs from the one before.
func (d *dataset) follow(note noteFunc) error {
	before := &segment{}
	for i := range d.segments {
		s := &d.segments[i]
		if s.Dwell != nil {
			if err := s.Dwell.check(d.channels); err != nil {
				return fmt.Errorf("beamtop:dwell %w; correct or remove it", err)
			}
		}
		if s.Datetime != "" {
			var err error
			if s.time, err = time.Parse(time.RFC3339Nano, strings.ToUpper(s.Datetime)); err != nil {
				note("core:datetime is ignored where it is not like 2026-01-31T12:00:00Z")
			}
		}
		s.fresh = s.Settings != nil || s.Geometry != nil && !slices.EqualFunc(s.Geometry, before.Geometry, sameElement)
		s.inherit(before, note)
		if s.Frequency != before.Frequency {
			d.retunes, s.fresh = append(d.retunes, event[float64]{s.start, s.Frequency}), true
		}
		s.tuning = len(d.retunes)
		if s.Dwell != nil {
			s.tuning = s.Dwell.Tuning
		}
		s.fresh = s.fresh || s.tuning != before.tuning
		if i > 0 && s.Gap == nil && s.GlobalIndex != nil {
			s.Gap = s.lostSince(before)
		}
		if s.Gap != nil {
			d.losses = append(d.losses, event[Count]{s.start, s.Gap.Missing})
		}
		if s.GlobalIndex == nil {
			s.GlobalIndex = new(*cmp.Or(before.GlobalIndex, new(Count)) + s.Start - before.Start)
		}
		if s.time.IsZero() && (s.Gap == nil || s.Gap.Missing > 0) {
			s.time = d.after(before.time, int64(*s.GlobalIndex-*cmp.Or(before.GlobalIndex, new(Count))))
		}
		before = s
	}
	return nil
}

func sameElement(a, b Element) bool { return slices.Equal(a.Point, b.Point) }

func (s *segment) inherit(before *segment, note noteFunc) {
	if s.Settings == nil {
		s.Settings = before.Settings
	}
	if s.Geometry == nil {
		s.Geometry = before.Geometry
	}
	if s.Frequency == 0 && before.Frequency != 0 && s.Dwell == nil {
		s.Frequency = before.Frequency
		note("a capture has no core:frequency, so the one before is assumed")
	}
}

func (s *segment) lostSince(before *segment) *Gap {
	missing := *s.GlobalIndex - *before.GlobalIndex - (s.Start - before.Start)
	if missing == 0 {
		return nil
	}
	return &Gap{Missing: max(missing, 0), Cause: "when it was recorded"}
}

// find returns the index of the segment that holds a position.
func (d *dataset) find(position int64) int {
	return sort.Search(len(d.segments), func(i int) bool { return d.segments[i].start > position }) - 1
}

func (d *dataset) segmentAt(position int64) *segment { return &d.segments[d.find(position)] }

func (d *dataset) timeAt(position int64) time.Time {
	s := d.segmentAt(position)
	return d.after(s.time, position-s.start)
}

// after returns the time some snapshots later. With no sample rate that is the same time.
func (d *dataset) after(t time.Time, snapshots int64) time.Time {
	nanoseconds := math.Round(float64(snapshots) / d.global.SampleRate * 1e9)
	if t.IsZero() || !(math.Abs(nanoseconds) < 1<<62) {
		return t
	}
	return t.Add(time.Duration(nanoseconds))
}

// read fills the dataset's channels of dst from a position. It returns scratch, for use again.
func (d *dataset) read(dst radar.Snapshots, position int64, scratch []complex128) ([]complex128, error) {
	values := dst.Data
	if d.channels != dst.N {
		scratch = cmat.Resize(scratch, d.channels*dst.Len())
		values = scratch
	}
	for rest := values; len(rest) > 0; {
		i, count := d.find(position), int64(len(rest)/d.channels)
		if i+1 < len(d.segments) {
			count = min(count, d.segments[i+1].start-position)
		}
		s, part := &d.segments[i], rest[:int(count)*d.channels]
		d.reader.Start = s.firstByte
		if err := d.reader.ReadValues(part, (position-s.start)*int64(d.channels)); err != nil {
			return scratch, err
		}
		if s.PhaseOffset != 0 {
			turn := cmplx.Rect(1, -math.Mod(s.PhaseOffset, 360)*math.Pi/180)
			for k := range part {
				part[k] *= turn
			}
		}
		rest, position = rest[len(part):], position+count
	}
	for k := 0; d.channels != dst.N && k < dst.Len(); k++ {
		copy(dst.At(k)[d.firstChannel:], values[k*d.channels:][:d.channels])
	}
	return scratch, nil
}

// gaps returns the losses among count snapshots from a position.
func (d *dataset) gaps(position int64, count int) (gaps []radar.Gap) {
	first := sort.Search(len(d.segments), func(i int) bool { return d.segments[i].start >= position })
	for i := first; i < len(d.segments) && d.segments[i].start < position+int64(count); i++ {
		if s := &d.segments[i]; s.Gap != nil {
			cause := text.Printable(fmt.Sprintf("%.80s", s.Gap.Cause))
			gaps = append(gaps, radar.Gap{At: int(s.start - position), Missing: int64(s.Gap.Missing), Cause: cause, Kind: s.Gap.kind()})
		}
	}
	return gaps
}
