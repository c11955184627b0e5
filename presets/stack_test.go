package presets

import (
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/internal/usage"
)

const (
	twoPlaces = "array.positions=0,0m;0,1m"
	withDelay = "input.calibration=0:0dB,0deg;1:0dB,0deg,2samples"
)

func valuesOf(pairs string) Values {
	values := Values{}
	for pair := range strings.FieldsSeq(pairs) {
		name, value, _ := strings.Cut(pair, "=")
		values = testkit.Must(values.With(name, value))
	}
	return values
}

func (s Stack) plus(layer Layer, pairs string) Stack {
	switch layer {
	case SourceLayer:
		return testkit.Must(s.Over(valuesOf(pairs)))
	case PresetLayer:
		return s.Push(Origin{layer, "site"}, valuesOf(pairs))
	}
	for pair := range strings.FieldsSeq(pairs) {
		name, value, _ := strings.Cut(pair, "=")
		s = testkit.Must(s.With(layer, name, value))
	}
	return s
}

func TestALowerLayerGivesWay(t *testing.T) {
	for _, c := range []struct{ low, high, kept string }{
		{"dwell.training=96", "dwell.snapshots=64", ""},
		{"dwell.training=64", "dwell.snapshots=64", "dwell.training=64"},
		{"dwell.snapshots=64", "dwell.training=96", ""},
		{"array.kind=uca array.radius=1m", "array.spacing=1m", "array.kind=uca"},
		{"array.kind=uca array.radius=1m", "array.radius=1m", "array.kind=uca"},
		{"array.kind=uca array.radius=1m", "array.kind=ula", ""},
		{"array.kind=uca array.radius=1m array.elements=5", twoPlaces, ""},
		{"array.kind=ula array.spacing=1m", "array.radius=1m", ""},
		{"array.kind=ula array.spacing=1m", "array.kind=uca", "array.spacing=1m"},
		{"array.kind=custom " + twoPlaces, "array.spacing=1m", ""},
		{"array.kind=custom " + twoPlaces, "array.radius=1m", ""},
		{twoPlaces, "array.kind=ula", ""},
		{"range.chirp_rate=1e9", "range.chirp_bandwidth=1e6", ""},
		{"range.chirp_bandwidth=1e6", "range.chirp_rate=1e9", ""},
		{"input.delays=0,1", withDelay, ""},
		{"input.delays=0,1", "input.calibration=0:0dB,0deg;1:1dB,0deg", "input.delays=0,1"},
		{withDelay, "input.delays=0,1", withDelay},
		{"scene.faults=too-few-snapshots,clipping:1", "dwell.training=64", "scene.faults=clipping:1"},
		{"scene.faults=Grating_Lobes", "array.spacing=1m", ""},
	} {
		for _, layers := range [][2]Layer{
			{SourceLayer, PresetLayer}, {SourceLayer, FlagLayer}, {SourceLayer, ConsoleLayer},
			{PresetLayer, PresetLayer}, {PresetLayer, FlagLayer}, {PresetLayer, ConsoleLayer}, {FlagLayer, ConsoleLayer},
		} {
			s, err := Stack{}.plus(layers[0], c.low).plus(layers[1], c.high).Resolve()
			if err != nil || !maps.Equal(s.Values, valuesOf(c.kept+" "+c.high)) {
				t.Fatalf("%s over %s in layers %v: %+v, %v", c.high, c.low, layers, s, err)
			}
			for name := range s.Values {
				want := layers[0]
				if valuesOf(c.high)[name] != "" {
					want = layers[1]
				}
				if got := s.Origin(name); got.Layer != want {
					t.Errorf("%s over %s in layers %v: %s is from %v", c.high, c.low, layers, name, got)
				}
			}
		}
	}
}

