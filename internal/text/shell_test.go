package text

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

func TestShellWordsAgreeWithAShell(t *testing.T) {
	for _, line := range []string{`a  b`, `"a b"'c d'e\ f`, `'' "" x`, `"a\"b\\c\d" 'e\f' \g`, "\tä 'ö\"' "} {
		printed := testkit.Must(exec.Command(testkit.Program(t, "sh"), "-c", `printf '%s\n' `+line).Output())
		want := strings.Split(strings.TrimSuffix(string(printed), "\n"), "\n")
		if got, whole := ShellWords(line); !whole || !slices.Equal(got, want) {
			t.Errorf("%s gives %q, want %q", line, got, want)
		}
	}
	for _, line := range []string{`"a`, `'a"`, `a\`} {
		if _, whole := ShellWords(line); whole {
			t.Errorf("%s passes for whole", line)
		}
	}
}

func FuzzShellWords(f *testing.F) {
	f.Add(`it's "so"`, "")
	f.Fuzz(func(t *testing.T, a, b string) {
		ShellWords(a)
		if got, whole := ShellWords(ShellWord(a) + " " + ShellWord(b)); !whole || !slices.Equal(got, []string{a, b}) {
			t.Errorf("%q and %q come back as %q", a, b, got)
		}
	})
}
