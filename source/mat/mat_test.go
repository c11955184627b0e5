package mat

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/source"
	"beamtop/source/internal/filetest"
	"beamtop/source/internal/named"
	"beamtop/source/internal/spool"
)

var little, big = filetest.Little, filetest.Big

// read returns the values of every dwell of a file, and its status.
func read(tb testing.TB, content []byte, options source.Options) (values []complex128, detail string, err error) {
	tb.Helper()
	c, err := list(io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))))
	if err != nil {
		return nil, "", err
	}
	s := c.Source(nil)
	dwells, err := filetest.Dwells(tb, s, &options)
	for _, dwell := range dwells {
		values = append(values, dwell.Data...)
	}
	return values, s.Status().Detail, errors.Join(err, s.Close())
}

func shared(t *testing.T, name string) []byte {
	content := testkit.Must(os.ReadFile(testkit.Shared(t, "data/"+name)))
	if !Detect(content[:128]) {
		t.Errorf("%s is not detected", name)
	}
	return content
}

// counting returns a variable whose values count up from first in storage order, with Q = −I if it is complex.
func counting(name string, isComplex bool, first int16, shape ...int32) []byte {
	size := int32(1)
	for _, n := range shape {
		size *= n
	}
	re, im := make([]int16, size), make([]float32, size)
	for i := range int16(size) {
		re[i], im[i] = first+i, -float32(first+i)
	}
	if isComplex {
		return little.Matrix(name, 6, shape, little.Element(3, re), little.Element(7, im))
	}
	return little.Matrix(name, 6, shape, little.Element(3, re))
}

func TestFilesFromMATLAB(t *testing.T) {
	for _, release := range []string{"4.2c_SOL2", "6.1_SOL2", "6.5.1_GLNX86", "7.4_GLNX86"} {
		content := shared(t, "format-mat/testcomplex_"+release+".mat")
		_, _, err := read(t, content, source.Options{})
		testkit.WantError(t, err, "one channel")
		got, _, err := read(t, content, source.Options{Variable: "testcomplex", Axes: []source.Axis{source.Snapshot, source.Channel}})
		for k := range 9 {
			if len(got) != 9 || cmplx.Abs(got[k]-cmplx.Rect(1, float64(k)*math.Pi/4)) > 1e-15 {
				t.Fatalf("%s holds %v, %v", release, got, err)
			}
		}
	}
	for _, release := range []string{"6.1_SOL2", "7.4_GLNX86"} {
		got, _, err := read(t, shared(t, "format-mat/test3dmatrix_"+release+".mat"),
			source.Options{Axes: []source.Axis{source.Channel, source.Cell, source.Pulse}})
		for i := range 24 {
			if len(got) != 24 || got[i] != complex(float64(i+1), 0) {
				t.Fatalf("%s holds %v, %v", release, got, err)
			}
		}
	}
	got, _, err := read(t, shared(t, "format-mat/testhdf5_7.4_GLNX86.mat"), source.Options{Axes: []source.Axis{source.Snapshot, source.Channel}})
	for k := range 9 {
		if len(got) != 9 || cmplx.Abs(got[k]-complex(float64(k)*math.Pi/4, 0)) > 1e-15 {
			t.Fatalf("the v7.3 file holds %v, %v", got, err)
		}
	}
}

func TestMountaintopFilesOpenAsTheyAre(t *testing.T) {
	got, detail, err := read(t, shared(t, "mountaintop-jammer/stap3001v1.mat"), source.Options{Snapshots: 128})
	singles := make([]complex64, len(got))
	for i, z := range got {
		singles[i] = complex64(z)
	}
	converted := testkit.Must(os.ReadFile(testkit.Shared(t, "data/mountaintop-jammer/jammer_snapshots.npy")))
	if len(got) != 12928*14 || !bytes.HasSuffix(converted, little.Pack(singles)) || !strings.Contains(detail, "cpi1, cpi2 one after another") {
		t.Errorf("%d values differ from those converted with SciPy: %q, %v", len(got), detail, err)
	}
	got, _, err = read(t, shared(t, "mountaintop-clutter/t38pre01v1_cpi_6.mat"), source.Options{Snapshots: 403})
	if len(got) != 6448*14 {
		t.Errorf("the clutter file gives %d values, %v", len(got), err)
	}
}

