package watch

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/testkit"
)

func sample(name string) []byte { return testkit.Must(os.ReadFile("testdata/v1/" + name + ".jsonl")) }

// copyOf returns a folder as it stands, which is what a killed process leaves.
func copyOf(t *testing.T, folder string) string {
	t.Helper()
	copied := t.TempDir()
	if err := os.CopyFS(copied, os.DirFS(folder)); err != nil {
		t.Fatal(err)
	}
	return copied
}

func TestVersion1IsRead(t *testing.T) {
	r := newRig(t, copyOf(t, "testdata/v1"))
	r.wantStory(t, "2 raised low-sinr", "9 acknowledged low-sinr night-desk")
	for _, step := range []time.Duration{time.Minute, time.Second} {
		b := r.Trend(noon, step, 2)
		if b[0].Trace("frost") != (Trace{Name: "frost", SINR: Span{-3.5, 21, true}, Loading: Span{10, 10, true}}) ||
			b[1].Trace("frost") != (Trace{Name: "frost", SINR: Span{4, 20.5, true}, Suppression: Span{17, 18.25, true}}) || b[1].Optimum.Low != 22 {
			t.Errorf("%+v", b)
		}
	}
	page := testkit.Must(os.ReadFile("../../docs/alarms.md"))
	if !bytes.Contains(page, sample("events")) || !bytes.Contains(page, sample("trend-seconds")) {
		t.Error("the manual's examples are not the samples")
	}
}

func TestTheTrendKeepsExtremesAndGapsThroughKills(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	r, seen := newRig(t, t.TempDir()), map[int64]float32{}
	for range 4 {
		for range 200 + rng.IntN(100) {
			seen[r.clock.Unix()] = float32(rng.IntN(400)-200) / 4
			r.feed(float64(seen[r.clock.Unix()]))
		}
		r.Log("desk", "hold")
		r.wait(1)
		later := r.clock.Add(150 * time.Second)
		r = newRig(t, copyOf(t, r.folder))
		r.clock = later
	}
	if len(r.Events()) != 4 {
		t.Errorf("%+v", r.Events())
	}
	for _, width := range []int64{1, 15, 60, 300, 3600} {
		for _, b := range r.Trend(r.clock, time.Duration(width)*time.Second, int(2000/width)+2) {
			var values []float32
			for second := range width {
				if x, ok := seen[b.Start+second]; ok {
					values = append(values, x)
				}
			}
			var want Span
			if values != nil {
				want = Span{slices.Min(values), slices.Max(values), true}
			}
			if got := b.Trace("frost").SINR; got != want {
				t.Fatalf("%d s from %d: got %v, want %v", width, b.Start, got, want)
			}
		}
	}
}

func TestAClockSetBackLosesNothing(t *testing.T) {
	r := newRig(t, t.TempDir())
	r.feed(1, 2, math.Inf(-1))
	r.clock = noon.Add(-time.Hour)
	r.feed(7)
	b := newRig(t, copyOf(t, r.folder)).Trend(noon, time.Hour, 2)
	if b[0].Trace("frost").SINR != (Span{7, 7, true}) || b[1].Trace("frost").SINR != (Span{-maxDB, 2, true}) {
		t.Errorf("%+v", b)
	}
}

func TestACutAtAnyByteLosesOnlyThatLine(t *testing.T) {
	whole := sample("events")
	for cut := range len(whole) + 1 {
		path := testkit.WriteFile(t, "events.jsonl", whole[:cut])
		j := journal[Event]{path: path, format: eventsFormat, limit: 1e6}
		if j.load(func(Event) {}) != nil || j.write([]Event{{Time: noon, Kind: Action}}) != nil || j.file.Close() != nil {
			t.Fatalf("cannot go on from byte %d", cut)
		}
		got := 0
		if err := j.load(func(Event) { got++ }); err != nil || got != max(bytes.Count(whole[:cut], []byte("}")), 1) {
			t.Fatalf("from byte %d: %d events, %v", cut, got, err)
		}
	}
}

