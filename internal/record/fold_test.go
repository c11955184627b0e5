package record

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/engine"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
	"beamtop/source/sigmf"
)

// lossyLink gives ten dwells of 50 rows of noise. Seven rows are lost in the third, and an unknown number in the seventh.
type lossyLink struct {
	script
	given int
	sent  []complex128
}

func (l *lossyLink) Next(context.Context, *source.Options) (*radar.Dwell, error) {
	if l.given == 10 {
		return nil, io.EOF
	}
	l.given++
	rng, d := rand.New(rand.NewPCG(uint64(l.given), 1)), &radar.Dwell{Snapshots: radar.Snapshots{N: 3}, SampleRate: 1e6}
	for range 150 {
		d.Data = append(d.Data, complex(rng.NormFloat64(), rng.NormFloat64()))
	}
	d.Gaps = map[int][]radar.Gap{3: {{At: 9, Missing: 7, Cause: "lost"}}, 7: {{At: 3, Cause: "down"}}}[l.given]
	l.sent = append(l.sent, d.Data...)
	return d, nil
}

func (*lossyLink) Metadata() map[string]string { return nil }

func weightsOf(t *testing.T, e *engine.Engine) (weights [][]complex128) {
	t.Helper()
	for {
		f, err := e.Next(t.Context())
		if errors.Is(err, io.EOF) {
			return weights
		}
		weights = append(weights, testkit.Must(f, err).Filters[0].Weights)
	}
}

func TestAFoldedLinkIsRecordedRawAndReplays(t *testing.T) {
	testkit.Slow(t)
	for _, domain := range []string{"space", "time", "space-time"} {
		chosen := presets.Values{
			"domain": domain, "filters": "rsmi-opt", "input.fold": "16", "pulses.count": "3", "range.processing": "fft", "range.window": "hamming",
			"input.cells": "1-14", "dwell.training_cells": "2-12", "input.channels": "2,0",
		}
		link, r, path := new(lossyLink), New(Options{}), filepath.Join(t.TempDir(), "folded")
		e := testkit.Must(engine.New(&catalog.Opened{Source: link, Class: catalog.Live}, chosen.Stack()))
		e.Tap = r.Observe
		testkit.Must(0, r.Start(path))
		live := weightsOf(t, e)
		testkit.Must(0, r.Stop())

		opened := testkit.Must(catalog.Open(path))
		defer opened.Close()
		if raw := testkit.Must(opened.Next(t.Context(), nil)); !slices.Equal(raw.Data, link.sent[:3*48]) {
			t.Errorf("%s: the recording does not start with the rows that were sent", domain)
		}
		testkit.Must(0, opened.Source.(source.Seeker).SeekDwell(0, nil))
		replayed := weightsOf(t, testkit.Must(engine.New(opened, presets.Stack{})))
		if len(live) != 9 || live[0] == nil || !slices.EqualFunc(live, replayed, slices.Equal) {
			t.Errorf("%s: %d dwells replay as %d, or with other weights", domain, len(live), len(replayed))
		}
		if detail := opened.Status().Detail; !strings.Contains(detail, "may have moved") {
			t.Errorf("%s: the status is %q", domain, detail)
		}
	}
}

func TestEveryKeyReplaysButThoseThatMadeTheSamples(t *testing.T) {
	afterRecording := []string{"conjugate", "conjugate_channels", "remove_dc", "delays", "channels", "drop", "real"}
	for _, key := range presets.Keys() {
		want := true
		switch section, rest, _ := strings.Cut(key.Name, "."); section {
		case "scene", "range":
			want = false
		case "input":
			want = slices.Contains(afterRecording, rest)
		case "alarm": // a file must not run a program, call out or delete
			want = !slices.Contains([]string{"command", "webhook", "delete_oldest"}, rest)
		case "dwell":
			want = !slices.Contains([]string{"snapshots", "training", "training_cells"}, rest)
		}
		if sigmf.Replays(key.Name) != want {
			t.Errorf("%s replays: %v; change replayedKeys in source/sigmf, or make it an exception here", key.Name, !want)
		}
	}
}
