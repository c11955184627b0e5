package cli

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

type detection struct {
	Cell  int
	SNRDB float64 `json:"snr_db"`
	Bin   int     `json:"doppler_bin"`
}

// detectionsOf returns those of the first dwell.
func detectionsOf(t *testing.T, path, flags string) []detection {
	t.Helper()
	var line struct{ Detections []detection }
	out := succeed(t, append([]string{"run", path, "--format", "jsonl", "--dwells", "1"}, strings.Fields(flags)...)...)
	if err := json.Unmarshal([]byte(out), &line); err != nil {
		t.Fatal(err)
	}
	return line.Detections
}

func TestMountaintopTargetIsDetected(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs whole measured files")
	}
	const radar = " --domain space-time --spacing 0.333m --carrier 435MHz --prf 625 --look 14 --look 156Hz --filter rsmi-opt"
	for file, flags := range map[string]string{
		"compressed_cube.npy":  "--axes pulse,cell,channel",
		"t38pre01v1_cpi_6.mat": "--variable cpi1 --fold 403 --range chirp --set range.chirp_rate=5e9 --set range.chirp_length=100us --set input.sample_rate=1MHz",
	} {
		found := detectionsOf(t, testkit.Shared(t, "data/mountaintop-clutter/"+file), flags+radar)
		t.Logf("%s: %v", file, found)
		if len(found) == 0 || found[0].Cell < 146 || found[0].Cell > 148 {
			t.Fatalf("%s: want cell 147 first", file)
		}
		for _, d := range found {
			if (d.Cell < 143 || d.Cell > 151) && d.SNRDB > found[0].SNRDB-9 {
				t.Errorf("%s: %v is within 9 dB of the target", file, d)
			}
		}
	}
}

func TestOpenRadarMoversAreDetected(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs whole measured files")
	}
	const radar = "--domain time --axes pulse,channel,cell --pulses 128"
	for file, flags := range map[string]string{"range_profiles.npy": "", "doppler_example_1.npy": " --range fft --set input.signed_bits=16"} {
		found := detectionsOf(t, testkit.Shared(t, "data/openradar-two-movers/"+file), radar+flags)
		for cell, bin := range map[int]int{60: 7, 61: -6} {
			if !slices.ContainsFunc(found, func(d detection) bool { return d.Cell == cell && d.Bin == bin }) {
				t.Errorf("%s: cell %d, bin %d is not among %v", file, cell, bin, found)
			}
		}
	}
}

func TestDetectionsInEveryFormat(t *testing.T) {
	const pulses, channels, cells = 8, 2, 64
	rng, cube := rand.New(rand.NewPCG(1, 2)), make([]complex128, 2*pulses*channels*cells)
	for i := range cube {
		// The second dwell has a target in cell 30, at a quarter of the PRF.
		cube[i] = complex(rng.NormFloat64(), rng.NormFloat64())
		if i%cells == 30 && i >= len(cube)/2 {
			cube[i] += 20 * []complex128{1, 1i, -1, -1i}[i/(channels*cells)%4]
		}
	}
	path := testkit.WriteNPY(t, []int{2 * pulses, channels, cells}, cube)
	for flags, wanted := range map[string][]string{
		"--domain time --format jsonl":  {`"detections":[]`, `"detections":[{"cell":30,"snr_db":`, `"doppler_hz":5000,"doppler_bin":2,"range_m":null,"speed_mps":null,`, `"visibility_db":`},
		"--domain time --format csv":    {"improvement_db,visibility_db,detections,", ",[],", `"[{""cell"":30,`},
		"--domain time --format table":  {"no detections", "cell 30: SNR", "5000.0 Hz, bin 2", "sub-clutter visibility"},
		"--domain space --format table": {"no detections", "cell 30: SNR"},
	} {
		out := succeed(t, append([]string{"run", path}, strings.Fields("--axes pulse,channel,cell --pulses 8 "+flags)...)...)
		for _, want := range wanted {
			if !strings.Contains(out, want) {
				t.Errorf("%s: no %q in\n%s", flags, want, out)
			}
		}
	}
	if out := succeed(t, "run", "--dwells", "1", "--format", "jsonl"); strings.Contains(out, "detections") {
		t.Errorf("a dwell without range cells has detections: %s", out)
	}
}
