package catalog

import (
	"os"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/source"
)

func TestFilesAreChannelsInTheOrderThatIsSaid(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, value := range map[string]byte{"ch1.cs8": 1, "ch2.cs8": 2, "ch10.cs8": 10, "north": 3, "east": 4} {
		testkit.Must(0, os.WriteFile(name, slices.Repeat([]byte{value, 0}, 8+int(value)), 0o600))
	}
	for _, c := range []struct {
		files, name, order string
		want               []complex128
	}{
		{"ch10.cs8 ch2.cs8 ch1.cs8", "ch*.cs8", "ch1.cs8, ch2.cs8, ch10.cs8", []complex128{1, 2, 10}},
		{"ch?.cs8", "ch1.cs8 and 1 other", "ch1.cs8, ch2.cs8", []complex128{1, 2}},
		{"north east", "north and 1 other", "north, east", []complex128{3, 4}},
	} {
		opened := testkit.Must(OpenAll(t.Context(), strings.Fields(c.files), nil))
		got := testkit.Must(opened.Next(t.Context(), &source.Options{Datatype: "ci8"})).At(0)
		detail := opened.Status().Detail
		if !slices.EqualFunc(got, c.want, func(a, b complex128) bool { return 128*a == b }) || opened.Name != c.name ||
			!strings.Contains(detail, "taking "+c.order+" as the channels") || !strings.Contains(detail, "cut to the shortest") {
			t.Errorf("%s is named %q and gives %v, with %q", c.files, opened.Name, got, detail)
		}
		testkit.Must(0, opened.Close())
	}
}
