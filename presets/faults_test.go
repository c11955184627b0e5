package presets

import (
	"slices"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
)

func TestFaultLists(t *testing.T) {
	want := []radar.Fault{{Kind: radar.DeadChannel, Channel: 3, From: 20}, {Kind: radar.Unsynced}}
	if got := testkit.Must(parseFaults("Dead_Channel: 3 @20, unsynced")); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
	for value, words := range map[string]string{"unsynced:1": "not about one channel", "grating-lobes@3": "from the start", "clipping:x": "KIND"} {
		_, err := parseFaults(value)
		testkit.WantError(t, err, words)
	}
}

func FuzzFaults(f *testing.F) {
	f.Add("dead-channel:3@20, unsynced")
	f.Fuzz(func(t *testing.T, value string) {
		faults, _ := parseFaults(value)
		if slices.ContainsFunc(faults, func(f radar.Fault) bool { return f.Kind == "" || f.Channel < 0 || f.From < 0 }) {
			t.Errorf("%q gives %v", value, faults)
		}
	})
}
