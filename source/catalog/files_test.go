package catalog

import (
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/source"
	"beamtop/source/internal/filetest"
)

func TestOtherFilesAreNeverTakenForSamples(t *testing.T) {
	for content, want := range map[string]string{
		"\x1f\x8b\x08\x00": "does not decompress", "\x89HDF\r\n\x1a\n": "HDF5", "fLaC\x00": "FLAC", "\uFEFFi,q": "it is text", "some\r\nwords": "it is text",
		"\xd4\xc3\xb2\xa1\x02\x00\x04\x00": "pcap", "\x0a\x0d\x0d\x0a\x1c\x00": "pcap", "# Created by Octave 7.3.0\n1 2\n3 4\n": "'-v7'",
		`{"name": "x", "gain": 8}`: "no array of samples", `[[1,2],[3,4],[5,6]]`: "as text", "1,2\n3,4\n5,7": "as text",
		"version https://git-lfs.github.com/spec/v1\nsize 12\n": "git lfs pull",
		"MATLAB 5.0 MAT-file, Plat":                             "truncated", "RIFF\x00\x00\x00\x00WAVE": "truncated", "\x5a\xb9\xf7\x2b": "truncated",
	} {
		opened, err := Open(testkit.WriteFile(t, "x.cf32", []byte(content)))
		if err == nil {
			_, err = opened.Next(t.Context(), &source.Options{Datatype: "ru8", ChannelCount: 2})
			_ = opened.Close()
		}
		testkit.WantError(t, err, want)
	}
}

func TestRawSamplesNeedDescribing(t *testing.T) {
	opened := testkit.Must(Open(testkit.WriteFile(t, "x.wav", []byte{128, 0, 192, 64, 255, 128, 128, 128, 9})))
	defer func() { _ = opened.Close() }()
	for want, options := range map[string]source.Options{
		"not recognised; if it is raw samples, give --datatype and --elements": {}, "give --elements": {Datatype: "cu8"},
		"no byte order": {Datatype: "ci16", ChannelCount: 2}, "holds no samples": {Datatype: "cf32_le", ChannelCount: 2},
		"one channel": {Datatype: "cu8", ChannelCount: 1}, "past the limit": {Datatype: "cu8", ChannelCount: 5000},
	} {
		_, err := opened.Next(t.Context(), &options)
		testkit.WantError(t, err, want)
	}
	// Each description starts the file again, and a square file needs no axes.
	for _, c := range []struct {
		datatype string
		want     []complex128
	}{
		{"cu8", []complex128{-1i, 0.5 - 0.5i, 127.0 / 128, 0}},
		{"ru8", []complex128{0, -1, 0.5, -0.5, 127.0 / 128, 0, 0, 0}},
	} {
		dwells := testkit.Must(filetest.Dwells(t, opened, &source.Options{Datatype: c.datatype, ChannelCount: 2}))
		if !slices.Equal(dwells[0].Data, c.want) || dwells[0].FullScale != 127.0/128 || !strings.Contains(opened.Status().Detail, "1 byte left out") {
			t.Errorf("as %s it is %+v, with %+v", c.datatype, dwells, opened.Status())
		}
	}
}

func FuzzOpenFile(f *testing.F) {
	f.Add([]byte{128, 0, 192, 64, 255, 128, 128, 128, 9}, "cu8", 2)
	f.Add(filetest.Little.WAV(1, 4, 16, make([]int16, 8)), "", 0)
	f.Fuzz(func(t *testing.T, content []byte, datatype string, channels int) {
		opened, err := Open(testkit.WriteFile(t, "x", content))
		if err != nil {
			return
		}
		defer func() { _ = opened.Close() }()
		dwells, err := filetest.Dwells(t, opened, &source.Options{Datatype: datatype, ChannelCount: channels})
		if err == nil && (len(dwells) == 0 || len(dwells) != opened.Status().Length) {
			t.Errorf("there are %d dwells, and the status is %+v", len(dwells), opened.Status())
		}
	})
}
