package presets_test

import (
	"fmt"
	"log"

	"beamtop/presets"
)

func ExampleResolve() {
	settings, err := presets.Resolve(presets.Values{"array.elements": "4", "look.azimuth": "0.5 rad"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d elements, look %.1f°, PRF %s\n", settings.Array.Elements, settings.Look.Azimuth, presets.FormatHertz(settings.PRF))

	_, err = presets.Resolve(presets.Values{"Look.Azimuth": "30"})
	fmt.Println(err)
	// Output:
	// 4 elements, look 28.6°, PRF 20 kHz
	// unknown setting "Look.Azimuth"; the nearest is look.azimuth
}

// This does what "--preset kraken --spacing 10cm" does on a recording that has stored its carrier.
func ExampleStack() {
	stack, err := presets.Stack{}.WithPreset("kraken")
	if err != nil {
		log.Fatal(err)
	}
	if stack, err = stack.With(presets.FlagLayer, "array.spacing", "10cm"); err != nil {
		log.Fatal(err)
	}
	if stack, err = stack.Over(map[string]string{"array.carrier": "435 MHz"}); err != nil {
		log.Fatal(err)
	}
	settings, err := stack.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	for _, key := range []string{"array.carrier", "array.kind", "array.spacing", "array.radius"} {
		fmt.Printf("%s = %q, from %v\n", key, settings.Values[key], settings.Origin(key))
	}
	// Output:
	// array.carrier = "435 MHz", from the source
	// array.kind = "uca", from preset kraken
	// array.spacing = "10cm", from the flags
	// array.radius = "", from the defaults
}

func ExampleParse() {
	values, err := presets.Parse([]byte("schema = 1\n[array]\nelements = 5\nradius = \"21 cm\"\n"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(values.Changes(nil))
	// Output: [array.elements=5 array.radius=21 cm]
}

func ExampleValues_With() {
	_, err := presets.Values{}.With("array.spaceing", "10 cm")
	fmt.Println(err)
	// Output: unknown setting "array.spaceing"; the nearest is array.spacing
}

func ExampleLookup() {
	key, err := presets.Lookup("pulses.prf")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("--%s: %s (%s)\n", key.Flag, key.Help, key.Default)
	// Output: --prf: pulse repetition frequency (20 kHz)
}
