package kraken

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"beamtop/internal/cmat"
	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/defaults"
	"beamtop/source/internal/live"
)

// OpenIQF replays the synced data frames of a recording: one file, or a folder of numbered ones.
func OpenIQF(path string) (source.Source, error) {
	paths, err := iqfFiles(path)
	if err != nil {
		return nil, err
	}
	r := &iqfReplay{loaded: -1, index: iqfIndex{tracker: tracker{recorded: true}}}
	for _, file := range paths {
		if err := r.index.addFile(file); err != nil && file != path {
			return nil, fmt.Errorf("%s: %s", filepath.Base(file), err.Error())
		} else if err != nil {
			return nil, err
		}
	}
	if err := r.index.check(); err != nil {
		return nil, err
	}
	return r, nil
}

// iqfRun is some dwells of one size, end to end from a snapshot.
type iqfRun struct {
	first       int64
	size, count int
}

type iqfReplay struct {
	index   iqfIndex
	options *source.Options
	runs    []iqfRun
	// length counts the dwells of all the runs, and spare the snapshots that are in none.
	length int
	spare  int64
	// position is the first snapshot that has not been passed.
	position int64

	// loaded is the index of the frame in header and payload, or −1.
	loaded  int
	header  *header
	payload []byte
	samples radar.Snapshots
}

// configure cuts the frames into dwells: one each, unless the options give a size. No dwell spans two tunings.
func (r *iqfReplay) configure(o *source.Options) error {
	o, err := defaults.Options(o)
	if err != nil {
		return err
	}
	if o == r.options {
		return nil
	}
	if err := o.NeedOnlySnapshots("a KrakenSDR recording"); err != nil {
		return err
	}
	if o.Datatype != "" && !strings.EqualFold(o.Datatype, "cf32_le") {
		return source.Mismatch("input.datatype is %s, but a KrakenSDR's frames hold cf32_le; leave --datatype out", o.Datatype)
	}
	var runs []iqfRun
	var length int
	var spare int64
	for frames := r.index.frames; len(frames) > 0; {
		first, n := frames[0], 1
		size := cmp.Or(o.Snapshots, max(first.length, o.AtLeast))
		for n < len(frames) && frames[n].tuning == first.tuning && (size != first.length || o.Snapshots > 0 || frames[n].length == size) {
			n++
		}
		held := frames[n-1].end() - first.first
		if o.Snapshots == 0 || o.ForBand && n == len(r.index.frames) {
			size = int(min(int64(size), held))
		}
		if err := radar.CheckSize(first.channels, size); err != nil {
			return source.Mismatch("dwell.snapshots: %v", err)
		}
		if _, err := o.Split(size); err != nil {
			return err
		}
		run := iqfRun{first.first, size, int(held / int64(size))}
		runs, length, spare, frames = append(runs, run), length+run.count, spare+held%int64(size), frames[n:]
	}
	if length == 0 {
		return source.Mismatch("dwell.snapshots is %d, but the recording never holds that many at one tuning; lower it", o.Snapshots)
	}
	r.options, r.runs, r.length, r.spare = o, runs, length, spare
	return nil
}

// Next implements source.Source.
func (r *iqfReplay) Next(_ context.Context, options *source.Options) (*radar.Dwell, error) {
	if err := r.configure(options); err != nil {
		return nil, err
	}
	for _, run := range r.runs {
		size := int64(run.size)
		if passed := (max(r.position-run.first, 0) + size - 1) / size; passed < int64(run.count) {
			return r.read(run.first+passed*size, run.size)
		}
	}
	r.position = r.index.frames[len(r.index.frames)-1].end()
	return nil, io.EOF
}

func (r *iqfReplay) read(first int64, size int) (*radar.Dwell, error) {
	i := r.index.frameAt(first)
	r.samples.Resize(r.index.frames[i].channels, size)
	var dwell radar.Dwell
	for have := 0; have < size; i++ {
		if err := r.load(i); err != nil {
			return nil, err
		}
		frame := r.index.frames[i]
		from, earlier := int(first+int64(have)-frame.first), dwell
		dwell = r.header.describe(frame.tuning)
		dwell.Clipped, dwell.Gaps, dwell.Start = dwell.Clipped|earlier.Clipped, earlier.Gaps, earlier.Start
		if from == 0 && frame.gap.Cause != "" {
			frame.gap.At = have
			dwell.Gaps = append(dwell.Gaps, frame.gap)
		}
		part := min(size-have, frame.length-from)
		r.header.decode(r.samples.Slice(have, have+part), from, r.payload)
		have += part
		live.Stamp(&dwell, have, dwell.Time, frame.length-from-part)
	}
	var err error
	dwell.Snapshots, r.position = r.samples, first+int64(size)
	dwell.Training, err = r.options.Split(size)
	return &dwell, err
}

func (r *iqfReplay) load(i int) error {
	if r.loaded == i {
		return nil
	}
	frame := r.index.frames[i]
	file, err := os.Open(frame.path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	r.loaded = -1
	r.header, err = readHeader(io.NewSectionReader(file, frame.offset, headerBytes))
	if err == nil && int(r.header.Length) == frame.length && int(r.header.Channels) == frame.channels {
		r.payload = cmat.Resize(r.payload, r.header.payloadBytes())
		if n, _ := file.ReadAt(r.payload, frame.offset+headerBytes); n == len(r.payload) {
			r.loaded = i
			return nil
		}
	}
	return fmt.Errorf("%s changed or was truncated while it was being read", frame.path)
}

// SeekDwell implements source.Seeker. The index after the last dwell is the end of the recording.
func (r *iqfReplay) SeekDwell(index int, options *source.Options) error {
	if err := r.configure(options); err != nil {
		return err
	}
	if index < 0 || index > r.length {
		return source.Mismatch("there is no dwell %d; the recording has %s", index, text.Count(r.length, "dwell"))
	}
	for _, run := range r.runs {
		if index <= run.count {
			r.position = run.first + int64(index)*int64(run.size)
			break
		}
		index -= run.count
	}
	return nil
}

// Status implements source.Source. It counts the frames lost up to the present place.
func (r *iqfReplay) Status() source.Status {
	notes := r.index.notes()
	if r.spare > 0 {
		notes = append(notes, fmt.Sprintf("%s left out, short of a dwell of %d", text.Count(r.spare, "snapshot"), cmp.Or(r.options.Snapshots, r.options.AtLeast)))
	}
	status := source.Status{Detail: strings.Join(notes, "; "), Length: r.length, Sync: source.Synced}
	if r.position > 0 {
		status.LostUpstream = r.index.frames[r.index.frameAt(r.position-1)].lost
	}
	return status
}

// Close implements source.Source. No file stays open between dwells.
func (r *iqfReplay) Close() error { return nil }

// List implements source.Lister.
func (r *iqfReplay) List(context.Context, *source.Options) (source.Listing, error) {
	return source.Listing{Format: "KrakenSDR frames", Readings: []source.Reading{{}}}, nil
}
