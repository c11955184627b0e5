package npy

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/source"
	"beamtop/source/internal/cube"
)

func open(t *testing.T, path string) source.Source {
	t.Helper()
	s := testkit.Must(Open(testkit.Must(os.Open(path))))
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func samples(tb testing.TB) []string {
	tb.Helper()
	paths := testkit.Must(filepath.Glob("testdata/*.npy"))
	if len(paths) == 0 {
		tb.Fatal("no samples")
	}
	return slices.DeleteFunc(paths, func(path string) bool { return filepath.Base(path) == "example.npy" }) // the Examples' own
}

func parseBytes(raw []byte) (cube.Array, error) { return parse(bytes.NewReader(raw), int64(len(raw))) }

// withShape returns a complex64 file whose header gives a shape, with room for count values.
func withShape(shape string, count int) []byte {
	return append(testkit.NPYHeader("{'descr': '<c8', 'fortran_order': False, 'shape': "+shape+", }"), make([]byte, 8*count)...)
}

func TestEveryWayOfSavingGivesTheSameSnapshots(t *testing.T) {
	for _, path := range samples(t) {
		kind := filepath.Base(path)[0]
		var want []complex128
		for i := range 15 { // as in testdata/make.py
			snapshot, channel := float64(i/3), float64(i%3)
			z := complex(10*snapshot+channel, 0)
			if kind != 'u' {
				z -= 20
			}
			if kind == 'c' {
				z += complex(0, snapshot-channel/4)
			}
			want = append(want, z)
		}
		s, options := open(t, path), new(source.Options)
		if dwell := testkit.Must(s.Next(t.Context(), options)); dwell.N != 3 || !slices.Equal(dwell.Data, want) {
			t.Errorf("%s holds %v, want %v", path, dwell.Snapshots, want)
		}
		if _, err := s.Next(t.Context(), options); !errors.Is(err, io.EOF) {
			t.Errorf("%s ends with %v", path, err)
		}
		if detail := s.Status().Detail; strings.Contains(detail, "real") == (kind == 'c') {
			t.Errorf("%s has the note %q", path, detail)
		}
	}
}

func TestFilesFromOtherWriters(t *testing.T) {
	dir := testkit.Shared(t, "data/format-npy")
	rows := []source.Axis{source.Snapshot, source.Channel}
	counting := make([]complex128, 24)
	for i := range counting {
		counting[i] = complex(float64(i), 0)
	}
	for name, c := range map[string]struct {
		axes []source.Axis
		want []complex128
	}{
		"float32_2x3_corder": {rows, counting[:6]}, "float32_2x3_forder": {rows, []complex128{0, 2, 4, 1, 3, 5}},
		"float64_2x3_corder": {rows, counting[:6]}, "float64_2x3_forder": {rows, []complex128{0, 2, 4, 1, 3, 5}},
		"float64_2x3x4_corder": {[]source.Axis{source.Pulse, source.Cell, source.Channel}, counting},
	} {
		dwell := testkit.Must(open(t, filepath.Join(dir, "data_"+name+".npy")).Next(t.Context(), &source.Options{Axes: c.axes}))
		if !slices.Equal(dwell.Data, c.want) {
			t.Errorf("%s holds %v, want %v", name, dwell.Data, c.want)
		}
	}
	_, err := open(t, filepath.Join(dir, "nans_inf.npy")).Next(t.Context(), new(source.Options))
	testkit.WantError(t, err, "one channel")
}

func TestHeadersAsOtherProgramsWriteThem(t *testing.T) {
	for _, header := range []string{
		`{'descr': '<c8', 'fortran_order': False, 'shape': (3L, 2L), }`,
		`{"shape":(3,2,),"fortran_order":False,"descr":"<c8"}`,
		`{ 'descr' : '=c8', 'fortran_order' : False, 'shape' : ( 3 , 2 ) }`,
	} {
		if array, err := parseBytes(append(testkit.NPYHeader(header), make([]byte, 48)...)); err != nil || !slices.Equal(array.Shape, []int{3, 2}) {
			t.Errorf("%s gives shape %v, %v", header, array.Shape, err)
		}
	}
}

func TestEveryTruncationIsNamed(t *testing.T) {
	for _, path := range samples(t)[:4] {
		raw := testkit.Must(os.ReadFile(path))
		for size := range raw {
			_, err := parseBytes(raw[:size])
			testkit.WantError(t, err, "truncated")
		}
	}
}

func TestLyingHeadersAreRefused(t *testing.T) {
	good := withShape("(3, 2)", 6)
	edited := func(from, to string) []byte { return bytes.Replace(good, []byte(from), []byte(to), 1) }
	longer := func(by int) []byte {
		raw := withShape("(3, 2)", 8)
		raw[8] += byte(by)
		return raw
	}
	for _, c := range []struct {
		raw  []byte
		want string
	}{
		{withShape("(2000000000, 2000000000, 4)", 6), "truncated"},
		{withShape("(99999999999999999999, 2)", 6), "damaged"},
		{withShape("(-3, 2)", 6), "damaged"},
		{withShape("(3 2)", 6), "damaged"},
		{longer(-4), "damaged"},
		{longer(4), "damaged"},
		{edited("False", "Maybe"), "damaged"},
		{edited("NUMPY\x01", "NUMPY\x02"), "bytes long"},
		{edited("NUMPY\x01", "NUMPY\x04"), "version 4"},
		{edited("NUMPY", "LUMPY"), "not a .npy"},
		{edited("<c8", "<U8"), `"<U8"`},
		{edited("<c8", "<f2"), "astype"},
		{edited("'<c8'", "[('i'"), "named fields"},
		{slices.Concat(good, good), "several arrays"},
	} {
		_, err := parseBytes(c.raw)
		testkit.WantError(t, err, c.want)
	}
}

func TestSamplesThatTheHeaderOmitsAreMentioned(t *testing.T) {
	s := open(t, testkit.WriteFile(t, "grown.npy", withShape("(3, 2)", 10)))
	testkit.Must(s.Next(t.Context(), new(source.Options)))
	if detail := s.Status().Detail; !strings.Contains(detail, "32 bytes left out") {
		t.Errorf("the note is %q", detail)
	}
}

func FuzzRead(f *testing.F) {
	for _, path := range samples(f) {
		f.Add(testkit.Must(os.ReadFile(path)))
	}
	f.Add(withShape("(2, 2, 3)", 12))
	f.Add(withShape("(0, 5)", 0))
	f.Fuzz(func(t *testing.T, raw []byte) {
		array, err := parseBytes(raw)
		if err != nil {
			return
		}
		claimed := 1.0
		for _, length := range array.Shape {
			claimed *= float64(length)
		}
		if math.IsNaN(claimed) || claimed > float64(len(raw)) {
			t.Fatalf("%d bytes pass for the shape %v", len(raw), array.Shape)
		}
		for _, axes := range [][]source.Axis{nil, {source.Cell, source.Pulse, source.Channel}} {
			_, err := cube.New(array).Next(t.Context(), &source.Options{Axes: axes})
			if err != nil && strings.Contains(err.Error(), "truncated") {
				t.Fatalf("read past the end of shape %v", array.Shape)
			}
		}
	})
}
