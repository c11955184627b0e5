package cli

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/calibration"
	"beamtop/internal/testkit"
)

func TestACalibrationsDelaysRestoreTheNull(t *testing.T) {
	testkit.Slow(t)
	const array = "--preset interferers --elements 4 --snapshots 2048 --filter rsmi-opt --set scene.phase_error_deg=20 "
	for delays, want := range map[string][]float64{"0,0,1,1": {0, 0, 1, 1}, "2,2.4,-1,1502": {0, 0.4, -3, 1500}} {
		path, scene := filepath.Join(t.TempDir(), "mast.cal"), array+"--set scene.delays="+delays
		succeed(t, append(strings.Fields("calibrate "+scene+" --set scene.sir_db=-10 --set scene.interferers=20 --azimuth 20"), "--out", path)...)
		for i, c := range testkit.Must(calibration.Load(path)).Channels {
			if math.Abs(c.Delay-want[i]) > 0.01 {
				t.Errorf("%s: %+v", delays, c)
			}
		}
		line := runJSON(t, append(strings.Fields(scene+" --set scene.sir_db=-20 --set scene.interferers=-22 --dwells 2"), "--calibration", path)...)[1]
		if got := *line.Filters["rsmi-opt"].SuppressionDB; len(line.Peaks) != 1 || math.Abs(line.Peaks[0]+22) > 0.3 || got < 20 {
			t.Errorf("%s: peaks %v, suppression %.1f dB", delays, line.Peaks, got)
		}
	}
}

func TestDelaysDoNotExcuseADeadChannel(t *testing.T) {
	testkit.Slow(t)
	for _, fault := range []string{"dead-channel", "noisy-channel"} {
		path := filepath.Join(t.TempDir(), "mast.cal")
		status, _, stderr := invoke(append(strings.Fields("calibrate --preset interferers --elements 6 --snapshots 4096 --azimuth 20 "+
			"--set scene.interferers=20 --set scene.delays=0,1 --set scene.faults="+fault+":3"), "--out", path)...)
		if _, err := os.Stat(path); status == 0 || err == nil || !strings.Contains(stderr, "dead-channel") {
			t.Errorf("%s: status %d, file %v: %s", fault, status, err, stderr)
		}
	}
}

func TestRecordingsKeepTheirRepairs(t *testing.T) {
	for _, repairs := range []string{
		"--set input.delays=0,1.5,0,-20 --set input.remove_dc=true --set input.conjugate_channels=1,3",
		"--calibration 0:0dB,0deg;1:1dB,5deg,1.5samples;2:0dB,0deg;3:0dB,0deg,-20samples",
	} {
		flags := strings.Fields("--preset interferers --elements 4 --snapshots 512 --dwells 4 --set scene.delays=0,1.5,0,-20 --set scene.dc_db=20 " +
			"--set noise.power_db=0 " + repairs)
		path := filepath.Join(t.TempDir(), "scene")
		succeed(t, slices.Concat([]string{"record", "--out", path}, flags)...)
		replayed := runJSON(t, path)
		for i, line := range runJSON(t, flags...) {
			if w := line.weights("rsmi-opt"); len(w) == 0 || !reflect.DeepEqual(w, replayed[i].weights("rsmi-opt")) {
				t.Errorf("%s: the weights differ in dwell %d", repairs, i)
			}
		}
	}
}

func TestEveryCommandRefusesTooMuch(t *testing.T) {
	const cells = " --domain time --set scene.cells=20000 "
	for command, words := range map[string]string{
		"run" + cells + "--set detect.bins=4096":                                    "lower detect.bins",
		"doctor" + cells + "--set detect.bins=4096":                                 "lower detect.bins",
		"study sweep" + cells + "--key detect.bins --values 16,4096":                "at detect.bins=4096",
		"study loading --sizes 2048 --filter random-linear --set search.trials=1e6": "search.trials",
		"study pattern --domain space-time --sizes 8 --spacing 1e6lambda":           "array.spacing",
		"study learning --training 10000 --sizes 2,3,4,5,6,7,8,9 --sirs 1,2,3,4":    "fewer --sizes",
	} {
		if status, _, stderr := invoke(strings.Fields(command)...); status != exitUsage || !strings.Contains(stderr, words) {
			t.Errorf("%s: status %d: %s", command, status, stderr)
		}
	}
}
