package catalog

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/dca1000"
	"beamtop/source/internal/hdf5"
	"beamtop/source/internal/jsonfile"
	"beamtop/source/internal/spool"
	"beamtop/source/internal/table"
	"beamtop/source/kraken"
	"beamtop/source/mat"
	"beamtop/source/npy"
	"beamtop/source/raw"
	"beamtop/source/sigmf"
	"beamtop/source/wav"
)

// leadBytes is how much of a file its format is told from.
const leadBytes = 4096

const rawForm = "FILE"

// content is an open file, which may be one that was unpacked.
type content struct {
	file  *os.File
	bytes *io.SectionReader
	lead  []byte
	// depth counts the archives and the compression that it came out of.
	depth int
}

func contentOf(file *os.File, depth int) (content, error) {
	info, err := file.Stat()
	if err != nil {
		return content{}, err
	}
	return content{file, io.NewSectionReader(file, 0, info.Size()), spool.Lead(file, leadBytes), depth}, nil
}

// format is a kind of file that holds arrays. On success the source that it opens owns the file.
type format struct {
	form, summary string
	detect        func(content) bool
	open          func(content) (source.Source, error)
}

// formats returns the kinds of file in the order that they are tried. SigMF and a KrakenSDR's frames, which may span files, come before them.
func formats() []format {
	return []format{
		{"FILE.npy, FILE.npz", "a NumPy array, or an archive of them", isNumPy, byFile(npy.Open)},
		{"FILE.wav", "a WAV file whose channels are I/Q pairs, or real with --real", byLead(wav.Detect), byFile(wav.Open)},
		{"FILE.mat", "a MATLAB file of any version", byLead(mat.Detect), byFile(mat.Open)},
		{"FILE.zip", "a zip archive of any of these files", byLead(spool.IsZip), openZip},
		{"FILE.gz, .xz, .zst", "any of these files, compressed", func(c content) bool { return spool.CodecOf(c.lead) != nil }, openCompressed},
		{"FILE.h5", "an HDF5 file", func(c content) bool { return hdf5.Detect(c.bytes) }, openHDF5},
		{"FILE.json", "an array of numbers in JSON", byText(jsonfile.Detect), openJSON},
		{"FILE.csv", "numbers in columns, such as CSV or TSV", byText(func(string) bool { return true }), openTable},
		{rawForm, "raw interleaved samples, with --datatype and --elements", func(content) bool { return true }, byFile(raw.Open)},
	}
}

func formatOf(c content) format {
	all := formats()
	return all[slices.IndexFunc(all, func(f format) bool { return f.detect(c) })]
}

func byLead(detect func(lead []byte) bool) func(content) bool {
	return func(c content) bool { return detect(c.lead) }
}

func byText(detect func(lead string) bool) func(content) bool {
	return func(c content) bool {
		lead, isText := table.Text(c.lead)
		return isText && detect(lead)
	}
}

func byFile(open func(*os.File) (source.Source, error)) func(content) (source.Source, error) {
	return func(c content) (source.Source, error) { return open(c.file) }
}

func isNumPy(c content) bool {
	if !spool.IsZip(c.lead) {
		return npy.Detect(c.lead)
	}
	members, _ := spool.Members(c.bytes) // the row for zip reports a fault
	return slices.ContainsFunc(members, hasEnding(".npy"))
}

func openHDF5(c content) (source.Source, error) {
	file, err := hdf5.Read(c.bytes)
	if err != nil {
		return nil, err
	}
	return file.Source(c.file), nil
}

func openJSON(c content) (source.Source, error)  { return jsonfile.Read(c.bytes).Source(c.file), nil }
func openTable(c content) (source.Source, error) { return table.Open(c.bytes, c.file), nil }

// openArrays picks the format from the file's first bytes, whatever its name. It closes the file if it fails.
func openArrays(file *os.File, depth int) (*cube.Source, error) {
	c, err := contentOf(file, depth)
	if err == nil {
		err = refusal(c)
	}
	var opened source.Source
	if err == nil {
		opened, err = formatOf(c).open(c)
	}
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	return opened.(*cube.Source), nil
}

// kind is what a path leads to.
type kind int

const (
	ofArrays kind = iota
	ofSigMF
	ofKraken
	// ofPackets is a DCA1000's datagrams, and ofWords samples that have no header, which may be a DCA1000's too.
	ofPackets
	ofWords
)

func kindOf(path string) (kind, error) {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist) && sigmf.Detect(path, nil): // the base name of a recording
		return ofSigMF, nil
	case errors.Is(err, fs.ErrNotExist):
		return 0, errors.New("no such file; beamtop --help lists the commands and sources")
	case err != nil:
		return 0, err
	case info.IsDir():
		return ofKraken, nil
	case !info.Mode().IsRegular():
		return 0, errors.New("it is not a regular file; to read a pipe, send it to standard input and name the source -")
	}
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }()
	c, err := contentOf(file, 0)
	switch {
	case err != nil:
		return 0, err
	case sigmf.Detect(path, c.lead), packsSigMF(c): // first, because its samples could start with any bytes
		return ofSigMF, nil
	case kraken.DetectIQF(c.lead):
		return ofKraken, nil
	}
	if codec := spool.CodecOf(c.lead); codec != nil {
		if packed, err := codec.Packed(c.bytes); err == nil {
			c.lead = packed.Lead(leadBytes)
			c.bytes = io.NewSectionReader(bytes.NewReader(c.lead), 0, int64(len(c.lead)))
		}
	}
	switch {
	case dca1000.Detect(c.lead):
		return ofPackets, nil
	case formatOf(c).form == rawForm:
		return ofWords, nil
	}
	return ofArrays, nil
}

func openFile(ctx context.Context, path string) (source.Source, error) {
	k, err := kindOf(path)
	switch {
	case err != nil:
		return nil, err
	case k == ofPackets:
		return openBoard(ctx, path)
	case k == ofSigMF:
		return sigmf.OpenAll(ctx, path)
	case k == ofKraken:
		return kraken.OpenIQF(path)
	}
	s, err := openPath(path)
	switch {
	case err != nil:
		return nil, err
	case k == ofWords:
		return &plainOrBoard{Source: s, paths: []string{path}}, nil
	}
	return s, nil
}

func openPath(path string) (*cube.Source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	return openArrays(file, 0)
}