func TestTheSamplesArePicked(t *testing.T) {
	settings := slices.Concat(counting("fc", false, 0, 1, 1), counting("taper", true, 0, 1, 90), counting("time", false, 0, 2, 6),
		counting("cal", true, 0, 2, 2), counting("none", true, 0, 0, 0), little.Matrix("who", 4, []int32{9, 9}), little.Matrix("s", 2, []int32{1, 1}),
		little.Matrix("mask", 9|flagLogical, []int32{40, 2}), little.Element(14, ""))
	a, b, i, q := counting("a", true, 100, 40, 2), counting("b", true, 200, 2, 50), counting("I", false, 1, 40, 2), counting("Q", false, 2, 40, 2)
	for _, c := range []struct {
		arrays   [][]byte
		variable string
		first    complex128
		says     string
	}{
		{[][]byte{a, i}, "", 100 - 100i, "the variable a"},
		{[][]byte{q}, "", 2, "real, not I/Q"},
		{[][]byte{a, little.Compressed(b)}, "b", 200 - 200i, ""},
		{[][]byte{b, a}, "", 0, "a (40x2 complex), b (2x50 complex); choose one with --variable"},
		{[][]byte{q, i}, "", 1 + 2i, "taking I as I and Q as Q"},
		{[][]byte{q, i}, "Q,I", 2 + 1i, "taking Q as I and I as Q"},
		{[][]byte{a}, "A", 0, `no variable "A"; give --variable one of a (40x2 complex)`},
		{[][]byte{a}, "s", 0, "is a struct"},
	} {
		got, said, err := read(t, little.Level5(append(c.arrays, settings)...), source.Options{Variable: c.variable})
		if mismatch, ok := errors.AsType[*source.MismatchError](err); ok {
			got, said = []complex128{0}, mismatch.Error()
		}
		if len(got) == 0 || got[0] != c.first || !strings.Contains(said, c.says) {
			t.Errorf("got %v, %q, %v; want %v and %q", got, said, err, c.first, c.says)
		}
	}
}

// container returns a struct with some fields or, with none named, a cell array.
func container(name string, fields []string, values ...[]byte) []byte {
	if fields == nil {
		return little.Matrix(name, classCell, []int32{1, int32(len(values))}, slices.Concat(values...))
	}
	var names string
	for _, field := range fields {
		names += field + strings.Repeat("\x00", 32-len(field))
	}
	return little.Matrix(name, classStruct, []int32{1, int32(len(values) / len(fields))},
		slices.Concat(little.Element(5, int32(32)), little.Element(1, names), slices.Concat(values...)))
}

func nested() []byte {
	return container("s", []string{"fs", "runs"}, counting("", false, 0, 1, 1), container("", nil, little.Element(14, ""), counting("", true, 7, 300, 4)))
}

func TestSmallTablesAreNeverTakenForTheSamples(t *testing.T) {
	integers := func(name string, shape ...int32) []byte {
		return little.Matrix(name, 10, shape, little.Element(3, slices.Repeat([]int16{7}, int(shape[0]*shape[1]))))
	}
	pos, steer := counting("pos", false, 0, 3, 32), counting("steer", true, 0, 4, 181)
	for says, c := range map[string]struct {
		variables [][]byte
		first     complex128
	}{
		"the variable s.runs{2}":         {[][]byte{pos, nested(), steer}, 7 - 7i},
		"the variable s.runs{2}; taking": {[][]byte{steer, little.Compressed(nested())}, 7 - 7i},
		"the variable adc":               {[][]byte{steer, integers("adc", 300, 4)}, 7},
		"the variable raw":               {[][]byte{counting("a", true, 0, 4, 30), integers("raw", 300, 4)}, 7},
		"r(1).x, r(2).x one after":       {[][]byte{pos, container("r", []string{"x"}, counting("", true, 1, 40, 2), counting("", true, 2, 40, 2))}, 1 - 1i},
		"raw (300x4 real), a (4x90 comp": {[][]byte{counting("a", true, 0, 4, 90), integers("raw", 300, 4)}, 0},
		"tbl (an object) cannot be read": {[][]byte{pos, little.Matrix("tbl", 3, []int32{1, 1})}, 0},
	} {
		got, said, err := read(t, little.Level5(c.variables...), source.Options{})
		if err != nil {
			got, said = []complex128{0}, err.Error()
		}
		if got[0] != c.first || !strings.Contains(said, says) {
			t.Errorf("got %v and %q; want %v and %q", got[0], said, c.first, says)
		}
	}
}

