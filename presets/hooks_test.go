package presets

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

const secretAddress = "https://hooks.example/T0KEN"

func TestOnlyFlagsAndTheSitesPresetsGiveHooks(t *testing.T) {
	path := testkit.WriteFile(t, "sent.toml", []byte("schema = 1\n[alarm]\ncommand = \"page me\"\nWebhook = \""+secretAddress+"\"\n"))
	preset := testkit.Must(Stack{}.WithPreset(path))
	if hooks, notes := preset.Hooks(true); !reflect.DeepEqual(hooks, Hooks{[]string{"page", "me"}, secretAddress}) || notes != nil {
		t.Errorf("the site's preset gives %+v, %q", hooks, notes)
	}
	for name, s := range map[string]Stack{"a preset": preset, "a preset's values": testkit.Must(Load(path)).Stack()} {
		hooks, notes := s.Hooks(false)
		if !reflect.DeepEqual(hooks, Hooks{}) || len(notes) != 2 || strings.Contains(strings.Join(notes, ""), "T0KEN") {
			t.Errorf("%s gives %+v, %q", name, hooks, notes)
		}
	}
	flagged := testkit.Must(testkit.Must(preset.With(FlagLayer, "Alarm.Webhook", "http://127.0.0.1:9/x")).WithPreset(path))
	if hooks, _ := flagged.Hooks(false); hooks.Webhook != "http://127.0.0.1:9/x" || hooks.Command != nil {
		t.Errorf("a flag gives %+v", hooks)
	}
	if hooks, _ := testkit.Must(preset.With(FlagLayer, "alarm.command", "none")).Hooks(true); hooks.Command != nil {
		t.Errorf("a flag leaves %+v", hooks)
	}
	_, err := preset.With(ConsoleLayer, "alarm.command", "page")
	testkit.WantError(t, err, "only a flag")
	_, err = preset.WithChanges(ConsoleLayer, []string{"alarm.webhook=" + secretAddress})
	testkit.WantError(t, err, "only a flag")

	settings := testkit.Must(flagged.Resolve())
	if len(settings.Values) > 0 || len(flagged.Values()) > 0 || slices.ContainsFunc(settings.Items(), func(i Item) bool { return isHook(i.Name) }) {
		t.Errorf("the hooks are among the settings: %v", settings.Values)
	}
}

func TestACommandKeepsItsWords(t *testing.T) {
	want := []string{"/opt/my tools/page", "--to", "night  desk", "it's, $(this); *", ""}
	for _, written := range []string{
		`["/opt/my tools/page", "--to", "night  desk", "it's, $(this); *", ""]`,
		`'''"/opt/my tools/page" --to night\ \ desk "it's, $(this); *" "" '''`,
	} {
		values := testkit.Must(Parse([]byte("schema = 1\nalarm.command = " + written)))
		saved := testkit.Must(Parse([]byte(values.TOML())))
		fromPreset, _ := Stack{}.Push(Origin{Layer: PresetLayer}, saved).Hooks(true)
		fromFlag, _ := testkit.Must(Stack{}.With(FlagLayer, "alarm.command", strings.Trim(written, "'"))).Hooks(false)
		if !slices.Equal(fromPreset.Command, want) || !slices.Equal(fromFlag.Command, want) {
			t.Errorf("%s gives %q and %q", written, fromPreset.Command, fromFlag.Command)
		}
	}
}

func TestNoErrorRepeatsAWebhook(t *testing.T) {
	for _, line := range []string{
		"webhook = " + secretAddress, `webhook = "` + secretAddress, "webhook = “" + secretAddress + "”", `webhook = "hooks.example/T0KEN"`,
		`webhook = "https://hooks.example/T0KEN%zz"`, `webhook = "ftp://hooks.example/T0KEN"`, `webhok = "` + secretAddress + `"`, `webhook = hooks.example/T0KEN`,
	} {
		if _, err := Parse([]byte("schema = 1\n[alarm]\n" + line)); err == nil || strings.Contains(err.Error(), "T0KEN") {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestChangesLeadFromOneStackToAnother(t *testing.T) {
	from := testkit.Must(Stack{}.WithPreset("kraken"))
	to := from
	for _, change := range [][2]string{{"array.kind", "ula"}, {"array.spacing", "30 cm"}, {"input.drop", "3"}, {"filters", "default"}} {
		to = testkit.Must(to.With(ConsoleLayer, change[0], change[1]))
	}
	for _, pair := range [][2]Stack{{from, to}, {to, from}} {
		got := testkit.Must(pair[0].WithChanges(ConsoleLayer, pair[1].Values().Changes(pair[0].Values())))
		if left := got.Values().Changes(pair[1].Values()); left != nil {
			t.Errorf("these differ: %v", left)
		}
	}
}
