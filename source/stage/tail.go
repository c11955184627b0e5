package stage

import (
	"context"
	"io"

	"beamtop/radar"
	"beamtop/source"
)

// remainderer is a source that ends, and can then give the snapshots that were too few for a dwell.
type remainderer interface {
	// Remainder follows io.EOF. It returns nil if there are none, and leaves the last dwell's samples alone.
	Remainder(options *source.Options) (*radar.Dwell, error)
}

// KeepTail makes the stages give a snapshot for every place in the stream, from the first to the last. The end of a file or
// pipe then gives one more dwell, marked by Report.Tail, with the source's remainder and what the stages held back.
// That dwell is not counted: Again still gives the one before. Range cells and pulses have no tail.
func (c *Chain) KeepTail(on bool) { c.flow.keepsTail = on }

// tail takes the source's remainder through the stages.
func (c *Chain) tail(ctx context.Context) (*radar.Dwell, error) {
	f, last := &c.flow, c.raw.last
	if f.options.Range.Fold > 0 || last != nil && last.Cells != nil {
		return nil, io.EOF
	}
	var rest *radar.Dwell
	if input, ok := c.input.(remainderer); ok {
		var err error
		if rest, err = input.Remainder(f.options); err != nil {
			return nil, err
		}
	}
	if rest == nil && last != nil && !c.raw.jumped {
		rest = &radar.Dwell{
			Snapshots: radar.Snapshots{N: last.N}, Carrier: last.Carrier, SampleRate: last.SampleRate, Tuning: c.raw.sourceTuning,
			Time: later(last.Time, last.Len(), last.SampleRate),
		}
		if !last.Start.IsZero() {
			rest.Start, rest.Time = last.Time, last.Time
		}
	}
	if rest == nil {
		return nil, io.EOF
	}
	c.raw.remainder = rest
	d, err := c.last.Next(ctx, f.options)
	if err == nil && d.Len() == 0 {
		return nil, io.EOF
	}
	return d, err
}

// giveRemainder starts the report of the tail, and leaves the last dwell in place.
func (t *rawTap) giveRemainder() *radar.Dwell {
	f, d := t.flow, t.remainder
	f.broken = t.jumped || t.last != nil && d.Tuning != t.sourceTuning
	t.remainder, d.Tuning = nil, t.tuning
	f.Report = Report{Index: t.index, Raw: d, Independent: 1, Tail: true}
	f.block, f.spoilt = block{}, false
	return d
}