func TestFlagsThatContradictEachOther(t *testing.T) {
	// The first of each pair is not used, or else the two are refused.
	for pair, refused := range map[[2]string]bool{
		{"dwell.training=96", "dwell.snapshots=64"}: true, {"array.elements=3", twoPlaces}: true,
		{"array.spacing=1m", "array.radius=1m"}: false, {"array.radius=1m", "array.kind=ula"}: false,
		{twoPlaces, "array.kind=ula"}: false, {twoPlaces, "array.kind=uca"}: false,
		{"array.radius=1m", twoPlaces}: false, {"array.spacing=1m", twoPlaces}: false,
	} {
		// A preset that holds either value, spelt alike, makes no difference.
		for _, preset := range []string{"", pair[0], pair[1]} {
			for _, flags := range []string{pair[0] + " " + pair[1], pair[1] + " " + pair[0]} {
				stack := Stack{}.plus(PresetLayer, preset).plus(FlagLayer, flags)
				s, err := stack.Resolve()
				said := strings.Join(stack.Notes(), "")
				if err != nil {
					said = err.Error()
				}
				for name := range valuesOf(flags) {
					if !strings.Contains(said, name) {
						t.Errorf("%s over %s: %q does not name %s", flags, preset, said, name)
					}
				}
				if usage.Is(err) != refused || err == nil && !maps.Equal(s.Values, valuesOf(pair[1])) {
					t.Errorf("%s over %s: %v, %v", flags, preset, stack.Values(), err)
				}
			}
		}
	}
}

func TestStoredSettingsThatGiveTheArrayTwiceStillOpen(t *testing.T) {
	for layer, want := range map[Layer][]string{SourceLayer: nil, PresetLayer: {"array.spacing is not used, because array.radius is also in preset site"}} {
		stack := Stack{}.plus(layer, "array.radius=1m array.spacing=2m")
		if notes, s := stack.Notes(), testkit.Must(stack.Resolve()); !slices.Equal(notes, want) || !maps.Equal(s.Values, valuesOf("array.radius=1m")) {
			t.Errorf("got %v, with notes %q", s.Values, notes)
		}
	}
}

func TestEditsInTheConsole(t *testing.T) {
	start := Stack{}.plus(PresetLayer, "array.kind=uca array.radius=1m")
	for edits, want := range map[string]string{
		"array.spacing=2m array.radius=3m":                  "array.kind=uca array.radius=3m",
		"array.spacing=2m array.radius=3m array.spacing=2m": "array.kind=uca array.spacing=2m",
		"array.spacing=2m array.spacing=default":            "array.kind=uca array.radius=1m",
		"array.kind=ula array.kind=uca":                     "array.kind=uca array.radius=1m",
		"array.radius=default":                              "array.kind=uca",
	} {
		if got := start.plus(ConsoleLayer, edits).Values(); !maps.Equal(got, valuesOf(want)) {
			t.Errorf("%s: got %v", edits, got)
		}
	}
	_, err := start.plus(ConsoleLayer, "dwell.training=96 dwell.snapshots=64").Resolve()
	testkit.WantError(t, err, "dwell.training is 96")
	if long := start.plus(ConsoleLayer, strings.Repeat("look.azimuth=1 lms.step=1 ", 50)); len(long.levels) != 3 || len(start.Values()) != 2 {
		t.Errorf("%d levels, made from %v", len(long.levels), start.Values())
	}
}

