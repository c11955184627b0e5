package dca1000

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/stage"
)

// Detect reports whether a file that starts with some bytes holds packets or datagrams. A file of bare samples cannot be told.
func Detect(lead []byte) bool {
	scan, _ := scannerOf(lead)
	return scan != nil
}

// File is a saved stream. Each dwell is a frame. It implements source.Source, source.Seeker and source.Lister.
type File struct {
	parts  *parts
	format string
	// captures is nil if the file is the bare stream.
	captures []capture
	remarks  []string

	options *source.Options
	shape   shape
	cutter  *stage.Cutter
	// frames lists those of the captures. A bare stream's are not listed, only counted.
	frames      []framePlace
	count, next int
	// missing counts the bytes that the frames so far have lacked.
	missing int64
	frame   frame
	rows    radar.Snapshots
}

type framePlace struct {
	capture int
	index   int64
}

// Open opens the parts of a recording, in order. One path stands for its whole numbered series.
func Open(paths []string, unpack Unpacker) (*File, error) {
	p, err := openParts(paths, unpack)
	if err != nil {
		return nil, err
	}
	f := &File{parts: p, format: "a DCA1000's samples"}
	if len(p.bytes) > 1 {
		f.remarks = []string{fmt.Sprintf("reading %d parts as one, from %s on", len(p.bytes), text.Printable(p.infos[0].Name()))}
	}
	lead := make([]byte, 64)
	n, _ := p.ReadAt(lead, 0)
	if scan, format := scannerOf(lead[:n]); scan != nil {
		var remarks []string
		if f.captures, remarks, err = index(io.NewSectionReader(p, 0, p.size), scan); err != nil {
			return nil, errors.Join(fmt.Errorf("it cannot be read as %s: %w", format, err), p.Close())
		}
		f.format, f.remarks = format, append(f.remarks, remarks...)
	}
	return f, nil
}

// streamBytes returns how many bytes of samples there are.
func (f *File) streamBytes() (total int64) {
	if f.captures == nil {
		return f.parts.size
	}
	for _, r := range slices.Concat(f.captures...) {
		total += r.to - r.from
	}
	return total
}

// configure cuts by options from now on, or fails and changes nothing.
func (f *File) configure(o *source.Options) error {
	if o == f.options && o != nil {
		return nil
	}
	s, err := shapeOf(o)
	if err != nil {
		return err
	}
	cutting := *o
	if s.real {
		cutting.Pairing = source.Unpaired
	}
	cutter, err := stage.NewCutter(s.loops*s.turns, s.samples, s.receivers, 0, &cutting)
	if err != nil {
		return err
	}
	if s != f.shape {
		trial := *f
		if err := trial.reshape(s); err != nil {
			return err
		}
		*f = trial
	}
	f.options, f.cutter = o, cutter
	return nil
}

func (f *File) reshape(s shape) error {
	f.shape, f.frames, f.frame, f.count, f.next = s, nil, frame{}, int(f.parts.size/s.frameBytes()), 0
	if f.captures != nil {
		for i, c := range f.captures {
			for _, index := range c.frames(s.frameBytes()) {
				f.frames = append(f.frames, framePlace{i, index})
			}
		}
		f.count = len(f.frames)
	}
	if f.count == 0 {
		return source.Mismatch("a frame of %d loops of %d chirps of %d samples from %d receivers takes %d bytes, and the file has %d and no whole frame; "+
			"give the .cfg that the board was started with", s.loops, s.turns, s.samples, s.receivers, s.frameBytes(), f.streamBytes())
	}
	holes, err := f.read(0)
	if err != nil || holes != nil {
		return err
	}
	return s.checkFit(f.frame.raw, f.spareBytes() > 0)
}

// spareBytes returns how many follow the last whole frame.
func (f *File) spareBytes() int64 {
	if f.captures == nil {
		return f.parts.size % f.shape.frameBytes()
	}
	last := f.captures[len(f.captures)-1]
	return last[len(last)-1].to % f.shape.frameBytes()
}

// read loads a frame, and returns its holes.
func (f *File) read(number int) ([]span, error) {
	size := f.shape.frameBytes()
	if f.frame.raw == nil {
		f.frame.raw = make([]byte, size)
	}
	if f.captures == nil {
		return f.readBare(int64(number) * size)
	}
	place := f.frames[number]
	f.frame.have = f.frame.have[:0]
	err := f.captures[place.capture].read(f.parts, &f.frame, place.index*size)
	return f.frame.holes(), err
}

