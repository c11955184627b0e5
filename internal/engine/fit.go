package engine

import (
	"slices"

	"beamtop/presets"
	"beamtop/radar"
)

// fitKey is everything that the layout and the filters' memory depend on.
type fitKey struct {
	settings          *presets.Settings
	n, pulses, tuning int
	carrier           float64
}

// fit follows a change of settings or of the source's shape, and forgets what no longer holds.
func (p *processor) fit(key fitKey) error {
	if key == p.fitted {
		return nil
	}
	s := key.settings
	layout, err := s.LayoutOf(key.n, key.pulses, key.carrier)
	if err != nil {
		return err
	}
	before := p.fitted.settings
	newData := before == nil || key.tuning != p.fitted.tuning || !layout.Manifold.Equal(p.layout.Manifold) ||
		s.Input.Conjugate != before.Input.Conjugate || !slices.Equal(layout.Channels, p.layout.Channels) ||
		!slices.Equal(layout.Corrections, p.layout.Corrections)
	if newData {
		p.estimator.Reset()
		p.monitor.Reset()
		p.noiseFresh = false
	}
	p.bank.choose(s.Filters)
	p.ranger.follow(s, before, newData)
	if newData || s.Look != before.Look {
		p.monitor.Repoint()
		p.bank.reset()
	}
	p.fitted, p.layout = key, layout
	p.scanner, p.steering = radar.NewScanner(layout.Manifold, s.Look), layout.Manifold.Steer(nil, s.Look)
	p.bank.input.Manifold, p.bank.input.Look = layout.Manifold, s.Look
	p.conditioner.follow(layout, s.Input.Conjugate)
	p.estimator.Unevenness = p.conditioner.unevenness()
	p.decomposer.Unevenness = p.estimator.Unevenness
	return nil
}
