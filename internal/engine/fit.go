package engine

import (
	"beamtop/presets"
	"beamtop/radar"
)

// fitKey is everything that the layout and the filters' memory depend on.
type fitKey struct {
	settings          *presets.Settings
	n, pulses, tuning int
	carrier           float64
	hasCells          bool
	blank             pulseMask
}

// fit follows a change of settings or of the source's shape, and forgets what no longer holds.
func (p *processor) fit(j job) error {
	key := fitKey{
		settings: j.settings, n: j.raw.N, pulses: j.raw.Pulses, tuning: j.raw.Tuning, carrier: j.carrier,
		hasCells: j.raw.Cells != nil, blank: blankPulses(j.raw, j.settings.Domain),
	}
	if key == p.fitted {
		return nil
	}
	s := key.settings
	layout, err := s.LayoutOf(key.n, key.pulses, key.carrier)
	if err == nil && key.hasCells {
		err = s.NeedStream(&layout)
	}
	if err != nil {
		return err
	}
	newSamples := p.conditioner.follow(layout, s.Input.RemoveDC)
	layout.Manifold = p.conditioner.pulses.follow(key.blank, layout.Manifold)
	before := p.fitted.settings
	newData := before == nil || key.tuning != p.fitted.tuning || !layout.Manifold.Equal(p.layout.Manifold) || newSamples
	if newData {
		p.noise.reset()
		p.heldNoise.reset()
		p.monitor.Reset()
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
	return nil
}