func TestArraysInTurnAreEachArrayAlone(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		axes, options := []source.Axis{source.Pulse, source.Channel, source.Cell}, source.Options{Pulses: 1}
		var shape []int32
		for _, i := range rng.Perm(3) {
			options.Axes, shape = append(options.Axes, axes[i]), append(shape, 2+rng.Int32N(4))
		}
		content := little.Level5(counting("p10", true, 2000, shape...), counting("p2", true, 1000, shape...), counting("p1", true, 0, shape...))
		got, _, err := read(t, content, options)
		var want []complex128
		for _, options.Variable = range []string{"p1", "p2", "p10"} {
			alone, _, _ := read(t, content, options)
			want = append(want, alone...)
		}
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("shape %v, axes %v: %v", shape, options.Axes, err)
		}
	}
	_, _, err := read(t, little.Level5(counting("a", true, 0, 4, 4), counting("b", true, 0, 4, 4)), source.Options{})
	testkit.WantError(t, err, "--axes")
}

func samples() [][]byte {
	x := counting("x", true, 0, 3, 2)
	return [][]byte{
		big.Level4("x", 3, 2, make([]float64, 6), make([]float64, 6)), little.Level4("x", 2, 3, make([]float64, 6)),
		little.Level5(x), little.Level5(little.Compressed(x)), big.Level5(big.Matrix("x", 7, []int32{3, 2}, big.Element(2, "abcdef"))),
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, content := range samples() {
		for size := range len(content) + 1 {
			if _, _, err := read(t, content[:size], source.Options{}); (err == nil) != (size == len(content)) {
				t.Fatalf("%d of %d bytes give %v", size, len(content), err)
			}
		}
	}
}

func TestLiesAndBombsAreRefused(t *testing.T) {
	testkit.Slow(t)
	x, zeros := counting("x", true, 0, 300, 2), make([]byte, spool.MaxInMemory+4)
	wrongSum := little.Compressed(x)
	wrongSum[len(wrongSum)-1]++
	for _, c := range []struct {
		content []byte
		want    string
	}{
		{little.Level4("x", math.MaxInt32, math.MaxInt32, []float64{1}), "truncated"},
		{little.Level5(little.Matrix("x", 6, []int32{1 << 30, 1 << 10}, little.Element(9, 1.0))), "shape promises"},
		{little.Level5(little.Matrix("x", 6, []int32{-1, 2}, little.Element(9, 1.0))), "name or shape"},
		{little.Level5(little.Compressed(little.Matrix("x", 6, []int32{int32(len(zeros) / 4), 4}, little.Element(2, zeros)))), "would decompress"},
		{little.Level5(little.Compressed(slices.Concat(x, zeros[:1<<20]))), "does not decompress"},
		{little.Level5(wrongSum), "does not decompress"},
		{little.Level5(bytes.Repeat(little.Element(14, ""), named.MaxVariables+1)), "more than"},
	} {
		_, _, err := read(t, c.content, source.Options{})
		testkit.WantError(t, err, c.want)
	}
}

func TestLargeVariablesGoThroughATemporaryFile(t *testing.T) {
	testkit.Slow(t)
	const rows = spool.MaxInMemory/4 + 1
	stored := make([]byte, 2*rows)
	testkit.Must(rand.NewChaCha8([32]byte{}).Read(stored))
	stored[len(stored)-1] = 77
	variable := func(name string) []byte {
		return little.Compressed(little.Matrix(name, 6, []int32{2, rows}, little.Element(2, stored)))
	}
	first := variable("x1")
	stored[len(stored)-1] = 78
	file := testkit.Must(os.Open(testkit.WriteFile(t, "x.mat", little.Level5(first, variable("x2")))))
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	s, options := testkit.Must(Open(file)), &source.Options{Snapshots: 1}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Next(cancelled, options); !errors.Is(err, context.Canceled) {
		t.Errorf("once cancelled it gives %v", err)
	}
	for index, want := range map[int]complex128{rows - 1: 77, 2*rows - 1: 78} {
		testkit.Must(0, s.(source.Seeker).SeekDwell(index, options))
		if got := testkit.Must(s.Next(t.Context(), options)).Data; got[1] != want {
			t.Errorf("snapshot %d is %v", index, got)
		}
	}
	if err := s.Close(); err != nil || len(testkit.Must(filepath.Glob(filepath.Join(folder, "*")))) > 0 {
		t.Errorf("the temporary file is left: %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, content := range samples() {
		f.Add(content, "")
	}
	f.Add(little.Level5(counting("a", true, 0, 3, 2), counting("b", true, 0, 3, 2)), "b")
	f.Add(little.Level5(container("s", []string{"a"}, container("", nil, counting("", true, 0, 3, 2)))), "s.a{1}")
	f.Fuzz(func(t *testing.T, content []byte, variable string) {
		const maxDeflateRatio = 1032
		if values, _, err := read(t, content, source.Options{Variable: variable}); err == nil && (len(values) == 0 || len(values) > maxDeflateRatio*len(content)) {
			t.Errorf("%d bytes give %d values", len(content), len(values))
		}
	})
}
