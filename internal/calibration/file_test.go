package calibration

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

const samplePath = "testdata/version1.cal"

func TestVersion1HoweverItIsSaved(t *testing.T) {
	want := &Table{433.92e6, []Response{{0, 1.25, 0, 0}, {2, -1.25, -31.5, 0}}}
	clean := string(testkit.Must(os.ReadFile(samplePath)))
	wide := []byte{0xff, 0xfe}
	for _, b := range []byte(clean) {
		wide = append(wide, b, 0)
	}
	for name, saved := range map[string]string{
		"clean": clean, "BOM": "\ufeff" + clean, "CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "UTF-16": string(wide),
		"capitals": strings.ToUpper(clean),
	} {
		if got, err := Load(testkit.WriteFile(t, "a.cal", []byte(saved))); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
	for change, words := range map[[2]string]string{
		{"calibration = 1", "calibration = 3"}: "update beamtop", {"calibration = 1", ""}: "lacks the line",
		{"channel = 2", "channel = 0"}: "twice", {"= 1.25", "= nan"}: "out of range", {", phase_deg = 0", ""}: "incomplete",
		{"carrier_hz", "carier_hz"}: "carier_hz", {"]", ""}: "not a calibration",
	} {
		_, err := parse([]byte(strings.Replace(clean, change[0], change[1], 1)))
		testkit.WantError(t, err, words)
	}
}

func TestVersion2IsWrittenOnlyForDelays(t *testing.T) {
	sample := string(testkit.Must(os.ReadFile("testdata/version2.cal")))
	table := testkit.Must(Load("testdata/version2.cal"))
	if want := (&Table{433.92e6, []Response{{0, 1.25, 0, 0}, {2, -1.25, -31.5, -2.375}}}); !reflect.DeepEqual(table, want) {
		t.Errorf("read %+v", table)
	}
	if got := table.File("Emitter at 30 degrees, 20 dB over the noise, in 8192 snapshots"); got != sample {
		t.Errorf("wrote %s", got)
	}
	table.Channels[1].Delay = 0
	if got := table.File(""); !strings.Contains(got, "calibration = 1") || strings.Contains(got, "delay") {
		t.Errorf("with no delays, wrote %s", got)
	}
	for change, words := range map[[2]string]string{{"calibration = 2", "calibration = 1"}: "correct the version", {"-2.375", "inf"}: "out of range"} {
		_, err := parse([]byte(strings.Replace(sample, change[0], change[1], 1)))
		testkit.WantError(t, err, words)
	}
}

// FuzzParse checks that whatever is accepted, as a file or inline, survives both forms.
func FuzzParse(f *testing.F) {
	f.Add(testkit.Must(os.ReadFile(samplePath)))
	f.Add(testkit.Must(os.ReadFile("testdata/version2.cal")))
	f.Add([]byte("0: 0 dB 0 deg; 1: 0 dB 0 deg -0.5 samples"))
	f.Add([]byte("0: 0 dB 0 deg; 1: -1.5 dB 20 deg; 700000000 Hz"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		table, err := parse(raw)
		if err != nil {
			if table, err = parseInline(string(raw)); err != nil {
				return
			}
		}
		filed, fileErr := parse([]byte(table.File("")))
		inline, inlineErr := Load(table.Inline())
		if !reflect.DeepEqual(filed, table) || !reflect.DeepEqual(inline, table) {
			t.Errorf("%+v became %+v (%v) and %+v (%v)", table, filed, fileErr, inline, inlineErr)
		}
	})
}
