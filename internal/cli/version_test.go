package cli

import (
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

func TestVersionComesFromTheModuleOrElseTheRevision(t *testing.T) {
	revision := debug.BuildSetting{Key: "vcs.revision", Value: "0123456789abcdef0123"}
	modified := debug.BuildSetting{Key: "vcs.modified", Value: "true"}
	for want, info := range map[string]*debug.BuildInfo{
		"v1.2.3":             {Main: debug.Module{Version: "v1.2.3"}, Settings: []debug.BuildSetting{revision}},
		"0123456789ab":       {Main: debug.Module{Version: "(devel)"}, Settings: []debug.BuildSetting{revision}},
		"0123456789ab+dirty": {Settings: []debug.BuildSetting{modified, revision}},
		"":                   {Main: debug.Module{Version: "(devel)"}},
	} {
		if got := recordedVersion(info); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestVersionFlagGivesTheLinkersVersion(t *testing.T) {
	releaseVersion = "9.8.7"
	defer func() { releaseVersion = "" }()
	var out strings.Builder
	if status := execute(t.Context(), []string{"--version"}, &out, &out); status != exitDone || !strings.HasPrefix(out.String(), "beamtop version 9.8.7 (go") {
		t.Errorf("status %d: %s", status, &out)
	}
}

func TestManualHasAPageForEachCommandAndKeepsTables(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "man")
	var out strings.Builder
	if status := execute(t.Context(), []string{"manual", folder}, &out, &out); status != exitDone {
		t.Fatalf("status %d: %s", status, &out)
	}
	for _, command := range newRoot().Commands() {
		if _, err := os.Stat(filepath.Join(folder, "beamtop-"+command.Name()+".1")); (err != nil) != command.Hidden {
			t.Errorf("%s: hidden is %v, and its page gives %v", command.Name(), command.Hidden, err)
		}
	}
	page := string(testkit.Must(os.ReadFile(filepath.Join(folder, "beamtop.1"))))
	for _, want := range []string{"\nFilters:\n  ", "--out FILE", ".SH OPTIONS"} {
		if strings.Count(page, want) != 1 {
			t.Errorf("%q is not once in:\n%s", want, page)
		}
	}
}
