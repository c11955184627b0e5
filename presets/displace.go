package presets

import (
	"slices"
	"strings"

	"beamtop/internal/calibration"
	"beamtop/internal/setting"
	"beamtop/radar"
)

// chosenValue is a key's text, what set it, and how high in the stack that is.
type chosenValue struct {
	text   string
	origin Origin
	height int
}

// choices holds the keys of a stack, by name.
type choices map[string]chosenValue

// put adds a level's keys, but for those that are set higher up.
func (c choices) put(l level, height int) {
	for name, text := range l.values {
		if text != "" && c[name].height <= height {
			c[name] = chosenValue{text, l.origin, height}
		}
	}
}

func (c choices) values() Values {
	values := make(Values, len(c))
	for name, value := range c {
		values[name] = value.text
	}
	return values
}

func (c choices) has(name string) bool { return c[name].text != "" }

// above reports whether two keys are set, and the first in a higher layer.
func (c choices) above(high, low string) bool {
	return c.has(high) && c.has(low) && c[high].height > c[low].height
}

// displace removes each key that one in a higher layer contradicts.
func (c choices) displace() {
	yield := func(loser string, winners ...string) {
		if slices.ContainsFunc(winners, func(winner string) bool { return c.above(winner, loser) }) {
			delete(c, loser)
		}
	}
	if c.trainsTooMany() {
		yield(setting.DwellTraining, setting.DwellSnapshots)
		yield(setting.DwellSnapshots, setting.DwellTraining)
	}
	yield(setting.ArrayRadius, setting.ArraySpacing)
	yield(setting.ArrayPositions, setting.ArraySpacing, setting.ArrayRadius)
	yield(setting.ArrayElements, setting.ArrayPositions)
	switch strings.ToLower(c[setting.ArrayKind].text) {
	case "ula":
		yield(setting.ArrayKind, setting.ArrayPositions, setting.ArrayRadius)
	case "uca":
		yield(setting.ArrayKind, setting.ArrayPositions)
	case "custom":
		yield(setting.ArrayKind, setting.ArrayRadius, setting.ArraySpacing)
	}
	yield(setting.PulsesIntervals, setting.PulsesPRF)
	if c.isStaggered() {
		yield(setting.PulsesPRF, setting.PulsesIntervals)
	}
	yield(setting.BandOffset, setting.BandFrequency)
	yield(setting.BandFrequency, setting.BandOffset)
	yield(setting.RangeChirpRate, setting.RangeChirpBandwidth)
	yield(setting.RangeChirpBandwidth, setting.RangeChirpRate)
	if c.above(setting.InputCalibration, setting.InputDelays) {
		if table, err := calibration.Load(c[setting.InputCalibration].text); err == nil && table.HasDelays() {
			delete(c, setting.InputDelays)
		}
	}
	c.cure(radar.TooFewSnapshots, setting.DwellTraining)
	c.cure(radar.GratingLobes, setting.ArraySpacing)
}

func (c choices) isStaggered() bool {
	return c.has(setting.PulsesIntervals) && !strings.EqualFold(c[setting.PulsesIntervals].text, emptyList)
}

// trainsTooMany reports more training than snapshots. It leaves two edits in the console for Resolve to refuse.
func (c choices) trainsTooMany() bool {
	training, snapshots := c[setting.DwellTraining], c[setting.DwellSnapshots]
	m, _, _ := splitQuantity(training.text)
	count, _, _ := splitQuantity(snapshots.text)
	return m > count && count > 0 && (training.origin.Layer != ConsoleLayer || snapshots.origin.Layer != ConsoleLayer)
}

// cure removes an injected fault that is a value of a key, if a higher layer sets that key.
func (c choices) cure(fault radar.FaultKind, name string) {
	if !c.above(name, setting.SceneFaults) {
		return
	}
	faults := c[setting.SceneFaults]
	items := split(faults.text, ",;")
	kept := slices.DeleteFunc(slices.Clone(items), func(item string) bool {
		_, err := oneOf(item, []string{string(fault)})
		return err == nil
	})
	switch len(kept) {
	case len(items):
	case 0:
		delete(c, setting.SceneFaults)
	default:
		faults.text = strings.Join(kept, ", ")
		c[setting.SceneFaults] = faults
	}
}

// contradiction is a key that has no effect, because of another from the same origin.
type contradiction struct {
	idle, used string
	origin     Origin
}

// dropIdle removes the sizes that the kind of array has no use for, so that saved settings never hold them.
// It follows displace, and so meets no idle key that is higher than the one in use.
func (c choices) dropIdle() (found []contradiction) {
	drop := func(idle, used string) {
		if c.has(idle) && c.has(used) {
			if c[idle].height == c[used].height {
				found = append(found, contradiction{c.cite(idle), c.cite(used), c[idle].origin})
			}
			delete(c, idle)
		}
	}
	switch strings.ToLower(c[setting.ArrayKind].text) {
	case "ula":
		drop(setting.ArrayRadius, setting.ArrayKind)
		fallthrough
	case "uca":
		drop(setting.ArrayPositions, setting.ArrayKind)
	}
	drop(setting.ArrayRadius, setting.ArrayPositions)
	drop(setting.ArraySpacing, setting.ArrayPositions)
	drop(setting.ArraySpacing, setting.ArrayRadius)
	drop(setting.BandOffset, setting.BandFrequency)
	if c.isStaggered() {
		drop(setting.PulsesPRF, setting.PulsesIntervals)
	}
	return found
}

// cite names a key, with its value if that is what contradicts another.
func (c choices) cite(name string) string {
	if name == setting.ArrayKind {
		return name + "=" + c[name].text
	}
	return name
}
