package synth

import (
	"cmp"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/defaults"
)

// With no manifold, a scene has so many elements or pulses, or in space-time so many of each, at this PRF in Hz.
const (
	defaultSize, defaultSpaceTimeSize = 16, 8
	defaultPRF                        = 20e3
)

// withManifold returns options that have a manifold: o itself if it has one.
func withManifold(o *source.Options) (*source.Options, error) {
	o, err := defaults.Options(o)
	if err != nil || o.Manifold != nil {
		return o, err
	}
	elements, pulses := cmp.Or(o.ChannelCount, defaultSize), 1
	switch o.Domain {
	case radar.Time:
		elements, pulses = 1, cmp.Or(o.Pulses, defaultSize)
	case radar.SpaceTime:
		elements, pulses = cmp.Or(o.ChannelCount, defaultSpaceTimeSize), cmp.Or(o.Pulses, defaultSpaceTimeSize)
	case radar.Space:
	}
	if elements > radar.MaxWeights/pulses || elements*pulses < 2 {
		return nil, source.Mismatch("a scene has from 2 to %d values a snapshot; check ChannelCount and Pulses", radar.MaxWeights)
	}
	complete := *o
	switch o.Domain {
	case radar.Time:
		complete.Manifold = radar.Temporal(pulses, defaultPRF)
	case radar.SpaceTime:
		complete.Manifold = radar.SpatioTemporal(radar.Line(elements, 0.5), pulses, defaultPRF)
	default:
		complete.Manifold = radar.Spatial(radar.Line(elements, 0.5))
	}
	return &complete, nil
}

// follow returns options with a manifold, which keep their address for as long as those given do.
func (g *Generator) follow(given *source.Options) (*source.Options, error) {
	if g.options == nil || given != g.given {
		options, err := withManifold(given)
		if err != nil {
			return nil, err
		}
		g.given, g.options = given, options
	}
	return g.options, nil
}
