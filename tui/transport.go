package tui

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"beamtop/internal/record"
	"beamtop/internal/setting"
	"beamtop/internal/text"
	"beamtop/presets"
	"beamtop/source/catalog"
)

var (
	needsFile     = &need{"a file", func(m *model) bool { return m.shown.CanSeek }}
	needsPace     = &need{"a file or a scene", func(m *model) bool { return m.shown.Class != catalog.Live }}
	needsTuner    = &need{"a KrakenSDR", func(m *model) bool { return m.loop.Tuner() != nil }}
	needsRecorder = &need{"a live source or a scene", func(m *model) bool { return m.options.Recorder != nil && !m.shown.CanSeek }}
)

func (m *model) toggleHold() {
	t := m.loop.State().Transport
	t.Held = !t.Held
	m.loop.SetTransport(t)
	m.audit(map[bool]string{true: "hold", false: "resume"}[t.Held])
	m.report(nil)
}

func (m *model) toggleLoop() {
	t := m.loop.State().Transport
	t.Looping = !t.Looping
	m.loop.SetTransport(t)
	m.audit(map[bool]string{true: "loop on", false: "loop off"}[t.Looping])
	m.report(nil)
}

func (m *model) jump(to func(now int) int) error {
	var index int
	err := m.loop.Jump(func(now int) int {
		index = to(now)
		return index
	})
	return m.audited(err, fmt.Sprint("jump to dwell ", max(min(index, m.shown.Status.Length-1), 0)))
}

// audited reports an action unless it failed, and returns its error.
func (m *model) audited(err error, what string) error {
	if err == nil {
		m.audit(what)
	}
	return err
}

func (m *model) stepDwell(steps int) {
	if !m.loop.State().Held {
		m.toggleHold()
	}
	m.report(m.jump(func(now int) int { return now + steps }))
}

func (m *model) seekTenth(steps int) {
	m.report(m.jump(func(now int) int { return now + steps*max(m.shown.Status.Length/10, 2) }))
}

func (m *model) askDwell() {
	last := m.shown.Status.Length - 1
	m.ask(fmt.Sprintf("Dwell, 0 to %d", last), "", func(answer string) error {
		index, err := strconv.Atoi(answer)
		if err != nil || index < 0 || index > last {
			return fmt.Errorf("give a whole number from 0 to %d", last)
		}
		return m.jump(func(int) int { return index })
	})
}

func (m *model) changeSpeed(steps int) {
	m.set(func(s *presets.Settings) (string, string) {
		return setting.DwellRate, fmt.Sprintf("%.6g", s.Rate*math.Pow(2, float64(steps)))
	})
}

// readAs reads an answer as the setting with a name reads its value.
func readAs(key, answer string) (*presets.Settings, error) {
	chosen, err := presets.Values{}.With(key, answer)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	return presets.Resolve(chosen)
}

func (m *model) askFrequency() {
	now := ""
	if f := m.shown.Frame; f != nil && f.Layout.Carrier > 0 {
		now = presets.FormatHertz(f.Layout.Carrier)
	}
	m.ask("Frequency, in MHz or with a unit", now, func(answer string) error {
		// No receiver tunes under a million hertz, so a smaller bare number is in MHz.
		if bare, err := strconv.ParseFloat(answer, 64); err == nil && bare < 1e6 {
			answer += " MHz"
		}
		s, err := readAs(setting.ArrayCarrier, answer)
		if err == nil {
			err = m.audited(m.loop.Tuner().SetFrequency(s.Array.Carrier), "retune to "+presets.FormatHertz(s.Array.Carrier))
		}
		if err == nil && m.shown.Settings.Given(setting.ArrayCarrier) {
			// A carrier that was typed in would outlive the retune, and bend every bearing.
			m.set(func(*presets.Settings) (string, string) { return setting.ArrayCarrier, "default" })
		}
		return err
	})
}

func (m *model) askGain() {
	now := ""
	if f := m.shown.Frame; f != nil && len(f.Channels) > 0 && isFinite(f.Channels[0].GainDB) {
		now = text.Fixed(f.Channels[0].GainDB, 1)
	}
	m.ask("Gain, dB", now, func(answer string) error {
		s, err := readAs(setting.SceneSNRDB, answer)
		if err != nil {
			return fmt.Errorf("%q is not a number of dB", answer)
		}
		return m.audited(m.loop.Tuner().SetGain(s.Scene.SNRDB), fmt.Sprintf("set the gain to %g dB", s.Scene.SNRDB))
	})
}

func (m *model) recording() record.Status {
	if m.options.Recorder == nil {
		return record.Status{}
	}
	return m.options.Recorder.Status()
}

// recordingFailure says why a recording ended by itself.
func (m *model) recordingFailure() string {
	if s := m.recording(); !s.Recording && s.Stopped != "" && s.Stopped != m.stopSeen {
		return "! the recording stopped: " + s.Stopped
	}
	return ""
}

func (m *model) toggleRecording() {
	recorder := m.options.Recorder
	if !recorder.Status().Recording {
		if err := recorder.Start(""); err != nil {
			m.notice = err.Error()
			return
		}
		m.audit("start recording " + recorder.Status().Path)
		m.notice = "recording to " + recorder.Status().Path + "; r stops"
		return
	}
	err := recorder.Stop()
	s := recorder.Status()
	m.audit("stop recording " + s.Path)
	m.notice, m.stopSeen = "saved "+s.Path+", "+formatBytes(float64(s.Bytes)), s.Stopped
	if err != nil {
		m.notice = err.Error()
	}
}

func formatBytes(n float64) string {
	for _, unit := range []string{"B", "kB", "MB"} {
		if n < 999.5 {
			return fmt.Sprintf("%.3g %s", n, unit)
		}
		n /= 1000
	}
	return fmt.Sprintf("%.3g GB", n)
}

// drawSourceLine shows where a file or receiver stands, and the keys that move it.
func (m *model) drawSourceLine(r region) {
	const barColumns = 12
	s, x := m.shown, 1
	switch f := s.Frame; {
	case f == nil:
	case s.CanSeek && s.Status.Length > 0:
		at := f.Dwell * (barColumns - 1) / max(s.Status.Length-1, 1)
		for i := range barColumns {
			r.put(x+i, 0, map[bool]rune{true: '━', false: '─'}[i < at], plain)
		}
		r.put(x+min(at, barColumns-1), 0, '●', strong)
		x += barColumns + 2
		if s.Looping {
			x = r.text(x, 0, "looping", plain) + 2
		}
	case s.Class == catalog.Live && f.Layout.Carrier > 0:
		x = r.text(x, 0, presets.FormatHertz(f.Layout.Carrier), plain) + 2
	}
	if rec := m.recording(); rec.Recording && !m.frozen {
		x = r.text(x, 0, fmt.Sprintf("recorded %.0f s, %s", rec.Duration.Seconds(), formatBytes(float64(rec.Bytes))), alarm) + 2
	}
	m.drawHints(r, x, true)
}