func TestABareLookFollowsTheSourcesDomain(t *testing.T) {
	for _, c := range []struct{ source, flags, want string }{
		{"", "look=30", "look.azimuth=30"},
		{"", "domain=time look=30", "domain=time look.doppler=30"},
		{"domain=time look.doppler=5", "look=30", "domain=time look.doppler=30"},
		{"domain=time", "look=30 look.doppler=7", "domain=time look.doppler=7"},
		{"domain=time", "look=30 look.azimuth=7", "domain=time look.azimuth=7"},
		{"domain=time", "domain=space look=30", "domain=space look.azimuth=30"},
	} {
		if got := (Stack{}).plus(FlagLayer, c.flags).plus(SourceLayer, c.source).Values(); !maps.Equal(got, valuesOf(c.want)) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

// Whatever the layers, spelling a value another way changes nothing, and the result comes back from a saved preset or from flags.
func TestRandomStacks(t *testing.T) {
	spellings := [][2]string{
		{"array.radius=21cm", "array.radius=21CM"}, {"array.spacing=1m", "array.spacing=1.0m"}, {twoPlaces, twoPlaces + ";"},
		{"array.kind=ula", "array.kind=ULA"}, {"array.kind=uca", "array.kind=UCA"}, {"array.kind=custom", "array.kind=Custom"},
		{"array.elements=2", "array.elements=2.0"}, {"dwell.training=96", "dwell.training=96.0"},
		{"dwell.snapshots=64", "dwell.snapshots=6.4e1"}, {"dwell.snapshots=200", "dwell.snapshots=2e2"},
	}
	rng, resolved := rand.New(rand.NewPCG(1, 2)), 0
	trials := 500
	if testing.Short() {
		trials = 60
	}
	for range trials {
		var plain, varied Stack
		for _, layer := range []Layer{SourceLayer, PresetLayer, PresetLayer, FlagLayer, ConsoleLayer} {
			var a, b string
			for range rng.IntN(3) {
				spelling := spellings[rng.IntN(len(spellings))]
				a, b = a+" "+spelling[0], b+" "+spelling[rng.IntN(2)]
			}
			plain, varied = plain.plus(layer, a), varied.plus(layer, b)
		}
		s, err := plain.Resolve()
		other, otherErr := varied.Resolve()
		if (err == nil) != (otherErr == nil) || err == nil && !reflect.DeepEqual(typed(s.Values), typed(other.Values)) {
			t.Fatalf("%+v and %+v differ: %v, %v", plain, varied, err, otherErr)
		}
		if err != nil {
			continue
		}
		resolved++
		saved := testkit.Must(Parse([]byte(s.Values.TOML())))
		if again, err := saved.Stack().Resolve(); err != nil || !maps.Equal(again.Values, s.Values) {
			t.Fatalf("%v came back as %+v, %v", s.Values, again, err)
		}
	}
	if resolved < trials/2 {
		t.Errorf("only %d stacks resolved", resolved)
	}
}

func TestNoMisspeltKeyIsDropped(t *testing.T) {
	for _, name := range []string{"Look.Azimuth", " look.azimuth", "look.azimut"} {
		v := Values{name: "30"}
		_, err := Resolve(v)
		testkit.WantError(t, err, "the nearest is look.azimuth")
		_, err = v.Stack().Resolve()
		testkit.WantError(t, err, "the nearest is look.azimuth")
		if saved, err := Parse([]byte(v.TOML())); err == nil && saved["look.azimuth"] != "30" {
			t.Errorf("%q was saved as %v", name, saved)
		}
		if got := v.Changes(nil); !slices.Equal(got, []string{name + "=30"}) {
			t.Errorf("%q: the changes are %q", name, got)
		}
	}
	if s := testkit.Must(resolve(t, "Look.Azimuth=30")); !s.Given("LOOK.azimuth") || s.Text(Key{Name: "Look.Azimuth"}) != "30" {
		t.Error("a key was missed for its letter case")
	}
}

func TestZeroValuesWorkOrFailClearly(t *testing.T) {
	if s := testkit.Must(Stack{}.Resolve()); !reflect.DeepEqual(typed(s.Values), typed(nil)) || s.Origin("domain") != (Origin{}) {
		t.Errorf("the zero Stack gives %+v", s)
	}
	var zero Settings
	if len(zero.Items()) != len(keys)-len(hookKeys)-len([]string{"input.ti_config"}) || zero.Given("domain") || zero.SourceOptions() == nil || (Key{}).Range() != "" || (Item{}).IsList() {
		t.Error("zero settings are not empty")
	}
	_, err := zero.SceneLayout()
	testkit.WantError(t, err, "Resolve")
	_, err = zero.Layout(4, 0)
	testkit.WantError(t, err, "Resolve")

	s, list := testkit.Must(Resolve(nil)), testkit.Must(Lookup("scene.interferers"))
	for _, n := range []int{0, -1} {
		_, err = s.Layout(n, 0)
		testkit.WantError(t, err, "two")
	}
	for _, item := range []Item{{}, {Entry: 1}, {Key: list, Entry: -1}, {Key: list, Entry: 9, Member: "azimuth"}} {
		_, stepErr := item.Stepped("", 1)
		_, setErr := s.Set(nil, item, "1")
		_, addErr := s.Add(nil, item, 1)
		_, removeErr := s.Remove(nil, item)
		if stepErr == nil || setErr == nil || addErr == nil || removeErr == nil {
			t.Errorf("%s entry %d: %v, %v, %v, %v", item.Name, item.Entry, stepErr, setErr, addErr, removeErr)
		}
	}
	_, err = s.Remove(nil, Item{Key: list})
	testkit.WantError(t, err, "entry")
	_, err = s.Set(nil, Item{Key: list, Entry: 1, Member: "azimut"}, "1")
	testkit.WantError(t, err, "azimuth")
}
