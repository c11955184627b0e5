package sigmf

import (
	"context"
	"math"

	"beamtop/internal/text"
	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/defaults"
)

// List implements source.Lister.
func (s *Source) List(ctx context.Context, options *source.Options) (source.Listing, error) {
	l := source.Listing{Format: "SigMF"}
	options, err := defaults.Options(options)
	if err != nil {
		return l, err
	}
	r, err := load(ctx, s.stores, options.Variable, options.Datatype)
	if err != nil {
		return l, err
	}
	for _, d := range r.members {
		l.Entries = append(l.Entries, source.Entry{
			Name: text.Printable(d.name), Shape: []int{int(min(d.length, math.MaxInt)), d.channels}, Type: d.format.String(), Chosen: true,
		})
	}
	l.Readings = []source.Reading{{}}
	if r.hasCells() || r.length > math.MaxInt {
		return l, nil
	}
	values, err := cube.New(cube.Array{
		Shape: []int{int(r.length), r.channels}, Axes: []source.Axis{source.Snapshot, source.Channel}, Values: &rows{recording: r}, Real: !r.lead.format.Complex,
	}).List(ctx, &source.Options{Domain: options.Domain, Range: options.Range, Pulses: options.Pulses})
	if l.Oddities = values.Oddities; r.channels == 1 {
		l.Readings = values.Readings
	}
	return l, err
}
