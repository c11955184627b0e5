package npy

import (
	"archive/zip"
	"bytes"
	"io"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/source"
	"beamtop/source/internal/filetest"
)

func archiveOf(method uint16, members map[string][]byte) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for name, content := range members {
		testkit.Must(testkit.Must(w.CreateHeader(&zip.FileHeader{Name: name, Method: method})).Write(content))
	}
	testkit.Must(0, w.Close())
	return out.Bytes()
}

// readArchive returns the values in the dwells of an archive, and what is said of it.
func readArchive(tb testing.TB, content []byte, variable string) (count int, said string) {
	file, err := listArchive(io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))))
	if err != nil {
		return 0, err.Error()
	}
	s := file.Source(nil)
	defer func() { _ = s.Close() }()
	dwells, err := filetest.Dwells(tb, s, &source.Options{Variable: variable})
	if err != nil {
		return 0, err.Error()
	}
	for _, d := range dwells {
		count += len(d.Data)
	}
	return count, s.Status().Detail
}

func TestArchives(t *testing.T) {
	x := withShape("(40, 2)", 80)
	for _, c := range []struct {
		members  map[string][]byte
		variable string
		count    int
		says     string
	}{
		{map[string][]byte{"x.npy": x, "fs.npy": withShape("()", 1), "notes.txt": nil}, "", 80, "reading the variable x"},
		{map[string][]byte{"clean.npy": x, "noisy.npy": x}, "", 0, "choose one with --variable"},
		{map[string][]byte{"clean.npy": x, "noisy.npy": withShape("(50, 2)", 100)}, "noisy", 100, ""},
		{map[string][]byte{"arr_0.npy": x, "arr_1.npy": x}, "", 160, "one after another"},
		{map[string][]byte{"x.npy": withShape("(4000000000, 2)", 80)}, "", 0, "x.npy: "},
	} {
		for _, method := range []uint16{zip.Store, zip.Deflate} {
			if count, said := readArchive(t, archiveOf(method, c.members), c.variable); count != c.count || !strings.Contains(said, c.says) {
				t.Errorf("got %d values and %q; want %d and %q", count, said, c.count, c.says)
			}
		}
	}
}

func FuzzArchive(f *testing.F) {
	for _, method := range []uint16{zip.Store, zip.Deflate} {
		f.Add(archiveOf(method, map[string][]byte{"a.npy": withShape("(3, 2)", 6), "b.npy": withShape("(3,)", 3)}), "a")
	}
	f.Fuzz(func(t *testing.T, content []byte, variable string) {
		const maxDeflateRatio = 1032
		if count, said := readArchive(t, content, variable); count > maxDeflateRatio*len(content) || strings.Contains(said, "while it was being read") {
			t.Errorf("%d bytes give %d values, and %q", len(content), count, said)
		}
	})
}
