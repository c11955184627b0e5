package cli

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"beamtop/internal/testkit"
)

func TestRecordedScenesReplayExactly(t *testing.T) {
	for _, flags := range [][]string{
		{"--filter", "all"},
		{"--preset", "clutter", "--look", "3kHz"},
		{"--preset", "kraken", "--snapshots", "50", "--training", "11", "--set", "input.drop=2"},
	} {
		dwells := fullOrShort(8, 2)
		flags = append(flags, "--dwells", strconv.Itoa(dwells))
		path := filepath.Join(t.TempDir(), "scene")
		succeed(t, slices.Concat([]string{"record", "--out", path}, flags)...)
		live, replayed := runJSON(t, flags...), runJSON(t, path)
		if len(replayed) != dwells {
			t.Fatalf("%v: %d dwells replay", flags, len(replayed))
		}
		for i, line := range live {
			for name := range line.Filters {
				if w := line.weights(name); len(w) == 0 && !strings.HasPrefix(name, "canceller") || !reflect.DeepEqual(w, replayed[i].weights(name)) {
					t.Errorf("%v: the weights of %s differ in dwell %d", flags, name, i)
				}
			}
		}
		if _, _, stderr := invoke("run", path); stderr != "" {
			t.Errorf("%v: the replay says %q", flags, stderr)
		}
	}
}

func TestRecordEndsAndRefuses(t *testing.T) {
	testkit.Slow(t)
	t.Chdir(t.TempDir())
	for _, c := range []struct {
		args   string
		status int
		words  string
	}{
		{"--out a", 0, "recorded 100 dwells, 819.2 kB, in a.sigmf-meta"},
		{"--out a.sigmf-data", 2, "add --force"},
		{"--out a --force --duration 1s --rate 5", 0, "recorded 5 dwells"},
		{"--out b --max-size 24KiB", 0, "recorded 3 dwells, 24.6 kB, in b.sigmf-meta; it reached its size limit"},
		{"--out c --max-size 1kB", 1, "nothing was recorded: it reached its size limit"},
		{"--out c --max-size lots", 2, "such as 500MB"},
		{"b --out b.sigmf --force", 2, "the source itself"},
		{"b --out c", 0, "recorded 3 dwells"},
		{"", 2, "--out FILE"},
	} {
		status, stdout, stderr := invoke(strings.Fields("record --snapshots 32 --training 16 --elements 16 " + c.args)...)
		if status != c.status || stdout != "" || !strings.Contains(stderr, c.words) {
			t.Errorf("%s: status %d and %q, want %d and %q", c.args, status, stderr, c.status, c.words)
		}
	}
	if !bytes.Equal(testkit.Must(os.ReadFile("b.sigmf-data")), testkit.Must(os.ReadFile("c.sigmf-data"))) {
		t.Error("a recording of a recording differs from it")
	}
}

func TestInterruptEndsARecordingCleanly(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	go func() {
		for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
			if _, err := os.Stat(path + ".sigmf-meta"); err == nil {
				interrupt()
			}
		}
	}()
	var stderr bytes.Buffer
	if status := execute(ctx, []string{"record", "--out", path, "--dwells", "0"}, &stderr, &stderr); status != 0 {
		t.Fatalf("status %d: %s", status, &stderr)
	}
	if status, _, said := invoke("run", path); status != 0 || said != "" {
		t.Errorf("the replay has status %d and says %q", status, said)
	}
}
