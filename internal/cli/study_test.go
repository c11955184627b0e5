package cli

import (
	"bytes"
	"context"
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

func TestStudyListsTheStudies(t *testing.T) {
	list := succeed(t, "study")
	for _, name := range []string{"loading", "learning", "pattern", "sweep"} {
		if !strings.Contains(list, name) {
			t.Errorf("%s is not in %q", name, list)
		}
	}
}

func TestStudyFormatFollowsTheExtension(t *testing.T) {
	for name, start := range map[string]string{"a.PNG": "\x89PNG", "a.svg": "<?xml", "a.csv": "study,", "a.json": "{", "a.txt": "Mean SINR"} {
		path := filepath.Join(t.TempDir(), name)
		args := []string{"study", "loading", "--sizes", "8", "--sirs", "-20,0", "--trials", "3", "--out", path}
		succeed(t, args...)
		if got := testkit.Must(os.ReadFile(path)); !bytes.HasPrefix(got, []byte(start)) {
			t.Errorf("%s starts %.20q", name, got)
		}
		if status, _, stderr := invoke(args...); status != exitUsage || !strings.Contains(stderr, "--force") {
			t.Errorf("%s was replaced: %s", name, stderr)
		}
	}
}

func jammedRecording(t *testing.T) string {
	rng := rand.New(rand.NewPCG(1, 2))
	var samples []complex128
	for range 640 {
		jammer := complex(30*rng.NormFloat64(), 30*rng.NormFloat64())
		for range 4 {
			samples, jammer = append(samples, jammer+complex(rng.NormFloat64(), rng.NormFloat64())), jammer*complex(0.6, 0.8)
		}
	}
	return testkit.WriteNPY(t, []int{640, 4}, samples)
}

func TestSweepOfARecordingAgreesWithRun(t *testing.T) {
	path := jammedRecording(t)
	rows := testkit.Must(csv.NewReader(strings.NewReader(succeed(t, "study", "sweep", path, "--snapshots", "64", "--filter", "rsmi-fixed",
		"--key", "rsmi.loading_db", "--from", "0", "--to", "40", "--steps", "3", "--figure", "suppression", "--format", "csv"))).ReadAll())
	for i, loading := range []string{"0", "20", "40"} {
		want := 0.0
		for _, line := range runJSON(t, path, "--snapshots", "64", "--set", "rsmi.loading_db="+loading) {
			want += *line.Filters["rsmi-fixed"].SuppressionDB / 10
		}
		row := rows[i+1]
		if got := testkit.Must(strconv.ParseFloat(row[6], 64)); row[4] != loading || row[9] != "10" || !(math.Abs(got-want) < 0.01) {
			t.Errorf("%v, want %.2f dB", row, want)
		}
	}
}

func TestStudyRefusesWithARemedy(t *testing.T) {
	path := jammedRecording(t)
	for line, words := range map[string]string{
		"lodaing":                                            "the nearest is loading",
		"loading FILE":                                       "use sweep",
		"loading --key lms.step":                             "which takes --sizes",
		"loading --sizes 0":                                  "pulses.count",
		"loading --ratios 0":                                 "over 0",
		"loading --sirs NaN":                                 "scene.sir_db",
		"loading --trials -1":                                "negative",
		"loading --out a.pdf":                                "--format",
		"loading --out no/such/folder.csv":                   "cannot write",
		"learning --filter rsmi-opt":                         "dwell.training",
		"sweep":                                              "say what to vary",
		"sweep --key sir_db --values 1":                      "the nearest is",
		"sweep --key lms.step --values 7":                    "lms.step",
		"sweep --key lms.step --from 1":                      "both --from and --to",
		"sweep FILE --key scene.sir_db --values 1":           "changes nothing",
		"sweep FILE --key lms.step --values 1 --figure loss": "no known optimum",
	} {
		args := strings.Fields("study " + line)
		if args[min(2, len(args)-1)] == "FILE" {
			args[2] = path
		}
		if status, stdout, stderr := invoke(args...); status != exitUsage || stdout != "" || !strings.Contains(stderr, words) {
			t.Errorf("%s: status %d: %s", line, status, stderr)
		}
	}
}

func TestInterruptedStudyWritesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var output bytes.Buffer
	path := filepath.Join(t.TempDir(), "a.csv")
	status := execute(ctx, []string{"study", "loading", "--out", path}, &output, &output)
	if _, err := os.Stat(path); err == nil || status != exitFailed || !strings.Contains(output.String(), "interrupted") {
		t.Errorf("status %d: %s", status, &output)
	}
}
