package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/natural"
	"beamtop/source/sigmf"
)

// expand matches the patterns that a shell has not, and orders the files. Numbered ones, and those in a shell's order,
// are put in natural order. Any others stay as they were typed.
func expand(patterns []string) (names []string) {
	for _, pattern := range patterns {
		var matches []string
		if _, err := os.Stat(pattern); err != nil && strings.ContainsAny(pattern, "*?[") && !strings.Contains(pattern, "://") {
			matches, _ = filepath.Glob(pattern) // one that is malformed is reported as a missing file
		}
		if matches == nil {
			matches = []string{pattern}
		}
		names = append(names, matches...)
	}
	if len(names) > 1 && (slices.IsSorted(names) || isSeries(names)) {
		slices.SortStableFunc(names, natural.Compare)
	}
	return names
}

var number = regexp.MustCompile(`\d+`)

// isSeries reports that names differ only in their numbers.
func isSeries(names []string) bool {
	stem := number.ReplaceAllString(names[0], "0")
	return !slices.ContainsFunc(names, func(name string) bool { return number.ReplaceAllString(name, "0") != stem })
}

// nameOf names several files: by a pattern that would open them again, if there is a simple one.
func nameOf(names []string) string {
	prefix, suffix := names[0], names[0]
	for _, name := range names {
		for !strings.HasPrefix(name, prefix) {
			prefix = prefix[:len(prefix)-1]
		}
		for !strings.HasSuffix(name, suffix) {
			suffix = suffix[1:]
		}
	}
	if pattern := prefix + "*" + suffix; utf8.ValidString(pattern) && slices.Equal(expand([]string{pattern}), names) {
		return pattern
	}
	return names[0] + " and " + text.Count(len(names)-1, "other")
}

func listNames(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%d files, %s to %s", len(names), names[0], names[len(names)-1])
	}
	return strings.Join(names, ", ")
}

// channel is a file that holds one.
type channel struct {
	name  string
	array func(context.Context, request) (cube.Array, error)
}

// channelFiles is the source of one file for each channel.
type channelFiles struct {
	*cube.Source
	files []os.FileInfo
}

// Reads reports whether a file is one of the source's own.
func (c *channelFiles) Reads(file os.FileInfo) bool {
	return slices.ContainsFunc(c.files, func(own os.FileInfo) bool { return os.SameFile(own, file) })
}

func openChannels(ctx context.Context, names []string) (*Opened, error) {
	if err := radar.CheckSize(len(names), 1); err != nil {
		return nil, source.Mismatch("%d files are too many to be channels; check the names", len(names))
	}
	kinds := map[kind]int{}
	for _, name := range names {
		if name == "" || name == Standard || strings.Contains(name, "://") {
			return nil, source.Mismatch("only files can be the channels of one source; give %q alone", name)
		}
		k, err := kindOf(name)
		switch {
		case err != nil:
			return nil, about(name, err)
		case k == ofKraken:
			return nil, about(name, source.Mismatch("a folder, or a KrakenSDR's frames, cannot be one channel; give the folder alone"))
		}
		kinds[k]++
	}
	opened := &Opened{Name: nameOf(names), Class: File}
	var err error
	switch {
	case kinds[ofSigMF] == len(names):
		opened.Source, err = sigmf.OpenAll(ctx, names...)
	case kinds[ofSigMF] > 0:
		err = source.Mismatch("only some of the files are SigMF recordings; give every channel in the same way")
	case kinds[ofPackets] > 0:
		opened.Source, err = openBoard(ctx, names...)
	default:
		var s *channelFiles
		if s, err = openStack(names); kinds[ofWords] == len(names) && err == nil {
			opened.Source = &plainOrBoard{Source: s.Source, paths: names}
		} else {
			opened.Source = s
		}
	}
	if err != nil {
		return nil, err
	}
	return opened, nil
}

func openStack(paths []string) (*channelFiles, error) {
	var channels []channel
	var formats []string
	s := &channelFiles{Source: cube.Chosen(nil, requestOf, func(ctx context.Context, r request) (cube.Array, error) { return stack(ctx, channels, r) })}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err == nil && s.Reads(info) {
			err = source.Mismatch("it is named twice; name each channel's file once")
		}
		var part *cube.Source
		if err == nil {
			part, err = openPath(path)
		}
		if err != nil {
			_ = s.Close()
			return nil, about(path, err)
		}
		s.Own(part)
		build := func(ctx context.Context, r request) (cube.Array, error) { return part.Build(ctx, r.options()) }
		s.files, channels, formats = append(s.files, info), append(channels, channel{text.Printable(path), build}), append(formats, part.Format)
	}
	s.Format = "one file for each channel: " + strings.Join(slices.Compact(formats), ", ")
	return s, nil
}

// closers closes several things.
type closers []io.Closer

func (all closers) Close() (err error) {
	for _, c := range all {
		if c != nil {
			err = errors.Join(err, c.Close())
		}
	}
	return err
}

// stack returns the array of some channels.
func stack(ctx context.Context, channels []channel, r request) (cube.Array, error) {
	// Real files that are to be paired are paired with each other.
	if r.channels = 1; r.pairing == source.Paired && r.datatype != "" {
		r.pairing = ""
	}
	var arrays []cube.Array
	var names []string
	var held closers
	for _, c := range channels {
		a, err := c.array(ctx, r)
		if err == nil {
			held = append(held, a.Closer)
			a, err = a.AsChannel(r.pairing)
		}
		if err != nil {
			_ = held.Close()
			return a, fmt.Errorf("%s: %w", c.name, err)
		}
		arrays, names = append(arrays, a), append(names, c.name)
	}
	a, err := cube.Stack(arrays, names)
	if err != nil {
		_ = held.Close()
	}
	a.Closer, a.Type = held, cmp.Or(a.Type, "numbers")
	a.Note = cube.Notes("taking "+listNames(names)+" as the channels, in that order", a.Note)
	return a, err
}
