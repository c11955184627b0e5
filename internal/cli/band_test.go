package cli

import (
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

func TestABandFindsTheRightBearing(t *testing.T) {
	const square = "--set array.positions=22.85,22.85,0mm;-22.85,22.85,0mm;-22.85,-22.85,0mm;22.85,-22.85,0mm"
	for _, c := range []struct {
		file, flags     string
		want, tolerance float64
	}{
		{"data/respeaker-talker/a180e19_3_1b6ede00.wav", "--real --tune 2kHz --bandwidth 200Hz --set array.wave_speed=343 " + square, 180, 5},
		{"cases/e1_microphones.wav", "--real --tune 3kHz --bandwidth 500Hz --set array.wave_speed=343 --spacing 4cm", 30, 0.5},
		{"cases/e1_microphones.wav", "--real --offset 2.9kHz --bandwidth 500Hz --spacing 0.35lambda", 30, 0.5},
		{"cases/d7_narrow.npy", "--preset kraken --carrier 433.92MHz --sample-rate 2.4MHz --tune 434.04MHz --bandwidth 100kHz", 120, 1},
	} {
		var errors []float64
		for _, line := range runJSON(t, append(strings.Fields(c.flags), testkit.Shared(t, c.file))...) {
			if len(line.Peaks) > 0 {
				errors = append(errors, math.Abs(math.Remainder(line.Peaks[0]-c.want, 360)))
			}
		}
		if len(errors) == 0 || slices.Max(errors) > c.tolerance {
			t.Errorf("%s %s: the peaks are off by %.1f°", c.file, c.flags, errors)
		}
	}
}

func TestARecordingStaysRawAndReplaysWithItsBand(t *testing.T) {
	testkit.Slow(t)
	for _, flags := range []string{"--preset air --dwells 3", "--preset air --dwells 3 --snapshots 300 --tune 434.07MHz --set band.rate=70kHz"} {
		path, flags := filepath.Join(t.TempDir(), "air"), strings.Fields(flags+" --filter rsmi-opt")
		succeed(t, slices.Concat([]string{"record", "--out", path}, flags)...)
		replayed := runJSON(t, path)
		for i, line := range runJSON(t, flags...) {
			if w := line.weights("rsmi-opt"); len(w) == 0 || !reflect.DeepEqual(line.Peaks, replayed[i].Peaks) {
				t.Errorf("%s: dwell %d has the peaks %v, and %v in the replay", flags, i, line.Peaks, replayed[i].Peaks)
			}
		}
		if peaks := runJSON(t, path, "--offset", "-140kHz", "--bandwidth", "25kHz")[0].Peaks; len(peaks) != 1 || math.Abs(peaks[0]-120) > 2 {
			t.Errorf("%s: another band of the recording has the peaks %v", flags, peaks)
		}
	}
}

func TestABandThatCannotBeCutIsAUsageError(t *testing.T) {
	path := testkit.WriteNPY(t, []int{4000, 2}, slices.Repeat([]complex128{1, 1i}, 4000))
	for flags, want := range map[string]string{
		"--bandwidth 25kHz": "give --sample-rate",
		"--bandwidth 25kHz --sample-rate 1MHz --offset 490kHz":            "reaches outside the stream",
		"--bandwidth 25kHz --sample-rate 1MHz --tune 433MHz":              "give --carrier",
		"--bandwidth 25kHz --sample-rate 1MHz --offset 1kHz --spacing 1m": "give --carrier",
		"--bandwidth 25kHz --sample-rate 1MHz --snapshots 200":            "holds only 125 at the band's rate",
		"--bandwidth 25kHz --sample-rate 1MHz --domain time":              "leave band.width unset",
		"--offset 25kHz --sample-rate 1MHz":                               "give --bandwidth",
		"--real":                                                          "the source's samples are I/Q",
	} {
		if status, _, stderr := invoke(append([]string{"run", path}, strings.Fields(flags)...)...); status != 2 || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d: %s", flags, status, stderr)
		}
	}
}

func TestTheReceiverIsJudgedByTheWholeStream(t *testing.T) {
	const scene = "--preset interferers --elements 5 --dwells 3 --filter rsmi-opt --sample-rate 100kHz --bandwidth 4kHz --offset 20kHz "
	for flags, want := range map[string]string{
		"":                                   "",
		"--set scene.delays=0,0,3":           "channel 2 is 3 samples late",
		"--set scene.faults=dead-channel:1":  "dead-channel",
		"--set scene.dc_db=40":               "",
		"--set scene.dc_db=40 --offset 1kHz": "dc-offset",
	} {
		report := succeed(t, strings.Fields("run "+scene+flags)...)
		if !strings.Contains(report, want) || want == "" && strings.Contains(report, " dwells: ") {
			t.Errorf("%s: want %q in\n%s", flags, want, report)
		}
	}
}
