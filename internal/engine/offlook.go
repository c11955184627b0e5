package engine

import (
	"cmp"
	"slices"

	"beamtop/adapt"
	"beamtop/internal/health"
)

// findOffLook raises off-look-signal if auto keeps one, unless a fault of the channels has made directions meaningless.
func (f *Frame) findOffLook() {
	if slices.ContainsFunc(f.Health, func(g health.Finding) bool { return g.Code.SpoilsSignals() }) {
		return
	}
	found, needed := appendOffLook(nil, f.Filters), 1
	if f.SubBands != nil {
		// The window spreads even a tone over three sub-bands, so a signal in one alone is chance.
		found, needed = nil, 2
		for _, band := range f.SubBands {
			found = appendOffLook(found, band.Filters)
		}
	}
	if len(found) < needed {
		return
	}
	slices.SortFunc(found, func(a, b adapt.OffLook) int { return cmp.Compare(a.At, b.At) })
	f.OffLook = found[len(found)/2]
	f.Health = append(f.Health, health.KeptOffLook(f.Layout.Manifold.Domain(), f.OffLook.At, f.OffLook.Offset))
	health.Sort(f.Health)
}

func appendOffLook(dst []adapt.OffLook, filters []Figures) []adapt.OffLook {
	for _, g := range filters {
		if g.Route != nil && g.Route.Fallback == "" && g.Route.OffLook.Found {
			dst = append(dst, g.Route.OffLook)
		}
	}
	return dst
}
