package presets

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"beamtop/adapt"
	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

func resolve(t *testing.T, pairs ...string) (*Settings, error) {
	t.Helper()
	var v Values
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		var err error
		if v, err = v.With(name, value); err != nil {
			return nil, err
		}
	}
	return Resolve(v)
}

func typed(v Values) Settings {
	s := *testkit.Must(Resolve(v))
	s.Values = nil
	return s
}

func TestDefaultsAreThePublishedOnes(t *testing.T) {
	s := typed(nil)
	if s.Params != adapt.DefaultParams() || s.Look.Doppler != 4000 || s.Filters[0] != "rsmi-opt" || len(s.Filters) != 4 {
		t.Errorf("got %+v", s)
	}
}

func TestSchemaOneOpensWhole(t *testing.T) {
	s := typed(testkit.Must(Load("testdata/schema1.toml")))
	want := typed(nil)
	want.Filters = []string{"frost", "rsmi-opt"}
	want.Array.Kind, want.Array.Elements, want.Array.Carrier = "custom", 3, 435e6
	want.Array.Positions = [][3]Length{{{0, true}, {0.3, true}}, {}, {{0.1, false}, {-0.5, false}, {0.001, true}}}
	want.Look = radar.Direction{Azimuth: -14, Doppler: 4000.5}
	want.Snapshots, want.Training, want.TrainingCells = 404, 202, []int{0, 1, 2, 7}
	want.Input.Axes, want.Input.Conjugate = []source.Axis{source.Pulse, source.Channel, source.Cell}, true
	want.Input.Channels, want.NoiseDB = []int{2, 1, 0}, -3.5
	want.Scene.Seed, want.Scene.Contamination, want.Scene.Clutter = 7, 0.25, []radar.ClutterMode{}
	want.Scene.Interferers = []radar.Interferer{
		{Azimuth: 66, Share: 0.5, Motion: radar.Motion{Swing: 10, Period: 40}},
		{Azimuth: -14, Share: 1, Motion: radar.Motion{Period: 100}},
	}
	if !reflect.DeepEqual(s, want) {
		t.Errorf("got  %+v\nwant %+v", s, want)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := string(testkit.Must(os.ReadFile("testdata/schema1.toml")))
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(clean)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	want := typed(testkit.Must(Parse([]byte(clean))))
	for name, variant := range map[string]string{
		"BOM": "\ufeff" + clean, "CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "UTF-16": string(wide),
		"capitals":     strings.ReplaceAll(strings.ToUpper(clean), "TRUE", "true"),
		"typographic":  strings.NewReplacer("-14°", "−14°", "435 MHz", "435\u00a0MHz").Replace(clean),
		"pasted":       strings.ReplaceAll(clean, " = ", "\u00a0=\u00a0"),
		"no last line": strings.TrimSpace(clean),
	} {
		if v, err := Parse([]byte(variant)); err != nil || !reflect.DeepEqual(typed(v), want) {
			t.Errorf("%s: got %v, %v", name, v, err)
		}
	}
}

func TestQuantities(t *testing.T) {
	for value, want := range map[string]float64{"435 MHz": 435e6, "435mhz": 435e6, "435M": 435e6, "4.35e8": 435e6, "1_000": 1e3, "2.4 GHz": 2.4e9} {
		if got := testkit.Must(resolve(t, "array.carrier="+value)).Array.Carrier; got != want {
			t.Errorf("%s is %g, want %g", value, got, want)
		}
	}
	for value, want := range map[string]Length{"33.3cm": {0.333, true}, "0.333 m": {0.333, true}, ".5λ": {0.5, false}, `"21 mm"`: {0.021, true}} {
		got := testkit.Must(resolve(t, "array.spacing="+value)).Array.Spacing
		if math.Abs(got.Size-want.Size) > 1e-12 || got.Metric != want.Metric {
			t.Errorf("%s is %v, want %v", value, got, want)
		}
	}
}

func TestWrongSettingsNameTheirCause(t *testing.T) {
	for pair, want := range map[string]string{
		"array.spacing=0.5":           "ambiguous",
		"array.spacing=-1m":           "more than zero",
		"array.spaceing=1m":           "nearest is array.spacing",
		"iterations=2":                "nearest is rsmi.iterations",
		"array.carrier=435m":          "not a unit",
		"lms.step=0,5":                "decimal point",
		"lms.step=NaN":                "not a number",
		"lms.step=":                   "empty",
		"lms.step=1e999":              "too large",
		"array.elements=5000":         "1 to 4096",
		"array.elements=4.5":          "whole number",
		"filters=frots":               "nearest is frost",
		"input.channels=0,1,1":        "twice",
		"input.cells=0:30":            "0-29",
		"array.kind=custom":           "array.positions",
		"array.positions=0,1;0,2":     "ambiguous",
		"scene.interferers=azimut=3":  "nearest is azimuth",
		"scene.interferers=share=3":   "give its azimuth",
		"scene.clutter=[{doppler=":    "not TOML",
		"scene.interferers=[{}]":      "not a number",
		"scene.contamination=1.00001": "out of range",
	} {
		_, err := resolve(t, pair)
		testkit.WantError(t, err, want)
	}
	for file, want := range map[string]string{
		"":                               "schema = 1",
		"schema = 2":                     "update beamtop",
		"schema = 1\nx = 435 MHz":        "line 2",
		"a=1\na=2":                       "once",
		"[a]\n[a]":                       "once",
		"[a]\nb=1 m":                     "straight quotes",
		"[a]\nb=1e999":                   "straight quotes",
		"schema = 1\nDomain=1\ndomain=1": "twice",
		"a=" + strings.Repeat("[", 1e5):  "nested",
		strings.Repeat("#", 1<<20+1):     "1 MiB",
	} {
		_, err := Parse([]byte(file))
		testkit.WantError(t, err, want)
	}
}

func TestLaterChoicesOverruleEarlierOnes(t *testing.T) {
	earlier := Values{"dwell.training": "96", "array.kind": "ula"}
	s := typed(earlier.Merge(Values{"dwell.snapshots": "10", "array.radius": "1 lambda"}).Overruling(earlier))
	if s.Snapshots != 10 || s.Training != 0 || s.Array.Kind != "uca" {
		t.Errorf("got %+v", s)
	}
}

func TestChannelsMapOntoElements(t *testing.T) {
	line := radar.Line(4, 0.5)
	for _, c := range []struct {
		settings []string
		channels []int
		array    radar.Array
	}{
		{[]string{"input.channels=3-0"}, []int{3, 2, 1, 0}, line},
		{[]string{"input.channels=0,1,3"}, []int{0, 1, 3}, radar.Array{line[0], line[1], line[3]}},
		{[]string{"input.channels=0,2", "array.elements=2"}, []int{0, 2}, line[:2]},
		{[]string{"input.channels=1,0,2,3", "input.drop=0"}, []int{1, 2, 3}, radar.Array{line[0], line[2], line[3]}},
	} {
		l := testkit.Must(testkit.Must(resolve(t, c.settings...)).Layout(4, 0))
		if !slices.Equal(l.Channels, c.channels) || !slices.Equal(l.Manifold.Array(), c.array) {
			t.Errorf("%v: got %v on %v", c.settings, l.Channels, l.Manifold.Array())
		}
	}
	_, err := testkit.Must(resolve(t, "array.elements=5")).Layout(4, 0)
	testkit.WantError(t, err, "4 channels")
	_, err = testkit.Must(resolve(t, "array.spacing=1m")).Layout(4, 0)
	testkit.WantError(t, err, "--carrier")
}

func TestCircleFromSpacing(t *testing.T) {
	array := testkit.Must(testkit.Must(resolve(t, "array.kind=uca", "array.spacing=0.4 lambda")).Layout(5, 0)).Manifold.Array()
	if got := math.Hypot(array[0].X-array[1].X, array[0].Y-array[1].Y); math.Abs(got-0.4) > 1e-12 {
		t.Errorf("neighbours are %g wavelengths apart", got)
	}
}

func TestEveryCommentedLineCanBeUncommented(t *testing.T) {
	lines := strings.Split(Values{}.TOML(), "\n")
	for i, line := range lines {
		if fields := strings.Fields(line); len(fields) > 2 && fields[2] == "=" {
			lines[i] = line[2:]
		}
	}
	if v, err := Parse([]byte(strings.Join(lines, "\n"))); err != nil || len(v) < 20 || !reflect.DeepEqual(typed(v), typed(nil)) {
		t.Errorf("got %v, %v", v, err)
	}
}

func checkRoundTrip(t *testing.T, v Values) {
	before, err := Resolve(v)
	if err != nil {
		return
	}
	_, _ = before.SceneLayout()
	again, err := Parse([]byte(v.TOML()))
	if err != nil || !reflect.DeepEqual(typed(again), typed(v)) {
		t.Errorf("%v came back as %v, %v", v, again, err)
	}
}

func FuzzPreset(f *testing.F) {
	f.Add(testkit.Must(os.ReadFile("testdata/schema1.toml")))
	for _, p := range Builtin() {
		f.Add([]byte(testkit.Must(Load(p.Name)).TOML()))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if v, err := Parse(raw); err == nil {
			checkRoundTrip(t, v)
		}
	})
}

func FuzzSetting(f *testing.F) {
	for i, key := range keys {
		f.Add(uint8(i), key.Default)
		f.Add(uint8(i), "0, 10 cm; 0, -10 cm")
		f.Add(uint8(i), "azimuth=3, swing=2; 7")
	}
	f.Fuzz(func(t *testing.T, index uint8, value string) {
		if v, err := (Values{}).With(keys[int(index)%len(keys)].Name, value); err == nil {
			checkRoundTrip(t, v)
		}
	})
}

func TestReferenceIsInStep(t *testing.T) {
	var b strings.Builder
	b.WriteString("| Key | Flag | Default | Meaning | Takes |\n|---|---|---|---|---|\n")
	for _, key := range Keys() {
		flag, usual := "", key.Unset
		if key.Flag != "" {
			flag = "`--" + key.Flag + "`"
		}
		if key.Default != "" {
			usual = "`" + key.Default + "`"
		}
		fmt.Fprintf(&b, "| `%s` | %s | %s | %s | %s |\n", key.Name, flag, usual, key.Help, key.Range())
	}
	testkit.Section(t, "../docs/settings.md", "keys", b.String())
}