func TestAFileSavedByAnEditorReadsTheSame(t *testing.T) {
	edited := "\ufeff" + strings.ReplaceAll(string(sample("events")), "\n", "\r\n\r\n")
	newRig(t, filepath.Dir(testkit.WriteFile(t, "events.jsonl", []byte(edited)))).
		wantStory(t, "2 raised low-sinr", "9 acknowledged low-sinr night-desk")
}

func TestABadFileIsNamedAndLeftAlone(t *testing.T) {
	events, trend := string(sample("events")), string(sample("trend-seconds"))
	for _, c := range [][3]string{
		{"events.jsonl", strings.Replace(events, ":1}", ":2}", 1), "version 2, from a newer beamtop"},
		{"events.jsonl", strings.Replace(events, `"kind"`, "", 1), "line 2 is damaged"},
		{"events.old.jsonl", events + "{}\n", "line 4 is damaged"},
		{"events.jsonl", "my notes", "does not begin as"},
		{"trend-minutes.jsonl", events, "does not begin as"},
		{"trend-seconds.jsonl", strings.Replace(trend, "[4,", "[40,", 1), "[lowest, highest]"},
	} {
		path := testkit.WriteFile(t, c[0], []byte(c[1]))
		_, err := OpenWithClock(filepath.Dir(path), func() *engine.State { return nil }, nil, time.Now)
		testkit.WantError(t, err, c[2])
		testkit.WantError(t, err, path)
		if string(testkit.Must(os.ReadFile(path))) != c[1] {
			t.Errorf("%s was changed", c[0])
		}
	}
}

func TestFilesKeepToTheirCapAndHoldTheNewest(t *testing.T) {
	r := newRig(t, t.TempDir())
	r.files.events.limit = 1000
	for range 100 {
		r.Log("desk", "hold")
		r.wait(1)
	}
	for _, path := range []string{r.files.events.path, r.files.events.olderPath()} {
		if size := testkit.Must(os.Stat(path)).Size(); size > 1000 {
			t.Errorf("%s has %d bytes", path, size)
		}
	}
	if kept := newRig(t, copyOf(t, r.folder)).Events(); len(kept) < 12 || !reflect.DeepEqual(kept, r.Events()[:len(kept)]) {
		t.Errorf("%+v", kept)
	}
}

func TestAFailedWriteIsToldAndTriedAgain(t *testing.T) {
	r := newRig(t, t.TempDir())
	_ = r.files.events.file.Close()
	r.Log("desk", "hold")
	r.wait(1)
	testkit.WantError(t, r.Problem(), "cannot write the state folder")
	r.wait(1)
	if r.Problem() != nil {
		t.Error(r.Problem())
	}
	newRig(t, copyOf(t, r.folder)).wantStory(t, "0 action  desk")
}

// fuzzReader checks that what a reader keeps of a file reads the same again.
func fuzzReader[T entry](f *testing.F, name, format string, use func(T)) {
	f.Add(sample(name))
	f.Fuzz(func(t *testing.T, content []byte) {
		var first, second []T
		whole, err := readJournal(content, format, func(e T) { first = append(first, e); use(e) })
		if err != nil {
			return
		}
		again, err := readJournal(content[:whole], format, func(e T) { second = append(second, e) })
		if err != nil || again != whole || !reflect.DeepEqual(first, second) {
			t.Errorf("%d bytes, then %d: %v", whole, again, err)
		}
	})
}

func FuzzEvents(f *testing.F) { fuzzReader(f, "events", eventsFormat, func(Event) {}) }

func FuzzTrend(f *testing.F) {
	fuzzReader(f, "trend-seconds", trendFormat, func(b Bucket) { (&tier{width: 60, maxBuckets: 2}).add(b, true) })
}
