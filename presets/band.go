package presets

import (
	"slices"
	"strings"

	"beamtop/internal/setting"
	"beamtop/internal/usage"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/stage"
)

// band returns what the stages need to cut the band. A recording that brings its own band also keeps its own dwells,
// and so does a scene of stations.
func (s *Setup) band(isReal bool) stage.Band {
	b := s.Settings.Band
	if b.Width == 0 {
		return stage.Band{}
	}
	return stage.Band{
		Offset: b.Offset, Frequency: b.Frequency, Width: b.Width, Rate: b.Rate,
		Real: isReal, SourceDwells: s.Settings.Origin(setting.BandWidth).Layer == SourceLayer || s.synthetic && len(s.Settings.Scene.Stations) > 0,
	}
}

// checkBandFlags refuses flags that place a band which nothing gives a width. A preset or the console may keep a place ready.
func (s *Settings) checkBandFlags() error {
	for _, key := range []string{setting.BandOffset, setting.BandFrequency, setting.BandRate} {
		if s.Band.Width == 0 && s.Origin(key).Layer == FlagLayer {
			return usage.Errorf("%s is set, but the band has no width; give --bandwidth, such as 25kHz", key)
		}
	}
	return nil
}

func (s *Settings) pairing() source.Pairing {
	switch {
	case !s.Given(setting.InputReal):
		return ""
	case s.Input.Real:
		return source.Unpaired
	}
	return source.Paired
}

// takesAsReal reports whether a dwell's samples are real, where that matters. Silence leaves it as it was.
func (s *Settings) takesAsReal(d *radar.Dwell, was bool) (bool, error) {
	if s.Band.Width == 0 && !s.Input.Real {
		return false, nil
	}
	hasQ := slices.ContainsFunc(d.Data, func(z complex128) bool { return imag(z) > 0 || imag(z) < 0 })
	switch {
	case hasQ && s.Input.Real && d.Cells == nil:
		return false, usage.Errorf("input.real is set, but the source's samples are I/Q; leave out --real")
	case hasQ:
		return false, nil
	}
	isNamedReal := s.Input.Real || strings.HasPrefix(s.Input.Datatype, "r")
	return was || isNamedReal || slices.ContainsFunc(d.Data, func(z complex128) bool { return z != 0 }), nil
}
