package cli

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

func TestAnArrayGivenTwiceIsTheSameHoweverItIsSpelt(t *testing.T) {
	circle := []string{"--preset", "kraken", "--dwells", "1", "--radius"}
	want := runJSON(t, append(circle, "21cm")...)[0].weights("rsmi-opt")
	for _, radius := range []string{"21 cm", "21cm"} {
		args := slices.Concat(circle, []string{radius, "--spacing", "10cm"})
		_, _, stderr := invoke(append([]string{"run"}, args...)...)
		if got := runJSON(t, args...)[0].weights("rsmi-opt"); !slices.Equal(got, want) || !strings.Contains(stderr, "array.spacing is not used") {
			t.Errorf("radius %s: weights %v, want %v; it said %q", radius, got, want, stderr)
		}
	}
}

func TestContradictingFlagsAreRefused(t *testing.T) {
	for words, commands := range map[string][][]string{
		"array.spacing has no effect": {
			strings.Fields("study sweep --radius 1m --key array.spacing --values 1 --unit m"),
		},
		"dwell.training is 96, more than the 64": {
			strings.Fields("run --training 96 --snapshots 64"),
			strings.Fields("study sweep --training 96 --key dwell.snapshots --values 64"),
		},
	} {
		for _, args := range commands {
			if status, stdout, stderr := invoke(args...); status != exitUsage || stdout != "" || !strings.Contains(stderr, words) {
				t.Errorf("%q: status %d: %s", args, status, stderr)
			}
		}
	}
}

func TestFlagsOverrulePresetsAndRecordings(t *testing.T) {
	testkit.Slow(t)
	folder := t.TempDir()
	circle, pulses := filepath.Join(folder, "circle"), filepath.Join(folder, "pulses")
	succeed(t, "record", "--preset", "kraken", "--dwells", "1", "--out", circle)
	succeed(t, "record", "--preset", "clutter", "--dwells", "1", "--out", pulses)
	twice := testkit.WriteFile(t, "twice.toml", []byte("schema = 1\n[array]\nradius = \"1 m\"\nspacing = \"1 m\"\n"))
	once := testkit.WriteFile(t, "once.toml", []byte("schema = 1\n[array]\nradius = \"1 m\"\n"))
	weights := func(args []string) []complex128 {
		return runJSON(t, append(args, "--dwells", "1")...)[0].weights("rsmi-opt")
	}
	for _, pair := range [][2][]string{
		{{"--snapshots", "64"}, {"--snapshots", "64", "--training", "32"}},
		// The recording stores a spacing of "0.5 lambda" beside its radius.
		{{circle, "--spacing", "0.5 lambda"}, {circle, "--spacing", "0.5lambda"}},
		{{pulses, "--look", "300"}, {pulses, "--look", "300Hz"}},
		{{"--look", "3000", "--domain", "time"}, {"--domain", "time", "--set", "look.doppler=3000"}},
		{{"--preset", twice}, {"--preset", once}},
	} {
		if w := weights(pair[0]); len(w) == 0 || !slices.Equal(w, weights(pair[1])) {
			t.Errorf("%q and %q differ", pair[0], pair[1])
		}
	}
	if _, _, stderr := invoke("run", "--dwells", "1", "--preset", twice); !strings.Contains(stderr, "array.spacing is not used") {
		t.Errorf("got %q", stderr)
	}
}
