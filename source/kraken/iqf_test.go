package kraken_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/filetest"
	"beamtop/source/kraken"
)

// The byte offsets of some of the header's fields.
const typeField, frequencyField, lengthField, overdriveField, iqSyncField = 4, 40, 64, 104, 240

// recorded returns a frame of 4 snapshots of 2 channels, whose samples all equal its index.
func recorded(index uint32, changes map[int]uint32) []byte {
	return filetest.KrakenFrame(index, radar.Snapshots{N: 2, Data: slices.Repeat([]complex128{complex(float64(index), 0)}, 8)}, changes)
}

func folderOf(t *testing.T, files map[string][]byte) string {
	folder := t.TempDir()
	for name, content := range files {
		testkit.Must(0, os.WriteFile(filepath.Join(folder, name), content, 0o600))
	}
	return folder
}

func TestIQFReplaysOnlySyncedDataAndCountsTheRest(t *testing.T) {
	surplus := make([]byte, 262144)
	folder := folderOf(t, map[string][]byte{
		"a_1.iqf": recorded(1, map[int]uint32{iqSyncField: 0}), "a_2.iqf": slices.Concat(recorded(2, map[int]uint32{overdriveField: 2}), surplus),
		"a_9.iqf":  slices.Concat(recorded(5, nil), surplus, recorded(6, map[int]uint32{typeField: 3}), recorded(7, nil)),
		"a_10.iqf": recorded(8, map[int]uint32{frequencyField: 868e6}), "a_11.iqf": recorded(9, nil)[:1030], "a_12.iqf": nil,
		"notes.txt": []byte("mast 2"), "._a_1.iqf": []byte("from a Mac"),
	})
	s := testkit.Must(kraken.OpenIQF(folder))
	var firsts []complex128
	dwells := testkit.Must(filetest.Dwells(t, s, new(source.Options)))
	for _, dwell := range dwells {
		firsts = append(firsts, dwell.Data[0])
	}
	if !slices.Equal(firsts, []complex128{2, 5, 7, 8}) || dwells[3].Carrier != 868e6 || dwells[3].Tuning == dwells[2].Tuning {
		t.Fatalf("the dwells are %+v", dwells)
	}
	const detail = "2 frames missing from the recording; 2 frames skipped, not being synced data; 2 truncated frames left out"
	if status := s.Status(); status.LostUpstream != 2 || status.Length != 4 || status.Detail != detail {
		t.Errorf("the status is %+v", status)
	}

	testkit.WantError(t, s.(source.Seeker).SeekDwell(0, &source.Options{Domain: radar.SpaceTime}), "needs pulses and range cells")
	options := &source.Options{Snapshots: 6}
	if err := s.(source.Seeker).SeekDwell(0, options); err != nil || s.Status().LostUpstream != 0 {
		t.Fatalf("back at the start: %v, %+v", err, s.Status())
	}
	dwells = testkit.Must(filetest.Dwells(t, s, options))
	if len(dwells) != 2 || dwells[0].Clipped != 2 || dwells[1].Clipped != 0 || !strings.Contains(s.Status().Detail, "4 snapshots left out") ||
		!slices.Equal(dwells[0].Gaps, []radar.Gap{{At: 4, Missing: 8, Cause: "frames lost before recording", Kind: radar.GapUpstream}}) ||
		!slices.Equal(dwells[1].Gaps, []radar.Gap{{At: 2, Cause: "the receiver was calibrating", Kind: radar.GapCalibration}}) {
		t.Errorf("across frames the dwells are %+v", dwells)
	}
}

func TestIQFMarksARestartAndLosesNothing(t *testing.T) {
	s := testkit.Must(kraken.OpenIQF(testkit.WriteFile(t, "a.iqf", slices.Concat(recorded(7, nil), recorded(0, nil)))))
	dwells := testkit.Must(filetest.Dwells(t, s, new(source.Options)))
	if !slices.Equal(dwells[1].Gaps, []radar.Gap{{Cause: "the DAQ restarted", Kind: radar.GapRestart}}) || s.Status().LostUpstream != 0 {
		t.Errorf("the gaps are %+v, with %+v", dwells[1].Gaps, s.Status())
	}
}

func TestIQFRefusals(t *testing.T) {
	for want, files := range map[string]map[string][]byte{
		"no KrakenSDR .iqf frames": {"notes.txt": nil},
		"a_*.iqf and b_*.iqf":      {"a_1.iqf": recorded(1, nil), "b_1.iqf": recorded(1, nil)},
		"a_2.iqf: ":                {"a_1.iqf": recorded(1, nil), "a_2.iqf": []byte("not a frame")},
		"truncated":                {"a_1.iqf": recorded(1, map[int]uint32{lengthField: 1 << 20})},
		"past the limit":           {"a_1.iqf": recorded(1, map[int]uint32{lengthField: 1<<32 - 1})},
	} {
		_, err := kraken.OpenIQF(folderOf(t, files))
		testkit.WantError(t, err, want)
	}
}

func TestIQFFramesFromTheDAQ(t *testing.T) {
	open := func(name string) (source.Source, error) {
		return kraken.OpenIQF(testkit.Shared(t, "formats/captures/kraken-"+name+".bin"))
	}
	for name, want := range map[string]string{"data-unsynced": "not synced", "cal": "calibrating", "dummy": "dummy"} {
		_, err := open(name)
		testkit.WantError(t, err, want)
	}
	dwell := testkit.Must(filetest.Dwells(t, testkit.Must(open("data-synced")), new(source.Options)))[0]
	power := radar.DB(dwell.OutputPower([]complex128{0, 0, 0, 0, 1}))
	if dwell.N != 5 || dwell.Len() != 1024 || dwell.Carrier != 700e6 || dwell.SampleRate != 2.4e6 || power < -21 || power > -19 {
		t.Errorf("%d snapshots of %d channels at %g Hz have %.1f dB", dwell.Len(), dwell.N, dwell.Carrier, power)
	}
}

func FuzzIQF(f *testing.F) {
	f.Add(slices.Concat(recorded(1, nil), recorded(4, nil)), uint8(3))
	f.Fuzz(func(t *testing.T, content []byte, snapshots uint8) {
		s, err := kraken.OpenIQF(testkit.WriteFile(t, "a.iqf", content))
		if err != nil {
			return
		}
		if dwells, err := filetest.Dwells(t, s, &source.Options{Snapshots: int(snapshots)}); len(dwells) != s.Status().Length {
			t.Errorf("%d dwells end with %v, and the status is %+v", len(dwells), err, s.Status())
		}
	})
}
