package presets

import (
	"maps"
	"slices"
	"strings"

	"beamtop/internal/setting"
	"beamtop/internal/usage"
	"beamtop/radar"
)

// Layer is a kind of place that settings come from.
type Layer int

// The layers, in the order that the command line stacks them.
const (
	DefaultLayer Layer = iota
	// SourceLayer holds what a source says of itself, such as a recording's stored settings.
	SourceLayer
	PresetLayer
	// FlagLayer holds the flags and --set, or what a program chooses in their place.
	FlagLayer
	ConsoleLayer
)

// Origin says what set a key.
type Origin struct {
	Layer Layer
	// Preset is a built-in preset's name or a preset file's path, in PresetLayer.
	Preset string
}

func (o Origin) String() string {
	switch o.Layer {
	case SourceLayer:
		return "the source"
	case PresetLayer:
		return "preset " + o.Preset
	case FlagLayer:
		return "the flags"
	case ConsoleLayer:
		return "the console"
	}
	return "the defaults"
}

// Stack holds settings in layers. A higher layer replaces the keys of a lower one, and removes those that it
// contradicts. The zero Stack holds only the defaults. A Stack is immutable: its methods return another.
type Stack struct {
	source Values
	levels []level
	hooks  map[string]hook
	// bareLook means that the flags' look.azimuth was given as "look", with no domain to read it by.
	bareLook bool
}

// level is one preset, all the flags, or one edit in the console.
type level struct {
	origin Origin
	values Values
}

// Stack returns a stack with v as its flags.
func (v Values) Stack() Stack { return Stack{}.Push(Origin{Layer: FlagLayer}, v) }

// Push returns s with values on top, as a layer of their own. Resolve checks them.
func (s Stack) Push(origin Origin, values Values) Stack {
	values = maps.Clone(values)
	for name, text := range values {
		if isHook(name) {
			s = s.withHook(canonical(name), hook{text: text, origin: origin})
			delete(values, name)
		}
	}
	s.levels = append(slices.Clip(s.levels), level{origin, values})
	return s
}

// WithPreset returns s with a built-in preset or a preset file on top.
func (s Stack) WithPreset(name string) (Stack, error) {
	values, err := Load(name)
	if err != nil {
		return Stack{}, usage.Wrap(err)
	}
	return s.Push(Origin{PresetLayer, name}, values), nil
}

// With returns s with one key set in a layer on top, after checking the value. Flags that follow each other share a layer.
// The value "auto" or "default" unsets the key in every layer but the source's.
// The name "look" stands for the key that LookKey gives for the domain, which may be the source's.
func (s Stack) With(layer Layer, name, value string) (Stack, error) {
	if isHook(name) {
		return s.withFlaggedHook(layer, canonical(name), value)
	}
	if canonical(name) == setting.InputTIConfig {
		return s.withTIConfig(layer, value)
	}
	bare := false
	if canonical(name) == "look" {
		domain := s.stacked()[setting.Domain].text
		name, bare = LookKey(radar.Domain(strings.ToLower(domain)), value), domain == ""
	}
	key, err := Lookup(name)
	if err != nil {
		return Stack{}, usage.Wrap(err)
	}
	set, err := Values{}.With(key.Name, value)
	if err != nil {
		return Stack{}, usage.Wrap(err)
	}
	if key.Name == setting.LookAzimuth {
		s.bareLook = bare
	}
	var levels []level
	for _, l := range s.levels {
		if len(set) == 0 || l.origin.Layer == layer {
			l.values = maps.Clone(l.values)
			delete(l.values, key.Name)
		}
		if len(l.values) > 0 {
			levels = append(levels, l)
		}
	}
	s.levels = levels
	if top := len(levels) - 1; top >= 0 && layer == FlagLayer && levels[top].origin.Layer == layer {
		levels[top].values = levels[top].values.Merge(set)
		return s, nil
	}
	return s.Push(Origin{Layer: layer}, set), nil
}

