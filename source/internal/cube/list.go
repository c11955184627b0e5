package cube

import (
	"cmp"
	"context"
	"slices"

	"beamtop/internal/setting"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/defaults"
)

// List implements source.Lister.
func (s *Source) List(ctx context.Context, options *source.Options) (l source.Listing, err error) {
	if options, err = defaults.Options(options); err != nil {
		return l, err
	}
	array, err := s.chosen(ctx, options)
	if ctx.Err() != nil && err != nil {
		return l, err
	}
	if err = cmp.Or(err, s.Describe(ctx, options, &l)); err != nil {
		return l, err
	}
	if !slices.ContainsFunc(l.Entries, func(e source.Entry) bool { return e.Chosen }) {
		l.Entries = slices.Insert(l.Entries, 0, source.Entry{Name: "samples", Shape: array.Shape, Type: array.Type, Chosen: true})
	}
	if slices.Contains(array.Shape, 0) {
		return l, nil
	}
	l.Oddities, l.Readings = valueOddities(array, options), readings(array, options)
	if p, err := newPlan(array, options); err == nil {
		l.Oddities = append(l.Oddities, p.mirrorOddities(options)...)
	}
	return l, nil
}

// Describe sets a listing's format, and the entries of a file that has several.
func (s *Source) Describe(ctx context.Context, options *source.Options, l *source.Listing) error {
	if l.Format = s.Format; s.Contents == nil {
		return nil
	}
	return s.Contents(ctx, options, l)
}

// reading is a source.Reading, as options.
type reading struct {
	assumes string
	axes    []source.Axis
	inTime  bool
	pairing source.Pairing
}

const oneReceiver = "the samples are one receiver's pulses"

// readings returns the ways to read an array that its shape allows, and that the options leave open.
func readings(a Array, o *source.Options) (all []source.Reading) {
	for _, r := range candidates(a, o) {
		trial := *o
		var settings [][2]string
		if r.inTime && o.Domain != radar.Time && o.Domain != radar.SpaceTime {
			trial.Domain, settings = radar.Time, append(settings, [2]string{setting.Domain, string(radar.Time)})
		}
		if r.axes != nil {
			trial.Axes, settings = r.axes, append(settings, [2]string{setting.InputAxes, joinAxes(r.axes)})
		}
		if r.pairing != "" {
			trial.Pairing = r.pairing
			settings = append(settings, [2]string{setting.InputReal, map[source.Pairing]string{source.Paired: "false", source.Unpaired: "true"}[r.pairing]})
		}
		p, err := newPlan(a, &trial)
		if err != nil {
			continue
		}
		if !o.Range.Processes() && p.rampSpectrum(o.Range.SignedBits) != nil {
			r.assumes = joinIf(r.assumes, "the cells are the samples of FMCW ramps, as their spectrum suggests")
			settings = append(settings, [2]string{setting.RangeProcessing, string(source.FFT)})
		}
		all = append(all, source.Reading{If: r.assumes, Settings: settings})
	}
	return all
}

func joinIf(first, second string) string {
	if first == "" {
		return second
	}
	return first + ", and " + second
}

func candidates(a Array, o *source.Options) []reading {
	long := LongAxes(a.Shape)
	switch {
	case len(o.Axes) > 0:
		return []reading{{inTime: !slices.Contains(o.Axes, source.Channel) && !a.Stacked}}
	case o.Range.Fold > 0:
		return []reading{{inTime: true}}
	case a.Axes != nil || len(long) < 2:
		return rowReadings(a, o)
	case len(long) > 2:
		axes := startAxes(a)
		return []reading{{assumes: "the axes are in this order", axes: axes, inTime: !slices.Contains(axes, source.Snapshot)}}
	}
	rows := rowReadings(a, o)
	if long[0] == long[1] {
		rows = []reading{{assumes: "each row is a snapshot", axes: []source.Axis{source.Snapshot, valueAxis(o)}}}
	}
	frames := reading{assumes: "the first axis counts one receiver's frames", axes: []source.Axis{source.Frame, source.Pulse}, inTime: true}
	pulses := reading{assumes: oneReceiver, axes: exampleAxes(a, o.Pulses), inTime: true}
	switch short := slices.Min(long); {
	case a.couldHaveFrames() && a.Framed:
		return slices.Insert(rows, 0, frames)
	case a.couldHaveFrames():
		return slices.Insert(rows, 0, frames, pulses)
	case short >= 2*usualChannels:
		return slices.Insert(rows, 0, pulses)
	case short > usualChannels:
		return append(rows, pulses)
	}
	return rows
}

// rowReadings returns the ways to read snapshots.
func rowReadings(a Array, o *source.Options) []reading {
	usual := reading{assumes: "the shorter axis counts the elements of an array"}
	if a.Axes != nil {
		usual.assumes = ""
	}
	trial := *o
	p, err := newPlan(a, &trial)
	if err != nil && o.Domain != radar.Time && !a.couldHaveFrames() {
		usual, trial.Domain = reading{assumes: oneReceiver, inTime: true}, radar.Time
		p, err = newPlan(a, &trial)
	}
	switch unpaired := (reading{assumes: "each channel is a real signal", pairing: source.Unpaired}); {
	case err != nil || o.Pairing != "":
	case p.guessedPairs && p.doubtPairs() != "":
		usual.assumes = joinIf(usual.assumes, "neighbours are I and Q")
		return []reading{unpaired, usual}
	case p.real && p.pairedAxis().size%2 == 0 && p.pairedAxis().axis != source.Snapshot:
		return []reading{usual, {assumes: "neighbours are I and Q", pairing: source.Paired, inTime: p.n == 2}}
	}
	return []reading{usual}
}

// startAxes is exampleAxes, but takes a few channels of I and Q for snapshots.
func startAxes(a Array) []source.Axis {
	axes, long := exampleAxes(a, 0), LongAxes(a.Shape)
	if len(long) != 3 || axes[2] != source.IQ || a.Stacked || min(long[0], long[1]) > usualChannels {
		return axes
	}
	if long[0] < long[1] {
		return []source.Axis{source.Channel, source.Snapshot, source.IQ}
	}
	return []source.Axis{source.Snapshot, source.Channel, source.IQ}
}
