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
	page := testkit.Must(os.ReadFile("../../docs/state.md"))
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
		j := newJournal[Event](path, eventsFormat, 1e6)
		j.load(func(Event) {})
		if j.current.damage != nil || j.write([]Event{{Time: noon, Kind: Action}}) != nil || j.file.Close() != nil {
			t.Fatalf("cannot go on from byte %d", cut)
		}
		got := 0
		j.load(func(Event) { got++ })
		if err := j.current.damage; err != nil || got != max(bytes.Count(whole[:cut], []byte("}")), 1) {
			t.Fatalf("from byte %d: %d events, %v", cut, got, err)
		}
	}
}

func TestAFileSavedByAnEditorReadsTheSame(t *testing.T) {
	edited := "\ufeff" + strings.ReplaceAll(string(sample("events")), "\n", "\r\n\r\n")
	newRig(t, filepath.Dir(testkit.WriteFile(t, "events.jsonl", []byte(edited)))).
		wantStory(t, "2 raised low-sinr", "9 acknowledged low-sinr night-desk")
}

// openOn returns a station whose folder has one file, and that file's path.
func openOn(t *testing.T, name string, content []byte) (*rig, string) {
	path := testkit.WriteFile(t, name, content)
	return newRig(t, filepath.Dir(path)), path
}

func TestADamagedFileIsSetAsideWhole(t *testing.T) {
	events, trend := string(sample("events")), string(sample("trend-seconds"))
	for _, c := range [][3]string{
		{"events.jsonl", strings.Replace(events, `"kind"`, "", 1), "line 2 is damaged"},
		{"events.old.jsonl", events + "{}\n", "2 lines could be read, and 1 could not"},
		{"events.jsonl", "my notes", "does not begin as"},
		{"trend-minutes.jsonl", events, "does not begin as"},
		{"trend-seconds.jsonl", strings.Replace(trend, "[4,", "[40,", 1), "[lowest, highest]"},
		{"station.json", "{\x00", "not JSON"},
		{"station.json", `{"format":"beamtop-station","version":1,"alarms":3}`, "cannot unmarshal"},
	} {
		r, path := openOn(t, c[0], []byte(c[1]))
		if n := r.Unseen(); len(n) != 1 || !strings.Contains(n[0].Text, c[2]) || !strings.HasPrefix(n[0].Text, path) || r.Troubles() != nil {
			t.Errorf("%s: %+v, %+v", c[0], n, r.Troubles())
		}
		if string(testkit.Must(os.ReadFile(path+".damaged"))) != c[1] {
			t.Errorf("%s was not kept", c[0])
		}
		r.wait(1)
		r.restart(t)
		if n := r.Unseen(); len(n) != 1 {
			t.Errorf("%s, after a restart: %+v", c[0], n)
		}
	}
}

func TestADamagedByteAnywhereLosesAtMostTwoLines(t *testing.T) {
	whole := append(sample("events"), bytes.SplitAfterN(sample("events"), []byte("\n"), 2)[1]...)
	for at := range whole {
		for _, damage := range []byte{0, '\n', '"', 0xff} {
			content := slices.Clone(whole)
			content[at] = damage
			first, second := 0, 0
			sound, _, _ := readJournal(content, eventsFormat, func(Event) { first++ })
			_, _, err := readJournal(append(headerOf(eventsFormat), sound...), eventsFormat, func(Event) { second++ })
			if least := map[bool]int{false: 3, true: 2}[whole[at] == '\n']; first < least || second != first || err != nil {
				t.Fatalf("%q at byte %d: %d events, then %d, %v", damage, at, first, second, err)
			}
		}
	}
}

func TestWhatCouldBeReadOfADamagedFileIsKept(t *testing.T) {
	for _, name := range []string{"events.jsonl", "events.old.jsonl"} {
		r, _ := openOn(t, name, bytes.Replace(sample("events"), []byte("form"), []byte("f\x00rm"), 1))
		r.wait(1)
		r.restart(t)
		r.wantStory(t, "2 raised low-sinr", "9 acknowledged low-sinr night-desk", "0 damaged")
	}
}

func TestANewerFileIsLeftUntouched(t *testing.T) {
	for name, format := range map[string]string{
		"events.jsonl": eventsFormat, "events.old.jsonl": eventsFormat, "trend-seconds.jsonl": trendFormat, "station.json": memoryFormat,
	} {
		content := []byte(`{"format":"` + format + `","version":2,"alarms":3}` + "\n")
		r, path := openOn(t, name, content)
		r.files.events.limit = 200
		for range 5 {
			r.Log("desk", "hold")
			r.feed(20)
		}
		if got := r.Troubles(); len(got) != 1 || !strings.Contains(got[0].Message, "version 2, from a newer beamtop") || r.Close() != nil {
			t.Errorf("%s: %+v", name, got)
		}
		if !bytes.Equal(testkit.Must(os.ReadFile(path)), content) {
			t.Errorf("%s was changed", name)
		}
	}
}

func TestAFolderThatIsRemovedIsMadeAgain(t *testing.T) {
	r := newRig(t, filepath.Join(t.TempDir(), "state"))
	testkit.Must(0, os.RemoveAll(r.folder))
	r.Log("desk", "hold")
	r.wait(1)
	r.restart(t)
	r.wantStory(t, "0 action  desk")
}

func TestFilesKeepToTheirCapAndHoldTheNewest(t *testing.T) {
	r := newRig(t, t.TempDir())
	r.files.events.limit = 1000
	for range 100 {
		r.Log("desk", "hold")
		r.wait(1)
	}
	for _, path := range []string{r.files.events.current.path, r.files.events.older.path} {
		if size := testkit.Must(os.Stat(path)).Size(); size > 1000 {
			t.Errorf("%s has %d bytes", path, size)
		}
	}
	if kept := newRig(t, copyOf(t, r.folder)).Events(); len(kept) < 12 || !reflect.DeepEqual(kept, r.Events()[:len(kept)]) {
		t.Errorf("%+v", kept)
	}
}

func TestAFolderThatCannotBeWrittenIsToldOfAndTriedAgain(t *testing.T) {
	blocker := testkit.WriteFile(t, "parent", nil)
	r := newRig(t, filepath.Join(blocker, "state"), "alarm.sinr_db=10", "alarm.hold=0")
	r.feed(4, 4)
	if got := r.Troubles(); len(got) != 1 || got[0].Subject != Disk || !strings.Contains(got[0].Message, "cannot write the state folder") {
		t.Errorf("%+v", got)
	}
	testkit.Must(0, os.Remove(blocker))
	r.wait(2)
	r.restart(t)
	r.wantStory(t, "0 trouble", "0 raised low-sinr", "3 recovered")
}

// fuzzReader checks that what a reader keeps of a file reads the same again.
func fuzzReader[T entry](f *testing.F, name, format string, use func(T)) {
	f.Add(sample(name))
	f.Fuzz(func(t *testing.T, content []byte) {
		var first, second []T
		sound, _, _ := readJournal(content, format, func(e T) { first = append(first, e); use(e) })
		_, _, err := readJournal(append(headerOf(format), sound...), format, func(e T) { second = append(second, e) })
		if err != nil || !reflect.DeepEqual(first, second) {
			t.Errorf("%d entries, then %d: %v", len(first), len(second), err)
		}
	})
}

func FuzzEvents(f *testing.F) { fuzzReader(f, "events", eventsFormat, func(Event) {}) }

func FuzzTrend(f *testing.F) {
	fuzzReader(f, "trend-seconds", trendFormat, func(b Bucket) { (&tier{width: 60, maxBuckets: 2}).add(b, true) })
}
