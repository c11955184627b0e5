package engine

import (
	"beamtop/presets"
	"beamtop/radar"
)

// fitKey is everything that the filters' memory depends on, but for what the stages do.
type fitKey struct {
	settings *presets.Settings
	manifold *radar.Manifold
	tuning   int
}

// fit follows a change of settings or of the source's shape, and forgets what no longer holds.
func (p *processor) fit(d *presets.Dwell) {
	s, layout := d.Settings, d.Layout
	key := fitKey{s, layout.Manifold, d.Tuning}
	if key == p.fitted && !d.Report.Changed {
		return
	}
	before := p.fitted.settings
	newData := before == nil || key.tuning != p.fitted.tuning || !layout.Manifold.Equal(p.layout.Manifold) || d.Report.Changed
	if newData {
		p.noise.reset()
		p.heldNoise.reset()
		p.monitor.Reset()
	}
	p.bank.choose(s.Filters)
	p.rangeDetector.follow(s, before, newData)
	if newData || s.Look != before.Look {
		p.monitor.Repoint()
		p.bank.reset()
	}
	p.fitted, p.layout = key, layout
	p.scanner, p.steering = radar.NewScanner(layout.Manifold, s.Look), layout.Manifold.Steer(nil, s.Look)
	p.bank.input.Manifold, p.bank.input.Look = layout.Manifold, s.Look
}
