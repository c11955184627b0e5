package watch

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/presets"
)

// hookedRig returns a rig with a command, and a function that closes the rig's hooks and says what they have been told.
func hookedRig(t *testing.T) (r *rig, told func() string) {
	path := testkit.WriteFile(t, "told", nil)
	r = newRig(t, "", "alarm.health=dead-channel,no-data", "alarm.hold=0", "alarm.clear=1")
	r.open(t, Options{Folder: t.TempDir(), Hooks: presets.Hooks{Command: []string{testkit.Program(t, "tee"), "-a", path}}})
	return r, func() string {
		// A test event marks the end, so that no delivery is cut off by the parting time on a busy machine.
		r.TestHooks("end")
		var content []byte
		for !bytes.Contains(content, []byte(`"test"`)) {
			time.Sleep(time.Millisecond)
			content = testkit.Must(os.ReadFile(path))
		}
		testkit.Must(0, os.Truncate(path, 0))
		var kinds []string
		for line := range bytes.Lines(content) {
			var m hookMessage
			testkit.Must(0, json.Unmarshal(line, &m))
			kinds = append(kinds, string(m.Kind))
		}
		return strings.Join(kinds[:len(kinds)-1], " ")
	}
}

func wantTold(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("the hook was told %q, want %q", got, want)
	}
}

func TestAnAlarmGoesOnThroughARestart(t *testing.T) {
	r, told := hookedRig(t)
	r.kill(2, 3)
	wantTold(t, told(), "raised")
	r.restart(t)
	r.kill(2, 3)
	wantTold(t, told(), "raised") // nobody has said that the first got through
	r.Acknowledge("desk", r.Alarms(), nil)
	r.wait(1)
	r.restart(t)
	r.kill(2, 3)
	if a := r.Alarms()[1]; !a.Raised || a.AcknowledgedBy != "desk" || !a.Since.Equal(noon) {
		t.Errorf("%+v", a)
	}
	wantTold(t, told(), "")
	r.restart(t)
	r.kill(1, 3, 4)
	r.kill(2)
	wantTold(t, told(), "raised cleared")
}

func TestAnAlarmThatClearsUnseenWaitsForSomeone(t *testing.T) {
	r := newRig(t, t.TempDir(), "alarm.sinr_db=10", "alarm.hold=0", "alarm.clear=0")
	r.feed(4, 20, 4)
	r.Acknowledge("desk", r.Alarms(), nil)
	r.feed(20, 5, 5, 20)
	r.restart(t)
	seen := r.Unseen()
	if want := "2 times, last at Mar  1 12:00:04 UTC: alarm low-sinr, cleared after 2s: frost's SINR fell to 5.0 dB, under 10 dB"; len(seen) != 1 || seen[0].String() != want {
		t.Fatalf("got %v", seen)
	}
	r.feed(4, 20)
	if r.Acknowledge("desk", nil, seen) != nil || r.Acknowledge("desk", nil, r.Unseen()) == nil || len(r.Unseen()) > 0 {
		t.Error("a notice must go when its latest form is acknowledged, and not before")
	}
}

func TestASilenceEndsAndBringsTheHooksUpToDate(t *testing.T) {
	r, told := hookedRig(t)
	r.kill(1, 3)
	r.SetSilence("desk", 20*time.Second)
	r.kill(3)
	r.kill(1, 2) // this one comes and goes unheard
	r.kill(3)
	wantTold(t, told(), "raised")
	r.restart(t)
	r.kill(3, 4)
	wantTold(t, told(), "")
	r.kill(11, 4)
	wantTold(t, told(), "cleared raised")
	if r.Silence() != nil {
		t.Error("the silence has not ended")
	}
}

func TestVersion1OfTheStationsOwnFilesIsRead(t *testing.T) {
	r := newRig(t, copyOf(t, "testdata/v1"), "alarm.sinr_db=10")
	if a, n := r.Alarms()[0], r.Unseen(); a.AcknowledgedBy != "night-desk" || len(n) != 1 || n[0].Count != 2 ||
		r.Silence().Until.Sub(noon) != 2*time.Hour || !slices.Equal(r.Unkept(), []string{"look.azimuth=30"}) {
		t.Errorf("%+v, %+v", a, n)
	}
	preset := presets.Values{"alarm.record": "20", "look.azimuth": "5"}.Stack()
	site := OpenSite(r.folder, preset, func(presets.Stack) error { return nil })
	if got := site.Start().Values().Changes(nil); !slices.Equal(got, []string{"look.azimuth=5", "input.drop=3"}) || site.Kept().By != "night-desk" {
		t.Errorf("got %q", got)
	}
	if page := testkit.Must(os.ReadFile("../../docs/serve.md")); !bytes.Contains(page, testkit.Must(os.ReadFile("testdata/v1/site.json"))) {
		t.Error("the manual's example is not the sample")
	}
}

