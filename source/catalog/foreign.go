package catalog

import (
	"errors"
	"regexp"
	"strings"

	"beamtop/source/internal/dca1000"
	"beamtop/source/kraken"
)

const (
	octaveRefusal = "it is in Octave's own format, not MATLAB's; save it again with save('-v7', 'new.mat', 'NAME')"
	sheetRefusal  = "it is a spreadsheet or another office document; save the sheet as CSV"
	unpackRefusal = " archive; unpack it and open the file inside"
	decodeRefusal = " file; decode it to WAV first"
	exportRefusal = "; save the samples as .npy, .mat or CSV"
)

// foreign holds the files that would otherwise be misread as raw samples or as a table.
var foreign = []struct{ magic, refusal string }{
	{"# Created by Octave", octaveRefusal}, {"# name: ", octaveRefusal}, {"Octave-1-", octaveRefusal},
	{"\xd0\xcf\x11\xe0\xa1\xb1", sheetRefusal},
	{"7z\xbc\xaf\x27\x1c", "it is a 7z" + unpackRefusal}, {"Rar!\x1a\x07", "it is a RAR" + unpackRefusal}, {"\x04\x22\x4d\x18", "it is an LZ4" + unpackRefusal},
	{"fLaC", "it is a FLAC" + decodeRefusal}, {"OggS", "it is an Ogg" + decodeRefusal}, {"ID3\x03\x00", "it is an MP3" + decodeRefusal},
	{"ID3\x04\x00", "it is an MP3" + decodeRefusal},
	{"riff\x2e\x91", "it is a Wave64 file; convert it to RF64"},
	{"TDSm", "it is a TDMS file" + exportRefusal}, {"PAR1", "it is a Parquet file" + exportRefusal}, {"SQLite format 3", "it is a database" + exportRefusal},
	{"CDF\x01", "it is a classic NetCDF file" + exportRefusal}, {"CDF\x02", "it is a classic NetCDF file" + exportRefusal},
	{"#ROSBAG", "it is a ROS bag" + exportRefusal}, {"<?xml", "it is XML" + exportRefusal},
	{"\x89PNG\r\n", "it is a picture, not samples"}, {"%PDF-", "it is a PDF document, not samples"}, {"\x7fELF\x02\x01", "it is a program, not samples"},
}

var webPage = regexp.MustCompile(`(?i)^\s*<(!doctype html|html)`)

// refusal names a file that is known not to be samples that can be read, or else is nil.
func refusal(c content) error {
	const maxDepth = 3
	lead := string(c.lead)
	for _, f := range foreign {
		if strings.HasPrefix(lead, f.magic) {
			return errors.New(f.refusal)
		}
	}
	switch {
	case lead == "":
		return errors.New("the file is empty")
	case c.depth > maxDepth:
		return errors.New("it is packed within itself too many times; unpack it first")
	case strings.HasPrefix(lead, "version https://git-lfs"):
		return errors.New("it is a Git LFS pointer, not the file itself; fetch that with git lfs pull")
	case webPage.MatchString(lead):
		return errors.New("it is a web page, not samples; download the file itself")
	case kraken.DetectIQF(c.lead):
		return errors.New("it holds a KrakenSDR's frames, which are read only from a plain file or folder, given alone; unpack it, or name its folder")
	case dca1000.Detect(c.lead):
		return errors.New("it holds network packets (pcap) or a DCA1000's datagrams, which are not read from an archive; unpack it first")
	case isTar(c.lead):
		return errors.New("it is a tar" + unpackRefusal)
	}
	return nil
}

func isTar(lead []byte) bool {
	const magicAt = 257
	return len(lead) > magicAt && strings.HasPrefix(string(lead[magicAt:]), "ustar")
}
