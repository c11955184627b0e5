package hdf5

import (
	"bytes"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/named"
	"beamtop/source/internal/spool"
)

func variablesOf(tb testing.TB, content []byte, matlab bool) ([]named.Variable, error) {
	file, err := read(io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))), "", matlab)
	if err != nil {
		return nil, err
	}
	return file.List(tb.Context())
}

// wantValues checks the datasets of a file from testdata/make.py, read in runs of random lengths, and returns their count.
func wantValues(t *testing.T, file string) (count int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	for _, v := range testkit.Must(variablesOf(t, testkit.Must(os.ReadFile(file)), false)) {
		hasGap := strings.HasPrefix(v.Name, "gap")
		if !hasGap && path.Base(v.Name)[0] != 'x' {
			continue
		}
		var into spool.Spool
		values, note, err := v.Load(t.Context(), &into)
		if err != nil || v.Kind != "" || strings.Contains(note, "never written") != hasGap {
			t.Fatalf("%s: %s is %q, with the note %q: %v", file, v.Name, v.Kind, note, err)
		}
		got := make([]complex128, int(cube.Count(v.Shape)))
		for first := 0; first < len(got); {
			run := got[first:][:1+rng.IntN(len(got)-first)]
			testkit.Must(0, values.ReadValues(run, int64(first)))
			first += len(run)
		}
		for k, z := range got {
			want := complex(float64(k%101), 0)
			if hasGap && k >= len(got)/2 {
				want = 9
			} else if v.Format.Complex {
				want -= complex(0, float64(k%7))
			}
			if z != want {
				t.Fatalf("%s: %s of shape %v holds %v at %d, want %v", file, v.Name, v.Shape, z, k, want)
			}
		}
		count++
	}
	return count
}

var fixtures = []string{"testdata/earliest.h5", "testdata/latest.h5"}

func TestEveryLayoutGivesItsValues(t *testing.T) {
	for _, file := range fixtures {
		if count := wantValues(t, file); count != 9 {
			t.Errorf("%s has %d arrays, want 9", file, count)
		}
	}
}

func TestFilesFromH5py(t *testing.T) {
	testkit.Slow(t)
	dir := t.TempDir()
	if out, err := exec.Command(testkit.Python(t, "h5py"), "testdata/make.py", dir).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	for _, file := range fixtures {
		if count := wantValues(t, filepath.Join(dir, filepath.Base(file))); count != 3163 {
			t.Errorf("%s has %d arrays, want 3163", file, count)
		}
	}
	refused := testkit.Must(variablesOf(t, testkit.Must(os.ReadFile(filepath.Join(dir, "refused.h5"))), false))
	for _, v := range refused { // each is named by its refusal
		_, _, err := v.Load(t.Context(), new(spool.Spool))
		if err == nil || !strings.Contains(strings.TrimPrefix(err.Error(), v.Name), v.Name) {
			t.Errorf("%s gives %v", v.Name, err)
		}
	}
	if len(refused) != 7 {
		t.Errorf("%d datasets are listed, want 7", len(refused))
	}
}

// readAll reads the start and the end of every array, and returns the first error.
func readAll(tb testing.TB, content []byte, matlab bool) error {
	variables, err := variablesOf(tb, content, matlab)
	for _, v := range variables {
		count := int64(min(cube.Count(v.Shape), 1<<60))
		if v.Kind != "" || count == 0 {
			continue
		}
		var into spool.Spool
		values, _, failure := v.Load(tb.Context(), &into)
		run := make([]complex128, min(count, 256))
		for _, first := range []int64{0, count - int64(len(run))} {
			if failure == nil {
				failure = values.ReadValues(run, first)
			}
		}
		if _ = into.Close(); err == nil {
			err = failure
		}
	}
	return err
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, file := range fixtures {
		content := testkit.Must(os.ReadFile(file))
		for size := 0; size < len(content); size += 1 + size/50 {
			testkit.WantError(t, readAll(t, content[:size], false), "truncated")
		}
	}
}

func TestATreeThatLoopsIsRefused(t *testing.T) {
	content := testkit.Must(os.ReadFile(fixtures[0]))
	trees := 0
	for at := range len(content) - 4 {
		if string(content[at:at+4]) != "TREE" {
			continue
		}
		// The node becomes its own parent: every word after its head is its address.
		looped := slices.Clone(content)
		looped[at+5] = 1
		for word := 24; word < 72; word += 8 {
			binary.LittleEndian.PutUint64(looped[at+word:], uint64(at))
		}
		testkit.WantError(t, readAll(t, looped, false), "loops back")
		trees++
	}
	if trees < 5 {
		t.Errorf("the file has only %d trees", trees)
	}
}

func TestADamagedChunkIsRefused(t *testing.T) {
	content := testkit.Must(os.ReadFile(fixtures[1]))
	content[bytes.Index(content, []byte("\x78\x5e"))+6]++ // within the first that is compressed
	testkit.WantError(t, readAll(t, content, false), "does not decompress")
}

func TestChunksThatOutgrowMemoryAreDecompressedAtMostTwice(t *testing.T) {
	const chunks, size = maxHeldChunks + 100, 4
	content := make([]byte, chunks*size)
	testkit.Must(rand.NewChaCha8([32]byte{}).Read(content))
	file := &counted{ReaderAt: bytes.NewReader(content)}
	s := &chunkStore{
		file: io.NewSectionReader(file, 0, chunks*size), pipeline: &pipeline{filters: []int{filterShuffle}, valueBytes: 1, wholeSize: size},
		held: map[int][]byte{}, spilled: map[int]int64{}, met: make([]bool, chunks), spool: new(spool.Spool),
	}
	defer func() { _ = s.spool.Close() }()
	for i := range int64(chunks) {
		s.chunks = append(s.chunks, chunk{number: i, at: i * size, size: size})
	}
	for start := range int64(size) {
		for i := range int64(chunks) {
			if got := testkit.Must(s.read(i, start, 1)); got[0] != content[i*size+start] {
				t.Fatalf("byte %d of chunk %d is wrong", start, i)
			}
		}
	}
	if file.reads > 2*chunks {
		t.Errorf("%d chunks were read %d times", chunks, file.reads)
	}
}

type counted struct {
	io.ReaderAt
	reads int
}

func (c *counted) ReadAt(p []byte, at int64) (int, error) {
	c.reads++
	return c.ReaderAt.ReadAt(p, at)
}

func FuzzRead(f *testing.F) {
	for _, file := range fixtures {
		f.Add(testkit.Must(os.ReadFile(file)), false)
		f.Add(testkit.Must(os.ReadFile(file)), true)
	}
	f.Fuzz(func(t *testing.T, content []byte, matlab bool) {
		if err := readAll(t, content, matlab); err != nil && strings.Contains(err.Error(), "while it was being read") {
			t.Errorf("a read went past the end: %v", err)
		}
	})
}
