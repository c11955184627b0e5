package beam

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/radar"
)

const checkFiles = `
import json, numpy as np
from scipy.io import wavfile
for name, rate, k in ("b", 48000, np.arange(300)), ("b-2", 8000, np.arange(300, 350)):
    got, pairs = wavfile.read(name + ".wav")
    assert got == rate and pairs.dtype == "f4"
    for x in np.load(name + ".npy"), np.fromfile(name + ".cf32", "<c8"), np.fromfile(name + ".sigmf-data", "<c8"), pairs @ [1, 1j]:
        assert np.array_equal(x, k - 1j * k), name
    assert json.load(open(name + ".sigmf-meta"))["global"]["core:sample_rate"] == rate
`

// writeEvents writes 300 samples with a gap and a retune, and 50 at another rate.
func writeEvents(r *rig) {
	start := time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
	r.Write(Block{Samples: ramp(0, 60), Rate: 48e3, Centre: 1e8, Start: start})
	r.Write(Block{Samples: ramp(60, 40), Rate: 48e3, Centre: 1e8})
	r.Write(Block{Samples: ramp(100, 100), Rate: 48e3, Centre: 1e8, Gap: &radar.Gap{Missing: 7, Cause: "a test", Kind: radar.GapUpstream}})
	r.Write(Block{Samples: ramp(200, 100), Rate: 48e3, Centre: 2e8})
	r.Write(Block{Samples: ramp(300, 50), Rate: 8e3, Centre: 2e8})
}

func TestFilesOpenInNumPyWhileTheyAreWritten(t *testing.T) {
	testkit.Slow(t)
	python := testkit.Python(t, "numpy, scipy")
	t.Chdir(t.TempDir())
	r := open(t, Options{}, "b.wav", "b.npy", "b.cf32", "b.sigmf-meta")
	writeEvents(r)
	r.until("the samples", func() bool { return !slices.ContainsFunc(r.Status(), func(s Status) bool { return s.Samples < 350 }) })
	if out, err := exec.Command(python, "-c", checkFiles).CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, out)
	}
	r.wantTold("b.wav: the rate changed from 48 kHz to 8 kHz, and a file has only one; the beam goes on in b-2.wav")
}

func TestSigMFMarksGapsAndRetunes(t *testing.T) {
	base := filepath.Join(t.TempDir(), "b")
	r := open(t, Options{}, base+".sigmf-meta")
	writeEvents(r)
	r.finish()
	testkit.Golden(t, "testdata/beam.sigmf-meta", string(testkit.Must(os.ReadFile(base+".sigmf-meta"))))
}

func TestLongWAVGoesOnInAnotherFile(t *testing.T) {
	t.Chdir(t.TempDir())
	r := open(t, Options{}, "b.wav")
	r.outlets[0].(*store).writer.(*files).maxWAVBytes = 800
	for i := range 3 {
		r.Write(Block{Samples: ramp(50*i, 50), Rate: 1000.5})
	}
	r.finish()
	wantRamp(t, testkit.Must(os.ReadFile("b.wav"))[44:], 0, 100)
	wantRamp(t, testkit.Must(os.ReadFile("b-2.wav"))[44:], 100, 50)
	r.wantTold("says 1001 Hz for 1000.500 Hz")
}

func TestFilesAreReplacedOnlyByLeaveAndBySamples(t *testing.T) {
	path := testkit.WriteFile(t, "b.cf32", []byte("old"))
	for name, words := range map[string]string{path: "--force", path + "/b.npy": "cannot write", path + "x/b.npy": "no folder"} {
		_, err := Open(t.Context(), parseAll(name), Options{})
		testkit.WantError(t, err, words)
	}
	open(t, Options{Overwrite: true}, path).finish()
	if got := string(testkit.Must(os.ReadFile(path))); got != "old" {
		t.Errorf("a beam of no samples left %q", got)
	}
	r := open(t, Options{Overwrite: true}, path)
	r.Write(Block{Samples: ramp(0, 5)})
	r.finish()
	wantRamp(t, testkit.Must(os.ReadFile(path)), 0, 5)
}

func TestFailuresStopOnlyTheirOwnDestination(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it needs /dev/full")
	}
	t.Chdir(t.TempDir())
	reader, writer, err := os.Pipe()
	if err = errors.Join(err, reader.Close(), os.Symlink("/dev/full", "full.cf32")); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = writer.Close() }()
	r := open(t, Options{Stdout: writer}, "-", "full.cf32", "b.wav", "rtltcp://:0", "b.cf32")
	for i := range 20 {
		r.Write(Block{Samples: ramp(1000*i, 1000)})
	}
	err = r.Close()
	for i, words := range []string{"the program that read it has gone", "is full", "WAV file needs a sample rate", "rtl_tcp needs the beam's sample rate"} {
		r.wantTold(words)
		testkit.WantError(t, err, words)
		if s := r.Status()[i]; !s.Stopped || !s.Listens && s.Dropped != 20000 {
			t.Errorf("got %+v", s)
		}
	}
	if _, statErr := os.Stat("b.wav"); statErr == nil {
		t.Error("b.wav was made, with no samples")
	}
	wantRamp(t, testkit.Must(os.ReadFile("b.cf32")), 0, 20000)
}

func TestSlowPipeLosesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for a stall to be noticed")
	}
	reader, writer := io.Pipe()
	r := open(t, Options{Stdout: writer}, "-")
	go func() {
		for i := range 10 {
			r.Write(Block{Samples: ramp(50000*i, 50000), Rate: float64(1000 + i/9)})
		}
		_ = writer.CloseWithError(r.Close())
	}()
	r.wantTold("the filters wait")
	wantRamp(t, testkit.Must(io.ReadAll(reader)), 0, 500000)
	r.wantTold("the rate changed from 1 kHz to 1.001 kHz, which this stream cannot say")
	if s := r.Status()[0]; s.Trouble != "" || s.Samples != 500000 {
		t.Errorf("got %+v", s)
	}
}

func TestInterruptEndsTheWaitForAPipe(t *testing.T) {
	testkit.Slow(t)
	reader, writer := io.Pipe()
	defer func() { _ = reader.Close() }()
	r := open(t, Options{Stdout: writer}, "-")
	time.AfterFunc(10*time.Millisecond, r.Interrupt)
	for range 10 {
		r.Write(Block{Samples: ramp(0, 50000), Rate: 1000})
	}
	testkit.WantError(t, r.Close(), "had not taken the last samples")
}

func TestBlockIsNotKept(t *testing.T) {
	var out bytes.Buffer
	r, x := open(t, Options{Stdout: &out}, "-"), ramp(0, 10)
	r.Write(Block{Samples: x})
	clear(x)
	r.finish()
	r.Write(Block{Samples: x})
	wantRamp(t, out.Bytes(), 0, 10)
}
