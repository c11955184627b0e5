package cli

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/cmplx"
	"os"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

// broadsideTone returns a file of a tone that reaches four elements at once, and the tone.
func broadsideTone(t *testing.T, count int) (path string, tone []complex128) {
	var values []complex128
	for k := range count {
		z := cmplx.Rect(3, 0.1*float64(k))
		tone, values = append(tone, z), append(values, z, z, z, z)
	}
	return testkit.WriteNPY(t, []int{count, 4}, values), tone
}

func TestBeamHasEverySnapshotAtUnitGain(t *testing.T) {
	path, tone := broadsideTone(t, 1024)
	t.Chdir(t.TempDir())
	status, stdout, stderr := invoke("run", path, "--filter", "conventional", "--snapshots", "256", "--beam", "-", "--beam", "b.cf32", "--out", "report")
	if status != 0 || stdout != page("b.cf32") || len(stdout) != 8*len(tone) || !strings.Contains(stderr, "beam to b.cf32: 1024 samples") {
		t.Fatalf("status %d, %d bytes: %s", status, len(stdout), stderr)
	}
	got := make([]complex64, len(tone))
	if err := binary.Read(bytes.NewReader([]byte(stdout)), binary.LittleEndian, got); err != nil {
		t.Fatal(err)
	}
	for k, want := range tone {
		if distance := cmplx.Abs(complex128(got[k]) - want); distance > 1e-5 || math.IsNaN(distance) {
			t.Fatalf("sample %d is %v, want %v", k, got[k], want)
		}
	}
}

func TestBeamSpoilsNoOtherOutputOrInput(t *testing.T) {
	path, _ := broadsideTone(t, 64)
	t.Chdir(t.TempDir())
	succeed(t, "run", path, "--beam", "old.npy")
	before := page(path)
	for words, flags := range map[string][]string{
		"add --force":       {"--beam", "old.npy"},
		"the source itself": {"--beam", path, "--force"},
		"--out FILE":        {"--beam", "-"},
		"./a.npy is also":   {"--beam", "a.npy", "--beam", "./a.npy"},
		"a.cf32 is also":    {"--beam", "a.cf32", "--out", "a.cf32"},
		"- is also":         {"--beam", "-", "--beam", "-", "--out", "report"},
		"NAME.wav":          {"--beam", "a.mp3"},
		"beam":              {"--set", "beam=a.npy"},
	} {
		if status, stdout, stderr := invoke(append([]string{"run", path}, flags...)...); status != exitUsage || stdout != "" || !strings.Contains(stderr, words) {
			t.Errorf("%v: status %d: %s", flags, status, stderr)
		}
	}
	if left := testkit.Must(os.ReadDir(".")); len(left) != 1 || page(path) != before {
		t.Errorf("the refusals left %v, or changed the source", left)
	}
	succeed(t, "run", path, "--beam", "old.npy", "--force")
	if _, err := remoteScreen([]string{"--beam", "a.npy"}); err == nil {
		t.Error("a remote console named a beam")
	}
}

func TestFiltersRunOnWhenTheBeamFails(t *testing.T) {
	path, _ := broadsideTone(t, 1024)
	t.Chdir(t.TempDir())
	status, stdout, stderr := invoke("run", path, "--snapshots", "256", "--format", "jsonl", "--beam", "b.wav", "--beam", "b.cf32")
	if status != exitFailed || strings.Count(stdout, "\n") != 4 || len(page("b.cf32")) != 8*1024 || !strings.Contains(stderr, "give --sample-rate") {
		t.Errorf("status %d: %s", status, stderr)
	}
}

func TestBeamKeepsTheEndOfAFileThatFillsNoDwell(t *testing.T) {
	path, tone := broadsideTone(t, 1001)
	t.Chdir(t.TempDir())
	for _, flags := range []string{"--snapshots 256", "--subbands 16", "--snapshots 256 --subbands 8"} {
		succeed(t, append([]string{"run", path, "--filter", "conventional", "--beam", "b.cf32", "--force"}, strings.Fields(flags)...)...)
		if got := len(page("b.cf32")) / 8; got != len(tone) {
			t.Errorf("%s: the beam has %d samples of %d", flags, got, len(tone))
		}
	}
}
