package cli

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

type estimateLine struct {
	NoisePower float64 `json:"noise_power"`
	Peaks      []float64
	Channels   []int
	Health     []struct{ Code string }
	Filters    map[string]struct {
		SINRDB    float64 `json:"sinr_db"`
		Uncertain string  `json:"sinr_uncertain"`
	}
}

func (l estimateLine) has(code string) bool {
	return slices.Contains(l.Health, struct{ Code string }{code})
}

func estimates(t *testing.T, file, flags string) (lines []estimateLine) {
	t.Helper()
	args := append([]string{"run", testkit.Shared(t, file), "--format", "jsonl"}, strings.Fields(flags)...)
	for raw := range strings.Lines(succeed(t, args...)) {
		var line estimateLine
		if err := json.Unmarshal([]byte(raw), &line); err != nil {
			t.Fatal(err)
		}
		lines = append(lines, line)
	}
	if len(lines) == 0 {
		t.Fatal("no dwells")
	}
	return lines
}

// The files were made in NumPy, and their right values worked out there.
func TestImperfectArraysFromNumPy(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs many reference files")
	}
	const kraken = "--preset kraken --carrier 433.92MHz "
	for _, c := range []struct {
		file, flags string
		peaks       []float64
		// sinrDB is that of the conventional filter, if it is not 0.
		sinrDB  float64
		finding string
	}{
		{"a1_gains", kraken + "--snapshots 8192 --look 40", []float64{40}, 27, ""},
		{"a3_weak_second", kraken + "--snapshots 8192 --look 40", []float64{-100, 40}, 31.5, ""},
		{"b1_echo", "", []float64{0, 40}, 28.9, "self-nulling"},
		{"b3_coherent_pair", "", []float64{-20, 35}, 0, ""},
		{"c1_hann_square", "--domain time --pulses 128 --range fft --axes pulse,channel,cell --prf 3200", []float64{150}, 0, ""},
		{"c4_noise_ch0", kraken + "--snapshots 8192", nil, 0, ""},
		{"d5_miswired", kraken, []float64{-10.5}, 0, "no-plane-wave"},
		{"d8_phaser", "--spacing 56mm --carrier 10.3GHz --look 5", []float64{5}, 0, "grating-lobes"},
	} {
		for _, line := range estimates(t, "cases/"+c.file+".npy", c.flags+" --filter rsmi-opt,conventional") {
			slices.Sort(line.Peaks)
			if !slices.EqualFunc(line.Peaks, c.peaks, func(a, b float64) bool { return math.Abs(a-b) < 1 }) {
				t.Errorf("%s: peaks %v, want %v", c.file, line.Peaks, c.peaks)
			}
			if got := line.Filters["conventional"]; c.sinrDB != 0 && (math.Abs(got.SINRDB-c.sinrDB) > 1 || got.Uncertain != "") {
				t.Errorf("%s: SINR %+v, want %g dB", c.file, got, c.sinrDB)
			}
			if c.finding != "" && !line.has(c.finding) {
				t.Errorf("%s: findings %v, want %s", c.file, line.Health, c.finding)
			}
		}
	}
}

func TestTheFilterThatKeepsAMeasuredSignalRanksFirst(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs whole measured files")
	}
	lowest, highest := math.Inf(1), math.Inf(-1)
	for _, line := range estimates(t, "data/mountaintop-jammer/jammer_snapshots.npy",
		"--spacing 0.333m --carrier 435MHz --snapshots 404 --look 42 --filter conventional,auto,rsmi-fixed") {
		lowest = min(lowest, line.Filters["conventional"].SINRDB, line.Filters["auto"].SINRDB)
		highest = max(highest, line.Filters["rsmi-fixed"].SINRDB)
		if !line.has("self-nulling") {
			t.Errorf("findings %v", line.Health)
		}
	}
	t.Logf("conventional and auto read %.1f dB or more, and rsmi-fixed %.1f dB or less", lowest, highest)
	if lowest < 15 || lowest < highest+10 {
		t.Error("want 15 dB, and 10 dB between them")
	}
}

func TestWeightsKeepTheirChannels(t *testing.T) {
	line := estimates(t, "cases/a1_gains.npy", "--preset kraken --carrier 433.92MHz --dwells 1 --set input.drop=3")[0]
	if !slices.Equal(line.Channels, []int{0, 1, 2, 4}) {
		t.Errorf("channels %v", line.Channels)
	}
}
