package engine

import (
	"beamtop/internal/health"
	"beamtop/radar"
)

func (p *processor) examine(f *Frame, j job, dwell *radar.Dwell, silent bool) {
	evidence := health.Evidence{
		Raw: j.raw, Dwell: dwell, Channels: p.layout.Channels, Again: j.again, Silent: silent, Status: j.status,
		Manifold: p.layout.Manifold, Look: j.settings.Look, Subspace: f.Subspace, Beam: p.beamEvidence(f), Only: p.bank.only,
	}
	f.Health, f.Channels = p.monitor.Examine(&evidence)
}
