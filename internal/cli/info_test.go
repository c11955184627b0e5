package cli

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

func TestInfoGivesACommandThatWorksWhateverTheName(t *testing.T) {
	bash := testkit.Program(t, "bash")
	values := make([]complex128, 32*3*70)
	for i := range values {
		values[i] = complex(math.Sin(float64(i*i)), math.Cos(float64(i*i*i)))
	}
	content := testkit.Must(os.ReadFile(testkit.WriteNPY(t, []int{32, 3, 70}, values)))
	t.Chdir(t.TempDir())
	for _, name := range []string{"run", "-x.npy", "it's $(a) b.npy", "two  spaces\x1b[2J\n'\\\xff.npy"} {
		testkit.Must(0, os.WriteFile(name, content, 0o600))
		out := succeed(t, "info", "--prf", "3 kHz", "--", name)
		for _, words := range []string{"NumPy array", "* samples  32 x 3 x 70  complex128", "2 dwells of 210 snapshots of 16 pulses", "--prf '3 kHz' --domain time --axes pulse,channel,cell"} {
			if !strings.Contains(out, words) || strings.Contains(out, "\x1b") {
				t.Fatalf("%q lacks %q, or is not plain text", out, words)
			}
		}
		command := out[strings.LastIndex(out, "  beamtop ")+len("  beamtop "):]
		words := strings.Split(string(testkit.Must(exec.Command(bash, "-c", `printf '%s\0' `+command).Output())), "\x00")
		if lines := runJSON(t, words[:len(words)-1]...); len(lines) != 2 {
			t.Errorf("%s gives %d dwells", command, len(lines))
		}
	}
}

func TestInfoOnMeasuredFiles(t *testing.T) {
	testkit.Slow(t)
	for name, words := range map[string][]string{
		"acconeer-vibration/vibration.h5":            {"result/frame", "15 x 1024 x 1  complex int16", "--domain time --axes frame,pulse"},
		"sirad-walker/walker.json":                   {"upper half", "--domain time --axes pulse,cell --range fft"},
		"openradar-two-movers/doppler_example_1.npy": {"saved as unsigned", "--set input.signed_bits=16 --domain time --axes pulse,channel,cell --range fft"},
		"mountaintop-clutter/compressed_cube.npy":    {"nothing was found", "--axes pulse,cell,channel\n"},
		"respeaker-talker/a180e19_3_1b6ede00.wav":    {"4 channels, sampled at 16 kHz", ".wav --real\n"},
	} {
		out := succeed(t, "info", testkit.Shared(t, "data/"+name))
		for _, want := range words {
			if !strings.Contains(out, want) {
				t.Errorf("%s lacks %q", out, want)
			}
		}
	}
}

// The figures were worked out with NumPy, with frames 0 to 6 training and the loading 20 dB under the mean power.
func TestTheVibrationRecordingGivesItsReductions(t *testing.T) {
	testkit.Slow(t)
	path := testkit.Shared(t, "data/acconeer-vibration/vibration.h5")
	for look, want := range map[string]float64{"300": 12.8, "1500": 10.9, "918": 3.3} {
		lines := runJSON(t, path, "--domain", "time", "--axes", "cell,pulse,channel", "--pulses", "16", "--prf", "10k", "--snapshots", "960",
			"--training-cells", "0-6", "--look", look, "--filter", "rsmi-fixed", "--set", "noise.power_db=23.05", "--set", "rsmi.loading_db=0")
		if got := *lines[0].Filters["rsmi-fixed"].SuppressionDB; math.Abs(got-want) > 0.05 {
			t.Errorf("at %s Hz the reduction is %.2f dB, want %v", look, got, want)
		}
	}
}

func TestTheWalkerIsFoundInItsJSON(t *testing.T) {
	testkit.Slow(t)
	out := succeed(t, "run", testkit.Shared(t, "data/sirad-walker/walker.json"), "--domain", "time", "--pulses", "16", "--prf", "16", "--range", "fft",
		"--filter", "conventional", "--dwells", "19", "--format", "jsonl")
	type detection struct {
		Cell int
		Bin  float64 `json:"doppler_hz"`
	}
	var last struct{ Detections []detection }
	testkit.Must(0, json.Unmarshal([]byte(strings.Split(out, "\n")[18]), &last))
	if !slices.Contains(last.Detections, detection{22, -2}) {
		t.Errorf("dwell 18 has %v, want cell 22 in bin -2", last.Detections)
	}
}

func TestEachNoteOnAFileIsSaidOnce(t *testing.T) {
	dir := t.TempDir()
	var files []string
	for _, name := range []string{"ch10.csv", "ch2.csv"} {
		files = append(files, filepath.Join(dir, name))
		testkit.Must(0, os.WriteFile(files[len(files)-1], []byte(strings.Repeat(name[2:3]+",-2\n-3,1\n0,4\n", 7)), 0o600))
	}
	status, _, stderr := invoke(append([]string{"run", "--snapshots", "4", "--beam", filepath.Join(dir, "beam.cf32")}, files...)...)
	for _, words := range []string{files[1] + ", " + files[0] + " as the channels", "two real columns of each file as I and Q", "1 snapshot left out"} {
		if status != 0 || strings.Count(stderr, words) != 1 {
			t.Errorf("%q does not say %q once", stderr, words)
		}
	}
	if status, _, stderr := invoke(append([]string{"run", "--force", "--out", files[0]}, files...)...); status != 2 || !strings.Contains(stderr, "source itself") {
		t.Errorf("writing over a channel gives %d, %q", status, stderr)
	}
}
