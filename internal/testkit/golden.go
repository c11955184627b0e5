package testkit

import (
	"os"
	"strings"
	"testing"
)

// updating reports that expected files are to be rewritten rather than checked.
func updating() bool { return os.Getenv("BEAMTOP_UPDATE") != "" }

// Golden checks that a file holds got. With BEAMTOP_UPDATE set, it makes it so.
func Golden(tb testing.TB, path, got string) {
	tb.Helper()
	if updating() {
		if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
			tb.Fatal(err)
		}
	}
	if want := readText(tb, path); want != got {
		tb.Errorf("%s is out of date; look at the change, then run the test with BEAMTOP_UPDATE=1\ngot:\n%s\nwant:\n%s", path, got, want)
	}
}

// Section is Golden for the part of a page between the comments <!-- name --> and <!-- /name -->.
func Section(tb testing.TB, path, name, got string) {
	tb.Helper()
	start, end := "<!-- "+name+" -->\n", "<!-- /"+name+" -->"
	before, rest, _ := strings.Cut(readText(tb, path), start)
	_, after, found := strings.Cut(rest, end)
	if !found {
		tb.Fatalf("%s has no section %q", path, name)
	}
	Golden(tb, path, before+start+got+end+after)
}

func readText(tb testing.TB, path string) string {
	tb.Helper()
	raw, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return strings.ReplaceAll(string(raw), "\r\n", "\n")
}
