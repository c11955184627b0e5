package tui

import (
	"errors"
	"fmt"
	"strconv"

	"beamtop/internal/setting"
	"beamtop/internal/text"
	"beamtop/presets"
)

// receiver retunes a source that takes commands.
type receiver struct{ *session }

func (rx receiver) bindings() []binding {
	tunable := &need{"a KrakenSDR", func() bool { return rx.loop.Tuner() != nil }}
	return []binding{
		{keys: keys("f"), label: "f", hint: "frequency", help: "retune the receiver", needs: tunable, mainOnly: true, act: always(rx.askFrequency)},
		{keys: keys("g"), label: "g", hint: "gain", help: "set the receiver's gain", needs: tunable, mainOnly: true, act: always(rx.askGain)},
	}
}

// readAs reads an answer as the setting with a name reads its value.
func readAs(key, answer string) (*presets.Settings, error) {
	chosen, err := presets.Values{}.With(key, answer)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	return presets.Resolve(chosen)
}

func (rx receiver) askFrequency() {
	now := ""
	if f := rx.shown.Frame; f != nil && f.Layout.Carrier > 0 {
		now = presets.FormatHertz(f.Layout.Carrier)
	}
	rx.ask("Frequency, in MHz or with a unit", now, func(answer string) error {
		// No receiver tunes under a million hertz, so a smaller bare number is in MHz.
		if bare, err := strconv.ParseFloat(answer, 64); err == nil && bare < 1e6 {
			answer += " MHz"
		}
		s, err := readAs(setting.ArrayCarrier, answer)
		if err == nil {
			err = rx.audited(rx.loop.Tuner().SetFrequency(s.Array.Carrier), "retune to "+presets.FormatHertz(s.Array.Carrier))
		}
		if err == nil && rx.shown.Settings.Given(setting.ArrayCarrier) {
			// A carrier that was typed in would outlive the retune, and bend every bearing.
			rx.set(func(*presets.Settings) (string, string) { return setting.ArrayCarrier, "default" })
		}
		return err
	})
}

func (rx receiver) askGain() {
	now := ""
	if f := rx.shown.Frame; f != nil && len(f.Channels) > 0 && isFinite(f.Channels[0].GainDB) {
		now = text.Fixed(f.Channels[0].GainDB, 1)
	}
	rx.ask("Gain, dB", now, func(answer string) error {
		s, err := readAs(setting.SceneSNRDB, answer)
		if err != nil {
			return fmt.Errorf("%q is not a number of dB", answer)
		}
		return rx.audited(rx.loop.Tuner().SetGain(s.Scene.SNRDB), fmt.Sprintf("set the gain to %g dB", s.Scene.SNRDB))
	})
}