// withTIConfig puts what a .cfg gives over the presets, and under every flag.
func (s Stack) withTIConfig(layer Layer, path string) (Stack, error) {
	if layer != FlagLayer {
		return Stack{}, usage.Errorf("only a flag or a preset file may set %s", setting.InputTIConfig)
	}
	values, err := loadTIConfig(path)
	if err != nil {
		return Stack{}, usage.Wrap(err)
	}
	under := slices.IndexFunc(s.levels, func(l level) bool { return l.origin.Layer >= FlagLayer })
	if under < 0 {
		under = len(s.levels)
	}
	s.levels = slices.Insert(slices.Clone(s.levels), under, level{Origin{PresetLayer, path}, values})
	return s, nil
}

// WithChanges is With for several keys, as Values.Changes lists them. Those that are set share one layer.
func (s Stack) WithChanges(layer Layer, changes []string) (_ Stack, err error) {
	set := Values{}
	for _, change := range changes {
		name, value, _ := strings.Cut(change, "=")
		if value == "default" || isHook(name) {
			s, err = s.With(layer, name, value)
		} else {
			set, err = set.With(name, value)
		}
		if err != nil {
			return Stack{}, usage.Wrap(err)
		}
	}
	return s.Push(Origin{Layer: layer}, set), nil
}

// Over returns s with a source's metadata beneath every layer, in place of any that it had.
// A key that s sets need not be valid in the metadata.
func (s Stack) Over(metadata map[string]string) (Stack, error) {
	s.source = nil
	chosen, heeded := s.stacked(), maps.Clone(metadata)
	maps.DeleteFunc(heeded, func(name, _ string) bool { return chosen[canonical(name)].text != "" })
	var err error
	if s.source, err = (Values{}).WithAll(heeded); err != nil {
		return Stack{}, usage.Errorf("the source's own metadata is wrong; overrule it with --set: %w", err)
	}
	return s, nil
}

// Values returns the keys that are in force.
func (s Stack) Values() Values {
	chosen := s.stacked()
	chosen.dropIdle()
	return chosen.values()
}

// Notes names each key that has no effect because the same preset, or another flag, gives the same thing in another way.
func (s Stack) Notes() []string {
	var notes []string
	for _, c := range s.stacked().dropIdle() {
		if c.origin.Layer == FlagLayer || c.origin.Layer == PresetLayer {
			notes = append(notes, c.idle+" is not used, because "+c.used+" is also in "+c.origin.String())
		}
	}
	return notes
}

// Resolve checks the layers, and returns the settings that they come to.
func (s Stack) Resolve() (*Settings, error) {
	chosen := s.stacked()
	chosen.dropIdle()
	settings, err := Resolve(chosen.values())
	if err != nil {
		return nil, usage.Wrap(err)
	}
	settings.chosen = chosen
	return settings, nil
}

// stacked returns each key's highest value, less those that a higher layer displaces.
func (s Stack) stacked() choices {
	chosen := choices{}
	for i, l := range s.levels {
		chosen.put(l, i+1)
		chosen.displace()
	}
	// The source comes last, so that its keys give way only to choices that are still in force.
	chosen.put(level{Origin{Layer: SourceLayer}, s.source}, 0)
	chosen.displace()
	if domain := chosen[setting.Domain]; s.bareLook && domain.origin.Layer == SourceLayer && strings.EqualFold(domain.text, string(radar.Time)) {
		if look := chosen[setting.LookAzimuth]; look.height > chosen[setting.LookDoppler].height {
			chosen[setting.LookDoppler] = look
		}
		delete(chosen, setting.LookAzimuth)
	}
	return chosen
}

// Origin returns what set a key. Values that were resolved without a Stack count as flags.
func (s *Settings) Origin(name string) Origin {
	if !s.Given(name) {
		return Origin{}
	}
	if s.chosen == nil {
		return Origin{Layer: FlagLayer}
	}
	return s.chosen[canonical(name)].origin
}
