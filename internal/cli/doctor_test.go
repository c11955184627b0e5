package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/internal/testkit/heimdall"
)

func TestDoctorsExitStatus(t *testing.T) {
	testkit.Slow(t)
	for faults, want := range map[string]struct {
		status int
		words  string
	}{
		"none": {0, "No fault found"}, "grating-lobes": {0, "advice grating-lobes"}, "no-data": {1, "FAULT  no-data"},
		"dead-channel:3": {1, "dead-channel: channel 3"}, "dead-channel:16": {2, "0 to 15"}, "ded-channel": {2, "nearest is dead-channel"},
	} {
		status, stdout, stderr := invoke("doctor", "--set", "scene.faults="+faults)
		if status != want.status || !strings.Contains(stdout+stderr, want.words) {
			t.Errorf("%s: status %d\n%s%s", faults, status, stdout, stderr)
		}
		status, stdout, _ = invoke("doctor", "--format", "json", "--set", "scene.faults="+faults)
		if status == exitUsage {
			continue
		}
		var got struct {
			Healthy  bool
			Channels []any
		}
		if err := json.Unmarshal([]byte(stdout), &got); err != nil || got.Healthy != (want.status == 0) || len(got.Channels) != 16 {
			t.Errorf("%s: %v: %s", faults, err, stdout)
		}
	}
}

func TestDoctorListsTheCausesOfASilentKraken(t *testing.T) {
	testkit.Slow(t)
	silent := testkit.Must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	defer silent.Close()
	go func() {
		if conn, err := silent.Accept(); err == nil {
			_, _ = io.Copy(io.Discard, conn)
			conn.Close()
		}
	}()
	status, stdout, _ := invoke("doctor", "kraken://"+silent.Addr().String(), "--timeout", "200ms")
	for _, words := range []string{"no-data", "DAQ (Heimdall) running", "Ethernet", "DoA app", "one at a time", "Link     waiting"} {
		if status != exitFailed || !strings.Contains(stdout, words) {
			t.Errorf("status %d, want %q in\n%s", status, words, stdout)
		}
	}
}

func TestDoctorDoesNotBlameSilenceOnceFramesHaveCome(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits out three timeouts")
	}
	for want, offset := range map[string]int{"calibrating on its noise source": 248, "version 6": 1020, "not aligned": 240} {
		daq := heimdall.Start(t, 10*time.Millisecond, func(_ int, frame []byte) { frame[offset] ^= 1 })
		status, stdout, _ := invoke("doctor", "kraken://"+daq.Address, "--timeout", "1s")
		if status != exitFailed || !strings.Contains(stdout, want) || strings.Contains(stdout, "silent") || strings.Contains(stdout, "address") {
			t.Errorf("status %d, want %q in\n%s", status, want, stdout)
		}
	}
}

func TestCalibrationOnOneEmitterFindsAnother(t *testing.T) {
	var worstBefore, worstAfter float64
	for _, array := range []string{"--elements 8", "--elements 5 --array uca", "--elements 8 --set input.conjugate=true"} {
		sign := map[bool]float64{false: 1, true: -1}[strings.Contains(array, "conjugate")]
		for seed := range fullOrShort(5, 1) {
			path := filepath.Join(t.TempDir(), "mast.cal")
			scene := func(azimuth float64, more ...string) []string {
				return append(strings.Fields(fmt.Sprintf("--preset interferers %s --seed %d --snapshots 1024 --set scene.sir_db=-10 "+
					"--set scene.phase_error_deg=30 --set scene.gain_error_db=2 --set scene.interferers=%g", array, seed, sign*azimuth)), more...)
			}
			succeed(t, append([]string{"calibrate"}, scene(20, "--azimuth", "20", "--out", path)...)...)
			worstBefore = max(worstBefore, math.Abs(runJSON(t, scene(-35, "--dwells", "1")...)[0].Peaks[0]+35))
			worstAfter = max(worstAfter, math.Abs(runJSON(t, scene(-35, "--dwells", "1", "--calibration", path)...)[0].Peaks[0]+35))
		}
	}
	t.Logf("worst bearing error %.2f° before, %.3f° after", worstBefore, worstAfter)
	if worstAfter > 1 || worstBefore < 2 {
		t.Error("want more than 2° before, and at most 1° after")
	}
}

func TestCalibrateRefusals(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes eight calibrations")
	}
	path := filepath.Join(t.TempDir(), "mast.cal")
	calibrate := func(more string) (int, string, string) {
		return invoke(append(strings.Fields("calibrate --preset interferers --elements 6 --snapshots 4096 --set scene.interferers=20 "+more), "--out", path)...)
	}
	for more, words := range map[string]string{
		"": "--azimuth 30", "--look 20 --set scene.interferers=20,-40": "more than one emitter", "--look 20 --set scene.sir_db=15": "too weak",
		"--look 20 --set scene.faults=clipping:1": "channel 1 is clipping", "--azimuth 20 --domain time": "domain to space",
	} {
		status, _, stderr := calibrate(more)
		if _, err := os.Stat(path); status == 0 || !strings.Contains(stderr, words) || err == nil {
			t.Errorf("%s: status %d, file %v: %s", more, status, err, stderr)
		}
	}
	for i, step := range []struct {
		more   string
		status int
	}{{"--look 20", 0}, {"--look 20", exitUsage}, {"--look 20 --force", 0}} {
		if status, _, stderr := calibrate(step.more); status != step.status {
			t.Errorf("step %d: status %d: %s", i, status, stderr)
		}
	}
	preset := filepath.Join(filepath.Dir(path), "site.toml")
	if err := os.WriteFile(preset, []byte("schema = 1\n[input]\ncalibration = \"mast.cal\"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	succeed(t, "doctor", "--preset", preset, "--elements", "6")
	if status, _, stderr := invoke("doctor", "--preset", preset); status != exitUsage || !strings.Contains(stderr, "nothing for channel 6") {
		t.Errorf("status %d: %s", status, stderr)
	}
}
