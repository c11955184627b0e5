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

// isNewData reports that nothing learnt from earlier dwells holds for this one.
func (p *processor) isNewData(d *presets.Dwell) bool {
	return p.settings == nil || d.Tuning != p.fitted.tuning || d.Report.Changed || !d.Layout.Manifold.Equal(p.layout.Manifold) ||
		d.Settings.SubBands != p.settings.SubBands
}

// fit follows a change of settings or of the source's shape, and forgets what no longer holds.
func (p *processor) fit(d *presets.Dwell) {
	key := fitKey{d.Settings, d.Layout.Manifold, d.Tuning}
	if key == p.fitted && !d.Report.Changed {
		return
	}
	newData := p.isNewData(d)
	if newData {
		p.monitor.Reset()
	} else if d.Settings.Look != p.settings.Look {
		p.monitor.Repoint()
	}
	p.rangeDetector.follow(d.Settings, p.settings, newData)
	p.subBands.follow(d, newData)
	p.follow(d.Settings, d.Layout, newData)
	p.fitted = key
}
