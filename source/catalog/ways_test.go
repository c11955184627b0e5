package catalog_test

import (
	"encoding/json"
	"errors"
	"io"
	"math/cmplx"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/source/catalog"
)

type way struct {
	Files    []string
	Settings presets.Values
}

// samples returns every value of a source over the first, since some formats scale their integers.
func (w way) samples(t *testing.T) (values []complex128, err error) {
	opened, err := catalog.OpenAll(t.Context(), w.Files, nil)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	stream := testkit.Must(presets.NewStream(opened, presets.Stack{}.Push(presets.Origin{}, w.Settings.Merge(presets.Values{"dwell.snapshots": "128"}))))
	for {
		d, err := stream.Next(t.Context())
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		values = append(values, d.Data...)
	}
	for i := range slices.Backward(values) {
		values[i] /= values[0]
	}
	return values, nil
}

func TestOneRecordingSavedInEveryWayGivesTheSameSamples(t *testing.T) {
	testkit.Slow(t)
	dir := t.TempDir()
	script := exec.Command(testkit.Python(t, "scipy, h5py"), "testdata/ways.py", dir)
	script.Stderr = os.Stderr
	lines := string(testkit.Must(script.Output()))
	t.Chdir(dir)
	var ways []way
	for line := range strings.Lines(lines) {
		var w way
		testkit.Must(0, json.Unmarshal([]byte(line), &w))
		ways = append(ways, w)
	}
	encoder := testkit.Must(zstd.NewWriter(nil))
	for _, name := range []string{"plain.npy", "chunks.h5", "plain.csv"} {
		testkit.Must(0, os.WriteFile(name+".zst", encoder.EncodeAll(testkit.Must(os.ReadFile(name)), nil), 0o600))
		ways = append(ways, way{Files: []string{name + ".zst"}})
	}
	want := testkit.Must(ways[0].samples(t))
	if len(want) != 512*4 || len(ways) < 100 {
		t.Fatalf("there are %d ways, and the first has %d values", len(ways), len(want))
	}
	for _, w := range ways[1:] {
		got, err := w.samples(t)
		if !slices.EqualFunc(got, want, func(a, b complex128) bool { return cmplx.Abs(a-b) < 1e-12 }) {
			t.Errorf("%v gives %d other values: %v", w, len(got), err)
		}
	}
}
