package sigmf

import (
	"cmp"
	"context"
	"crypto/sha512"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"beamtop/radar"
)

// recording is one dataset, or those of a collection side by side.
type recording struct {
	members []*dataset
	// lead is the member whose captures speak for all.
	lead     *dataset
	channels int
	length   int64
	// geometry is the collection's, if it has one.
	geometry []Element
	// calibrations holds the stretches, in order and apart, in which any member heard a calibration signal and not its antenna.
	calibrations []stretch
	notes        []string
}

// loader reads the metadata of one recording.
type loader struct {
	recording
	ctx   context.Context
	store store
	// datatype, if set, overrules the files' own.
	datatype      string
	metadataBytes int64
}

// metadataFile is a parsed file, with where it came from.
type metadataFile struct {
	*description
	name, hash string
	file       *io.SectionReader
}

func load(ctx context.Context, stores []store, wanted, datatype string) (*recording, error) {
	l := &loader{ctx: ctx, datatype: datatype}
	for _, l.store = range stores {
		name, err := l.store.entry(wanted)
		if err != nil {
			return nil, err
		}
		meta, err := l.describe(name)
		switch {
		case err != nil:
		case meta.Global != nil:
			err = l.add(meta)
		default:
			err = l.collect(meta)
		}
		if err != nil {
			return nil, err
		}
	}
	l.order(len(stores) > 1)
	return &l.recording, l.align()
}

// order puts the members in the order of their elements, if each says which it starts with. It says what the order is if that was
// changed, or if nothing but the files' names gave it.
func (r *recording) order(byNames bool) {
	listed := slices.Clone(r.members)
	if !slices.ContainsFunc(listed, func(d *dataset) bool { return d.global.FirstElement == nil }) {
		slices.SortStableFunc(r.members, func(a, b *dataset) int { return cmp.Compare(*a.global.FirstElement, *b.global.FirstElement) })
		for i, d := range r.members[1:] {
			if before := r.members[i]; *d.global.FirstElement-*before.global.FirstElement < Count(before.channels) {
				r.note("%s and %s claim one element in spatial:channel_index, so the recordings are taken as they are listed", before.name, d.name)
				r.members = listed
				break
			} else if *d.global.FirstElement-*before.global.FirstElement > Count(before.channels) {
				r.note("spatial:channel_index skips elements between %s and %s, which only a geometry can allow for", before.name, d.name)
			}
		}
	} else if len(listed) > 1 && slices.ContainsFunc(listed, func(d *dataset) bool { return d.global.FirstElement != nil }) {
		r.note("only some recordings have spatial:channel_index, so they are taken as they are listed")
	}
	var names []string
	channels := 0
	for _, d := range r.members {
		d.firstChannel, channels, names = channels, channels+d.channels, append(names, d.name)
	}
	if !slices.Equal(listed, r.members) {
		r.note("taking %.300s as the channels, in the order of spatial:channel_index", strings.Join(names, ", "))
	} else if byNames {
		r.note("taking %.300s as the channels, in that order", strings.Join(names, ", "))
	}
}

// note keeps the first few different remarks.
func (r *recording) note(format string, args ...any) {
	const maxNotes = 8
	if remark := fmt.Sprintf(format, args...); len(r.notes) < maxNotes && !slices.Contains(r.notes, remark) {
		r.notes = append(r.notes, remark)
	}
}

func (l *loader) open(name string) (*io.SectionReader, error) {
	file, err := l.store.open(l.ctx, name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%.80s is missing; keep a recording's metadata and samples in one folder", path.Base(name))
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("%.80s: %w", path.Base(name), failure.Err)
	}
	return file, err
}

func (l *loader) describe(name string) (metadataFile, error) {
	meta := metadataFile{name: path.Base(name)}
	var err error
	if meta.file, err = l.open(name); err != nil {
		return meta, err
	}
	l.metadataBytes += meta.file.Size()
	if l.metadataBytes > maxMetadataBytes {
		return meta, fmt.Errorf("the metadata is past the limit of %d MiB; remove annotations, or split the recording", maxMetadataBytes>>20)
	}
	raw := make([]byte, meta.file.Size())
	if len(raw) == 0 {
		return meta, fmt.Errorf("%s is empty", meta.name)
	}
	if _, err = io.ReadFull(io.NewSectionReader(meta.file, 0, meta.file.Size()), raw); err == nil {
		meta.description, err = parse(raw)
	}
	if err != nil {
		return meta, fmt.Errorf("%s: %w", meta.name, err)
	}
	hash := sha512.Sum512(raw)
	meta.hash = hex.EncodeToString(hash[:])
	return meta, nil
}