// boot starts a station as serve does, on what the last left behind.
func (r *rig) boot(t *testing.T, preset presets.Stack) {
	folder := copyOf(t, r.folder)
	site := OpenSite(folder, preset, func(s presets.Stack) error { return second(s.Resolve()) })
	r.change(site.Start())
	r.open(t, Options{Folder: folder, Site: site})
	r.Begin("1")
}

func second[T any](_ T, err error) error { return err }

func (r *rig) change(chosen presets.Stack) {
	r.shown.Chosen, r.shown.Settings = chosen, testkit.Must(chosen.Resolve())
}

func (r *rig) wantLogged(t *testing.T, words ...string) {
	t.Helper()
	for _, w := range words {
		if !slices.ContainsFunc(r.Events(), func(e Event) bool { return strings.Contains(e.String(), w) }) {
			t.Errorf("%q is not in %q", w, r.Events())
		}
	}
}

func TestKeptSettingsLastAndTheLossOfOthersIsTold(t *testing.T) {
	r, preset := newRig(t, t.TempDir()), presets.Values{"look.azimuth": "5"}.Stack()
	set := func(key, value string) { r.change(testkit.Must(r.shown.Chosen.With(presets.ConsoleLayer, key, value))) }
	r.boot(t, preset)
	set("input.drop", "3")
	testkit.Must(r.Keep("desk", r.shown.Chosen))
	set("lms.step", "0.3")
	r.wait(1)
	r.boot(t, presets.Values{"look.azimuth": "7"}.Stack())
	r.wantLogged(t, "unclean exit: the last run was killed", "using the settings that desk kept: input.drop=3", "undid 1 change that nobody kept: lms.step=0.3")
	if got := r.shown.Chosen.Values().Changes(nil); !slices.Equal(got, []string{"look.azimuth=7", "input.drop=3"}) {
		t.Errorf("got %q", got)
	}
	testkit.Must(r.Keep("desk", r.Site().Preset))
	testkit.Must(0, r.End(errors.New("why")))
	before := len(r.Events())
	r.boot(t, preset)
	if r.Site().Kept() != nil || r.Events()[len(r.Events())-before].Text != "why" || r.Events()[len(r.Events())-before-1].Kind != Started {
		t.Errorf("%q", r.Events())
	}
	_ = r.End(nil)
}

func TestKeptSettingsThatCannotBeUsedAreReported(t *testing.T) {
	document := func(version, change string) string {
		return `{"format":"beamtop-site","version":` + version + `,"changes":["` + change + `"]}`
	}
	for content, words := range map[string]string{
		document("1", "input.drop=3")[1:]: "kept as site.json.damaged", document("2", "input.drop=3"): "newer beamtop",
		document("1", "inpot.drop=3"): "unknown setting", document("1", "alarm.command=rm"): "only a flag",
		document("1", `dwell.training=99","dwell.snapshots=60`): "do not fit",
	} {
		r := newRig(t, filepath.Dir(testkit.WriteFile(t, "site.json", []byte(content))))
		r.boot(t, presets.Values{"dwell.snapshots": "50"}.Stack())
		r.wantLogged(t, words)
		_, err := r.Keep("desk", r.shown.Chosen)
		if len(r.shown.Chosen.Values()) != 1 || (err != nil) != (words == "newer beamtop") {
			t.Errorf("%s: %v, %v", content, r.shown.Chosen.Values(), err)
		}
		_ = r.End(nil)
	}
}

func FuzzStationFiles(f *testing.F) {
	f.Add(testkit.Must(os.ReadFile("testdata/v1/station.json")))
	f.Add(testkit.Must(os.ReadFile("testdata/v1/site.json")))
	f.Fuzz(func(t *testing.T, content []byte) {
		if m, err := parseDocument[memory](content, memoryFormat); err == nil {
			if _, err := parseDocument[memory](indented(m), memoryFormat); err != nil {
				t.Errorf("what was read cannot be written: %v", err)
			}
		}
		if kept, err := parseDocument[keptDocument](content, keptFormat); err == nil {
			s, _ := presets.Stack{}.WithChanges(presets.ConsoleLayer, kept.Changes)
			if hooks, _ := s.Hooks(true); hooks.Command != nil || hooks.Webhook != "" {
				t.Error("a hook came from the kept settings")
			}
		}
	})
}
