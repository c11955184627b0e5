package catalog

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"regexp"

	"beamtop/source"
	"beamtop/source/kraken"
	"beamtop/source/mat"
	"beamtop/source/npy"
	"beamtop/source/raw"
	"beamtop/source/sigmf"
	"beamtop/source/wav"
)

// leadBytes is how much of a file its format is told from.
const leadBytes = 512

type format struct {
	form, summary string
	detect        func(path string, lead []byte) bool
	open          func(path string) (source.Source, error)
}

// formats are tried in order. SigMF is first because its samples could start with any bytes.
var formats = []format{
	{"FILE.sigmf-meta", "a SigMF recording, collection or archive", sigmf.Detect, sigmf.Open},
	{"FILE.npy", "a NumPy array of snapshots, or a cube", byContent(npy.Detect), byFile(npy.Open)},
	{"FILE.wav", "a WAV file whose channels are I/Q pairs, or real with --real", byContent(wav.Detect), byFile(wav.Open)},
	{"FILE.iqf, FOLDER", "frames recorded by a KrakenSDR's DAQ", byContent(kraken.DetectIQF), kraken.OpenIQF},
	{"FILE.mat", "a MATLAB array, saved as any version before 7.3", byContent(mat.Detect), byFile(mat.Open)},
	{"FILE", "raw interleaved samples, with --datatype and --elements", byContent(couldBeSamples), byFile(raw.Open)},
}

// foreign holds the files that would otherwise be misread as raw samples.
var foreign = []struct{ magic, refusal string }{
	{"PK\x03\x04", "it is a zip archive, such as a .npz; unzip it and open the array inside"},
	{"\x1f\x8b\x08", "it is compressed with gzip; decompress it first"},
	{"\xfd7zXZ\x00", "it is compressed with xz; decompress it first"},
	{"\x28\xb5\x2f\xfd", "it is compressed with zstd; decompress it first"},
	{"\x89HDF\r\n", "it is an HDF5 file; save the samples as .npy, or from MATLAB or Octave with -v7"},
	{"fLaC", "it is a FLAC file; decode it to WAV first"},
	{"riff\x2e\x91", "it is a Wave64 file; convert it to RF64"},
}

// lines matches text with a byte-order mark, or with a line's end in it.
var lines = regexp.MustCompile(`^(\x{FEFF}[\t\r\n -~]*|[\t\r -~]+\n[\t\r\n -~]*)$`)

func refusal(lead []byte) error {
	for _, f := range foreign {
		if bytes.HasPrefix(lead, []byte(f.magic)) {
			return errors.New(f.refusal)
		}
	}
	if lines.Match(lead) {
		return errors.New("the format is not recognised: it is text, not samples; beamtop --help lists the sources")
	}
	return nil
}

func couldBeSamples(lead []byte) bool { return len(lead) > 0 && refusal(lead) == nil }

func byContent(detect func(lead []byte) bool) func(string, []byte) bool {
	return func(_ string, lead []byte) bool { return detect(lead) }
}

func byFile(open func(*os.File) (source.Source, error)) func(string) (source.Source, error) {
	return func(path string) (source.Source, error) {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		opened, err := open(file)
		if err != nil {
			_ = file.Close()
		}
		return opened, err
	}
}

// openFile picks the format from the file's first bytes, whatever its name.
func openFile(path string) (source.Source, error) {
	var lead []byte
	unread := errors.New("no such file; beamtop --help lists the commands and sources")
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist): // it may be the base name of a SigMF recording
	case err != nil:
		return nil, err
	case info.IsDir():
		return kraken.OpenIQF(path)
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a regular file; to read a pipe, send it to standard input and name the source -")
	default:
		if lead, err = readLead(path); err != nil {
			return nil, err
		}
		unread = refusal(lead)
		if unread == nil {
			unread = errors.New("the file is empty")
		}
	}
	for _, f := range formats {
		if f.detect(path, lead) {
			return f.open(path)
		}
	}
	return nil, unread
}

func readLead(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return io.ReadAll(io.LimitReader(file, leadBytes))
}
