package record

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"beamtop/internal/setting"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/sigmf"
)

// recordedSettings returns what was chosen, and whatever else a replay needs to do the same.
func recordedSettings(b *block) map[string]string {
	s := b.settings
	recorded := map[string]string{}
	for _, key := range presets.Keys() {
		section, _, _ := strings.Cut(key.Name, ".")
		// Defaults are written out, since a later version may change them. Those of
		// the geometry are guesses, and stay marked so, except in a scene.
		guess := section == "array" || section == "pulses"
		sceneFact := b.synthetic && (key.Name == setting.ArraySpacing && s.Domain != radar.Time || key.Name == setting.PulsesPRF && s.Domain != radar.Space)
		switch {
		case section == "scene" && !b.synthetic, s.Text(key) == "":
		case s.Given(key.Name), sigmf.Replays(key.Name) && !guess, sceneFact:
			recorded[key.Name] = s.Text(key)
		}
	}
	if b.synthetic && s.Scene.Suffers(radar.GratingLobes, 0) { // the fault has overruled the text
		recorded[setting.ArraySpacing] = fmt.Sprint(s.Array.Spacing.Size, " lambda")
	}
	if b.scale != nil && b.fold == 0 { // the range processing is done, and is not replayed
		if size := b.scale.MetresPerCell; size > 0 {
			recorded[setting.DetectCellSize] = fmt.Sprint(size)
		}
		if s.Detection.Receding == "" && s.Range.Processing == source.FFT {
			recorded[setting.DetectReceding] = string(presets.RecedingPositive)
		}
	}
	if b.synthetic && !s.Given(setting.NoisePowerDB) {
		recorded[setting.NoisePowerDB] = "0"
	}
	return recorded
}

// difference lists the settings that changed.
func difference(before, after map[string]string) string {
	var changes []string
	for _, key := range slices.Sorted(maps.Keys(presets.Values(before).Merge(after))) {
		if before[key] != after[key] {
			changes = append(changes, key+" = "+cmp.Or(after[key], "auto"))
		}
	}
	return strings.Join(changes, "; ")
}

// geometry returns where each of the source's channels is, or nil if that is not known in metres.
func geometry(b *block) []sigmf.Element {
	array := b.layout.Manifold.Array()
	// A dwell that passes while the console is frozen may have outgrown the layout.
	// The channels of a space-time recording are not elements.
	fits := b.Pulses == 0 && len(array) > 0 && len(array) == len(b.layout.Channels) && slices.Max(b.layout.Channels) < b.N
	if !fits || b.layout.Carrier == 0 || len(b.layout.Assumed) > 0 && !b.synthetic {
		return nil
	}
	elements := slices.Repeat([]sigmf.Element{{Unknown: true}}, b.N)
	wavelength := b.settings.Wavelength(b.layout.Carrier)
	for i, p := range array {
		elements[b.layout.Channels[i]] = sigmf.Element{Point: []float64{p.X * wavelength, p.Y * wavelength, p.Z * wavelength}}
	}
	return elements
}
