package presets

import (
	"math"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/source"
)

const sampleTIConfig = `% two transmitters
channelCfg 15 3 0
adcCfg 2 1
adcbufCfg -1 0 1 1 1
profileCfg 0 77 60 6 40 0 0 30 1 128 4000 0 0 30
chirpCfg 0 0 0 0 0 0 0 1
chirpCfg 1 1 0 0 0 0 0 2
frameCfg 0 1 64 0 50 1 0
sensorStart
`

func TestATIConfigGivesEverything(t *testing.T) {
	for _, content := range []string{sampleTIConfig, "\uFEFF" + strings.ReplaceAll(sampleTIConfig, "\n", " \t\r\n")} {
		stack := testkit.Must(Stack{}.With(FlagLayer, "pulses.count", "32"))
		s := testkit.Must(testkit.Must(stack.With(FlagLayer, "input.ti_config", testkit.WriteFile(t, "a.cfg", []byte(content)))).Resolve())
		want := source.RangeOptions{Fold: 128, Layout: source.TwoLanesSwapped, Transmitters: 2, Processing: source.FFT, ChirpRate: 30e12, SampleRate: 4e6}
		// The carrier is the frequency at the middle sample, 22 µs into the ramp.
		if s.Range != want || s.Pulses != 32 || s.PRF != 5000 || s.Period != 0.05 || s.Array.Elements != 8 || math.Abs(s.Array.Carrier-77.66e9) > 1 {
			t.Errorf("%+v, %+v, %d pulses at %g Hz every %g s", s.Range, s.Array, s.Pulses, s.PRF, s.Period)
		}
	}
}

func TestOtherTIConfigs(t *testing.T) {
	for change, want := range map[[2]string]string{
		{"adcbufCfg -1 0 1 1 1", "adcbufCfg 0 0 0 1"}:                              "input.layout=dca1000-4lane",
		{"adcbufCfg -1 0 1 1 1", "adcbufCfg -1 0 0 1 1"}:                           "input.layout=dca1000-2lane",
		{"adcCfg 2 1", "adcCfg 2 0"}:                                               "input.real=true",
		{"adcCfg 2 1", "adcCfg 0 1"}:                                               "input.signed_bits=12",
		{"1 1 0 0 0 0 0 2", "1 1 0 0 0 0 0 1"}:                                     "pulses.count=128",
		{"channelCfg 15", "channelCfg 3"}:                                          "array.positions=0, 0 lambda, 0 lambda; 0, -0.5 lambda, 0 lambda; 0, -2 lambda, 0 lambda; 0, -2.5 lambda, 0 lambda",
		{"frameCfg 0 1 64 0 50", "chirpCfg 2 2 0 0 0 0 0 4\nframeCfg 0 2 64 0 50"}: "pulses.transmitters=3",
	} {
		key, value, _ := strings.Cut(want, "=")
		if got, err := parseTIConfig([]byte(strings.Replace(sampleTIConfig, change[0], change[1], 1))); got[key] != value {
			t.Errorf("%s: %s is %q: %v", change[1], key, got[key], err)
		}
	}
}

func TestABadTIConfigIsRefusedWithTheReason(t *testing.T) {
	for change, want := range map[[2]string]string{
		{"chirpCfg 1 1 0 0 0 0 0 2", ""}:          "no chirpCfg describes",
		{"64 0 50", "64 0 5"}:                     "repeats it every 5 ms",
		{"128 4000", "128 fast"}:                  "not a number",
		{"1 1 0 0 0 0 0 2", "1 1 0 0.1 0 0 0 2"}:  "differ in more",
		{"sensorStart", "dfeDataOutputMode 3"}:    "only plain frames",
		{"sensorStart", "lvdsStreamCfg -1 1 1 1"}: "headers",
	} {
		_, err := parseTIConfig([]byte(strings.Replace(sampleTIConfig, change[0], change[1], 1)))
		testkit.WantError(t, err, want)
	}
	for length := range strings.Index(sampleTIConfig, "\nsensorStart") {
		_, err := parseTIConfig([]byte(sampleTIConfig[:length]))
		testkit.WantError(t, err, "cut short")
	}
	_, err := Stack{}.With(ConsoleLayer, "input.ti_config", "any.cfg")
	testkit.WantError(t, err, "only a flag")
}

func FuzzTIConfig(f *testing.F) {
	f.Add([]byte(sampleTIConfig))
	f.Fuzz(func(t *testing.T, raw []byte) {
		if values, err := parseTIConfig(raw); err == nil && values["input.layout"] == "" {
			t.Errorf("no layout in %v", values)
		}
	})
}
