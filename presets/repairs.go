package presets

import (
	"slices"

	"beamtop/internal/list"
	"beamtop/internal/text"
	"beamtop/internal/usage"
	"beamtop/radar"
)

// repair sets l.Mirrored and l.Delays for a source of n channels, and refuses the repairs that the domain has no meaning for.
func (s *Settings) repair(l *Layout, n int) error {
	if err := s.mirror(l, n); err != nil {
		return err
	}
	if given := s.Input.Delays; given != nil {
		if len(given) != n && s.Domain == radar.Space {
			return usage.Errorf("input.delays lists %s, but the source has %s; give one for each, dropped channels included",
				text.Count(len(given), "delay"), text.Count(n, "channel"))
		}
		l.Delays = given
		if s.Domain == radar.Space {
			l.Delays = list.Pick(given, l.Channels)
		}
	}
	if l.Delays != nil && slices.Min(l.Delays) == slices.Max(l.Delays) {
		l.Delays = nil
	}
	if s.Domain != radar.Space {
		return s.NeedStream(l)
	}
	return nil
}

func (s *Settings) mirror(l *Layout, n int) error {
	listed := s.Input.ConjugateChannels
	switch {
	case listed == nil && !s.Input.Conjugate:
		return nil
	case listed == nil:
	case s.Domain == radar.Time:
		return usage.Errorf("input.conjugate_channels does not apply in the time domain, where a snapshot is pulses; " +
			"choose channels that are alike with input.channels, and mirror them with input.conjugate")
	case s.Range.Processes():
		return usage.Errorf("input.conjugate_channels cannot follow range.processing, which has by then put a mirrored channel's echoes " +
			"in other cells; leave those channels out with input.drop")
	case slices.Max(listed) >= n:
		return usage.Errorf("input.conjugate_channels names channel %d, but the source has 0 to %d", slices.Max(listed), n-1)
	}
	for _, channel := range l.Channels {
		l.Mirrored = append(l.Mirrored, s.Input.Conjugate != slices.Contains(listed, channel))
	}
	return nil
}

const needsStream = "needs each channel's samples in the order of time, and these snapshots are range cells or trains of pulses"

// NeedStream refuses the settings that work only where each snapshot is the next sample of every channel.
// Call it for snapshots that are pulses or range cells.
func (s *Settings) NeedStream(l *Layout) error {
	if err := s.refuseTrainingKeys(); err != nil {
		return err
	}
	switch {
	case s.Band.Width > 0:
		return usage.Errorf("a band %s; leave band.width unset", needsStream)
	case s.Input.RemoveDC:
		return usage.Errorf("input.remove_dc %s; leave it unset, since a constant is clutter at zero Doppler there", needsStream)
	case l.Delays == nil:
		return nil
	case s.Input.Delays != nil:
		return usage.Errorf("input.delays %s; leave it unset", needsStream)
	}
	return usage.Errorf("input.calibration holds delays, and undoing them %s; set input.delays to a 0 for each channel to pass over them", needsStream)
}