func (l *loader) collect(collection metadataFile) error {
	streams := collection.Collection.Streams
	if len(streams) == 0 {
		return errors.New("the collection lists no recordings in core:streams")
	}
	l.geometry = collection.Collection.Geometry
	for i, s := range streams {
		// The official library writes each path as it was given, which means nothing once the files have moved.
		if base := s.name[strings.LastIndexAny(s.name, `/\`)+1:]; base != s.name {
			l.note("core:streams gives folders, which are passed over for the recordings beside the collection")
			s.name, streams[i].name = base, base
		}
		if slices.ContainsFunc(streams[:i], func(earlier stream) bool { return BaseName(earlier.name) == BaseName(s.name) }) {
			return fmt.Errorf("core:streams names %.80q twice; name it once", s.name)
		}
		name, err := beside(l.store, collection.file, BaseName(s.name)+MetaEnding)
		if err != nil {
			return fmt.Errorf("core:streams: %w", err)
		}
		meta, err := l.describe(name)
		switch {
		case err != nil:
			return err
		case meta.Global == nil:
			return fmt.Errorf("%s is a collection within a collection; list its recordings instead", meta.name)
		case s.hash != "" && !strings.EqualFold(s.hash, meta.hash):
			l.note("%s has changed since the collection was made", meta.name)
		}
		if err := l.add(meta); err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) add(meta metadataFile) error {
	if meta.Global.MetadataOnly {
		return fmt.Errorf("%s has core:metadata_only set, so it comes with no samples; ask for the whole recording", meta.name)
	}
	base := BaseName(meta.name)
	if base == meta.name {
		base = BaseName(strings.TrimSuffix(base, path.Ext(base)))
	}
	name, err := beside(l.store, meta.file, cmp.Or(meta.Global.Dataset, base+DataEnding))
	if err != nil {
		return fmt.Errorf("core:dataset: %w", err)
	}
	file, err := l.open(name)
	if err != nil {
		return err
	}
	d, err := newDataset(meta, file, l.datatype, l.note)
	if err != nil {
		return fmt.Errorf("%s: %w", meta.name, err)
	}
	l.members, l.channels = append(l.members, d), l.channels+d.channels
	return radar.CheckSize(l.channels, 1)
}

// align checks that the members were sampled together.
func (r *recording) align() error {
	r.lead = r.members[max(0, slices.IndexFunc(r.members, func(d *dataset) bool { return len(d.retunes) > 0 }))]
	r.length = r.lead.length
	for _, d := range r.members {
		differ := func(what string) error {
			return fmt.Errorf("%s and %s differ in %s, so they are not the channels of one array", r.lead.name, d.name, what)
		}
		switch {
		case d.global.SampleRate != r.lead.global.SampleRate:
			return differ("core:sample_rate")
		case d.format != r.lead.format:
			return differ("core:datatype")
		case d.global.Offset != r.lead.global.Offset:
			return differ("core:offset")
		case len(d.retunes) > 0 && !slices.Equal(d.retunes, r.lead.retunes):
			return differ("core:frequency")
		case !slices.Equal(d.losses, r.lead.losses):
			return differ("the samples that they lost (core:global_index)")
		case d.length != r.lead.length:
			r.note("the collection's recordings differ in length, so it ends with the shortest")
		}
		if a, b := d.timeAt(0), r.lead.timeAt(0); !a.IsZero() && !b.IsZero() && !a.Equal(b) {
			r.note("%s starts %v apart from %s, but their samples are taken as aligned", d.name, a.Sub(b).Abs(), r.lead.name)
		}
		r.length = min(r.length, d.length)
	}
	r.findCalibrations()
	if next := r.lead.global.Next; next != "" {
		r.note("the recording continues in %.80s", next)
	}
	return nil
}