// readBare loads the frame at an offset. Its holes are where the recorder has put a datagram of zeros for one that was lost.
func (f *File) readBare(from int64) (holes []span, err error) {
	size := int64(len(f.frame.raw))
	if _, err := f.parts.ReadAt(f.frame.raw, from); err != nil {
		return nil, err
	}
	hasSample := func(raw []byte) bool { return slices.ContainsFunc(raw, func(b byte) bool { return b != 0 }) }
	whole := make([]byte, usualPayload)
	for start := from - from%usualPayload; start < from+size; start += usualPayload {
		part := span{max(start-from, 0), min(start+usualPayload-from, size)}
		if hasSample(f.frame.raw[part.from:part.to]) {
			continue
		}
		if n, _ := f.parts.ReadAt(whole, start); n == len(whole) && !hasSample(whole) {
			holes = append(holes, part)
		}
	}
	return holes, nil
}

// Next implements source.Source.
func (f *File) Next(_ context.Context, options *source.Options) (*radar.Dwell, error) {
	if err := f.configure(options); err != nil {
		return nil, err
	}
	if f.next >= f.count {
		return nil, io.EOF
	}
	holes, err := f.read(f.next)
	if err != nil {
		return nil, fmt.Errorf("cannot read frame %d: %w", f.next, err)
	}
	s := f.shape
	missing, _ := s.blank(f.frame.raw, holes)
	f.missing += missing
	f.rows.Resize(s.receivers, s.rows())
	s.decode(f.rows.Data, f.frame.raw)
	dwell := &radar.Dwell{Snapshots: f.rows, FullScale: s.fullScale()}
	if f.frames != nil {
		dwell.Tuning = f.frames[f.next].capture
	}
	if f.frames != nil && f.next > 0 {
		before, now := f.frames[f.next-1], f.frames[f.next]
		if lost := now.index - before.index - 1; lost > 0 && now.capture == before.capture {
			f.missing += f.captures[now.capture].lacks(span{(before.index + 1) * s.frameBytes(), now.index * s.frameBytes()})
			dwell.Gaps = []radar.Gap{{Missing: lost, Cause: causeLost, Kind: radar.GapUpstream}}
		}
	}
	f.next++
	f.cutter.Cut(dwell)
	for i := range dwell.Gaps {
		dwell.Gaps[i].Missing *= int64(dwell.Len())
	}
	return dwell, nil
}

// SeekDwell implements source.Seeker.
func (f *File) SeekDwell(index int, options *source.Options) error {
	if err := f.configure(options); err != nil {
		return err
	}
	if index < 0 || index > f.count {
		return source.Mismatch("there is no dwell %d; the file has %s", index, text.Count(f.count, "dwell"))
	}
	if index < f.next { // the same losses are not to be counted twice
		f.missing = 0
	}
	f.next = index
	return nil
}

// Status implements source.Source.
func (f *File) Status() source.Status {
	if f.options == nil {
		return source.Status{}
	}
	notes := slices.Clone(f.remarks)
	if spare := f.spareBytes(); spare > 0 {
		notes = append(notes, fmt.Sprintf("the last %d bytes are short of a frame, and are left out; unless the capture was stopped in mid-frame, "+
			"the settings do not fit it", spare))
	}
	return source.Status{Length: f.count, LostUpstream: datagrams(f.missing), InDatagrams: true, Detail: text.Join("; ", notes...)}
}

// List implements source.Lister.
func (f *File) List(_ context.Context, options *source.Options) (source.Listing, error) {
	entry := source.Entry{Name: "words", Shape: []int{int(f.streamBytes() / wordBytes)}, Type: "int16", Chosen: true}
	err := f.configure(options)
	if s := f.shape; err == nil {
		entry.Name, entry.Shape, entry.Type = "frame, loop, transmitter, receiver, sample", []int{f.count, s.loops, s.turns, s.receivers, s.samples}, string(s.layout)
	}
	return source.Listing{Format: f.format, Entries: []source.Entry{entry}}, err
}

// Reads reports whether a file is one of the source's own.
func (f *File) Reads(file os.FileInfo) bool {
	return slices.ContainsFunc(f.parts.infos, func(own os.FileInfo) bool { return os.SameFile(own, file) })
}

// Close implements source.Source.
func (f *File) Close() error { return f.parts.Close() }
