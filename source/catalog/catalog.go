// Package catalog opens any source by name. A new format or protocol is one row in its tables.
package catalog

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"beamtop/source"
	"beamtop/source/internal/spool"
	"beamtop/source/stream"
	"beamtop/source/synth"
)

// Class is how a source relates to time.
type Class int

// The classes.
const (
	// Synthetic sources are endless, and give a dwell whenever asked.
	Synthetic Class = iota
	// File sources end, and give a dwell whenever asked.
	File
	// Live sources give dwells at their own pace.
	Live
)

// Opened is an open source.
type Opened struct {
	source.Source
	// Name is how the user wrote it. Several files are named by a pattern, or else by the first of them.
	Name  string
	Class Class
}

// Standard is the name of standard input to Open, and of standard output to Emit.
const Standard = "-"

// Open opens a file or a live URL. The empty name is the generator. A pattern such as ch*.wav stands for the files that it matches.
func Open(name string) (*Opened, error) { return OpenAll(context.Background(), []string{name}, nil) }

// OpenAll is Open for any number of names. Several are files that hold one channel each.
//
// Most compressed files are unpacked when their first dwell is asked for, and their Status says how far that has come.
// A SigMF recording is unpacked here, and progress, unless it is nil, is told.
func OpenAll(ctx context.Context, names []string, progress func(string)) (*Opened, error) {
	if progress != nil {
		ctx = spool.WithProgress(ctx, progress)
	}
	var name string
	switch names = expand(names); {
	case len(names) > 1:
		return openChannels(ctx, names)
	case len(names) == 1:
		name = names[0]
	}
	switch {
	case name == "":
		return &Opened{new(synth.Generator), "synthetic", Synthetic}, nil
	case name == Standard:
		if isTerminal(os.Stdin) {
			return nil, source.Mismatch("standard input is not a pipe or a file; pipe samples in, or name a source")
		}
		return &Opened{stream.Read(os.Stdin), name, Live}, nil
	case strings.Contains(name, "://"):
		p, at, err := parseURL(name)
		if err != nil {
			return nil, err
		}
		if !at.IsPath && strings.HasSuffix(at.Address, ":0") { // only Emit can leave its port to the system
			return nil, p.badPort(name)
		}
		return &Opened{p.dial(at), name, Live}, nil
	}
	opened, err := openFile(ctx, name)
	if err != nil {
		return nil, about(name, err)
	}
	return &Opened{opened, name, File}, nil
}

// about puts a file's name before an error.
func about(name string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err // without the system call, or the name a second time
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Emit serves an emission at a live URL until ctx ends.
func Emit(ctx context.Context, name string, emission *source.Emission) error {
	if name == Standard {
		if isTerminal(os.Stdout) {
			return source.Mismatch("standard output is not a pipe or a file; pipe the samples into a program")
		}
		return stream.Write(ctx, os.Stdout, emission)
	}
	p, at, err := parseURL(name)
	if err != nil {
		return err
	}
	return p.serve(ctx, at, emission)
}

// isTerminal is also true of other devices, such as the null one.
func isTerminal(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode()&fs.ModeCharDevice != 0
}

// Help returns each way to name a source, and what it is.
func Help() [][2]string {
	rows := [][2]string{
		{"(none)", "the synthetic generator"},
		{"FILE.sigmf-meta", "a SigMF recording, collection or archive"},
		{"FILE.iqf, FOLDER", "frames recorded by a KrakenSDR's DAQ"},
		{"adc_data.bin, FILE.pcap", "a TI DCA1000's samples or packets, with --ti-config"},
	}
	for _, f := range formats() {
		rows = append(rows, [2]string{f.form, f.summary})
	}
	rows = append(rows, [2]string{"FILE FILE...", "one file for each channel"})
	for _, p := range protocols {
		rows = append(rows, [2]string{p.form, p.summary})
	}
	return append(rows, [2]string{Standard, "raw interleaved samples on standard input"})
}
