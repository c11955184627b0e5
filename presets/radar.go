package presets

import (
	"cmp"
	"errors"

	"gonum.org/v1/gonum/stat"

	"beamtop/internal/setting"
	"beamtop/internal/usage"
	"beamtop/radar"
	"beamtop/source"
)

// resolvePulses checks the keys of the pulse train against each other. A staggered train's PRF is its mean one.
func (s *Settings) resolvePulses() error {
	if s.Scene.ClutterLaw == radar.WeibullClutter && s.Scene.ClutterShape > 2 {
		return errors.New("weibull clutter is Gaussian at scene.clutter_shape = 2, and cannot be smoother; lower it")
	}
	if s.Range.Transmitters == 1 {
		s.Range.Transmitters = 0
	}
	s.Scene.FMCW, _ = s.sweeps() // only a scene needs it, and SceneLayout says what is wrong
	if s.Intervals == nil {
		return nil
	}
	if s.Range.Transmitters > 0 {
		return errors.New("a staggered train of transmitters that take turns is not supported; unset pulses.intervals or pulses.transmitters")
	}
	s.PRF = 1 / stat.Mean(s.Intervals, nil)
	if !s.Given(setting.LookDoppler) {
		s.Look.Doppler = s.PRF / 5
	}
	return nil
}

// KnowsPRF reports that the times of the pulses were given, and not assumed.
func (s *Settings) KnowsPRF() bool { return s.Given(setting.PulsesPRF) || s.Intervals != nil }

// train returns the manifold of some pulses, of an array unless that is nil.
func (s *Settings) train(l *Layout, array radar.Array, pulses int) (*radar.Manifold, error) {
	m, times := radar.Temporal(pulses, s.PRF), s.Intervals
	if array != nil {
		m = radar.SpatioTemporal(array, pulses, s.PRF)
	}
	if times == nil {
		return m, nil
	}
	if pulses%len(times) != 0 && pulses-1 > len(times) {
		l.Assumed = append(l.Assumed, "every dwell starts with the first of pulses.intervals")
	}
	m, err := m.Staggered(times)
	if err != nil {
		return nil, usage.Errorf("%w; lower pulses.count, or give pulses.intervals in simpler ratios", err)
	}
	return m, nil
}

// ReceiverLayout maps the channels of a source in the time domain, where they are not the values of a snapshot, onto the array.
func (s *Settings) ReceiverLayout(channels int, carrier float64) (Layout, error) {
	inSpace := *s
	inSpace.Domain = radar.Space
	return inSpace.Layout(channels, carrier)
}

// sweeps returns the FMCW radar that a scene of raw sweeps is drawn for, or nil if the settings ask for none.
func (s *Settings) sweeps() (*radar.FMCW, error) {
	if s.Range.Processing != source.FFT || s.Range.Fold == 0 {
		return nil, nil
	}
	turns := max(s.Range.Transmitters, 1)
	f := &radar.FMCW{
		Samples: s.Range.Fold, Sweeps: cmp.Or(s.Pulses, sceneSize), Transmitters: turns, SampleRate: s.Input.SampleRate,
		Slope: cmp.Or(s.Range.ChirpRate, s.Range.ChirpBandwidth*s.Input.SampleRate/float64(s.Range.Fold)), Carrier: s.Array.Carrier,
		PRF: s.PRF, WaveSpeed: s.Wavelength(1), Real: s.Input.Real, Array: make(radar.Array, 1),
	}
	f.Period = cmp.Or(s.Period, float64(f.Sweeps)/s.PRF)
	elements := cmp.Or(s.Array.Elements, turns*cmp.Or(s.Input.ChannelCount, 4))
	switch {
	case f.SampleRate == 0 || f.Slope == 0 || f.Carrier == 0:
		return nil, usage.Errorf("a scene of sweeps needs input.sample_rate, range.chirp_rate and array.carrier; --preset fmcw or --ti-config gives them")
	case s.Intervals != nil:
		return nil, usage.Errorf("a scene of sweeps cannot be staggered; unset pulses.intervals")
	case elements%turns != 0:
		return nil, usage.Errorf("%d transmitters cannot share an array of %d elements; correct array.elements or pulses.transmitters", turns, elements)
	case float64(f.Samples)*float64(f.Sweeps)*float64(elements) > maxSnapshots:
		return nil, usage.Errorf("a frame of so many samples is too large; lower input.fold, pulses.count or array.elements")
	}
	if elements > 1 {
		var err error
		if f.Array, err = s.geometry(&Layout{Carrier: f.Carrier}, elements); err != nil {
			return nil, err
		}
	}
	return f, nil
}
