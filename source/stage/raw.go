package stage

import (
	"context"

	"beamtop/radar"
	"beamtop/source"
)

// rawTap starts each dwell's report, numbers the tunings, and can give the last dwell again.
type rawTap struct {
	source.Source
	flow *flow
	// fold is nil if the table has none.
	fold *fold

	// index is that of the dwell being asked for, and reads counts those given.
	index, reads int
	// repeat, if set, stands in for the source once.
	repeat func(*source.Options) (*radar.Dwell, error)
	// remainder, if set, is the tail to give next.
	remainder *radar.Dwell
	// last is the last dwell given, and folding how it was folded.
	last    *radar.Dwell
	folding folding
	// tuning numbers the stretches over which what is learnt holds. One ends when the source's own number changes, or with a jump.
	tuning, sourceTuning int
	jumped               bool
}

func newRaw(input source.Source, f *flow) source.Source {
	folder, _ := input.(*fold)
	return &rawTap{Source: input, flow: f, fold: folder}
}

// Next implements source.Source.
func (t *rawTap) Next(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	if t.remainder != nil {
		return t.giveRemainder(), nil
	}
	d, err := t.read(ctx, options)
	if err != nil {
		return nil, err
	}
	f := t.flow
	if !f.again {
		f.broken = false
	}
	f.broken = f.broken || t.last != nil && d.Tuning != t.last.Tuning
	f.Report = Report{Index: t.index, Raw: d, Folded: t.folding.block != block{}, Refolded: t.folding.afresh, Independent: 1}
	f.block, f.spoilt = t.folding.block, false
	last := *d // a source may reuse its own
	t.last = &last
	t.reads++
	return d, nil
}

func (t *rawTap) read(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	if repeat := t.repeat; repeat != nil {
		t.repeat = nil
		d, err := repeat(options)
		if err == nil {
			d.Tuning = t.tuning
			if t.last != nil {
				d.Tuning = t.last.Tuning
			}
		}
		return d, err
	}
	d, err := t.Source.Next(ctx, options)
	if err != nil {
		return nil, err
	}
	t.renumber(d)
	if t.fold != nil {
		t.folding = t.fold.last
	}
	return d, nil
}

func (t *rawTap) renumber(d *radar.Dwell) {
	if d.Tuning != t.sourceTuning || t.jumped {
		t.tuning++
	}
	t.sourceTuning, t.jumped, d.Tuning = d.Tuning, false, t.tuning
}

// held returns the last dwell of a link, split as options now say.
func (t *rawTap) held(options *source.Options) (_ *radar.Dwell, err error) {
	was := t.folding.block
	switch {
	case t.last == nil:
		return nil, source.Mismatch("there has been no dwell to give again")
	case options.Range.Fold != was.samples, was.samples > 0 && pulsesOf(options) != was.pulses:
		return nil, source.Mismatch("a dwell of a link keeps the pulses that it was folded into; change input.fold and pulses.count while dwells are arriving")
	case was.samples > 0:
		return t.last, nil
	case options.Domain == radar.Time || options.Range.Key() != "":
		return nil, source.Mismatch("the dwell holds plain rows, and pulses need input.fold; set that while dwells are arriving")
	}
	d := *t.last
	if options.ForBand && options.Training > d.Len() { // it was cut before the band was chosen
		return &d, nil
	}
	if d.Training, err = options.Split(d.Len()); err != nil {
		return nil, err
	}
	return &d, nil
}
