package stage

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/live"
)

const (
	// DefaultPulses is how many pulses make a dwell if the options do not say.
	DefaultPulses = 16

	causePartial = "dropped here: short of a whole dwell of pulses"
	causeAfresh  = "the fold began afresh"
)

// pulsesOf returns how many pulses make a dwell, those of every transmitter together.
func pulsesOf(o *source.Options) int {
	return cmp.Or(o.Pulses, DefaultPulses) * max(o.Range.Transmitters, 1)
}

// framed is a link that must know the shape of its frames to decode them.
type framed interface {
	Expect(*source.Options) error
}

// folding is how a dwell was folded. It is zero if it was not.
type folding struct {
	block block
	// afresh means that the count of rows began again just before it.
	afresh bool
}

// fold gathers the rows of a stream into blocks of whole pulses. It counts the rows from the start, lost
// ones included, and starts a block only at a multiple of its size. So a gap of known length costs the blocks
// that it touches, and moves no other. After one of unknown length the count starts again, and the report says so.
//
// A file is not folded here: it can be read at any place, and gives whole pulses by their index.
type fold struct {
	source.Source
	last folding

	// request asks the source for the plain rows that the options given need.
	given, request *source.Options
	// input is the source's last dwell, of which used rows and gapsUsed gaps have been taken.
	input          radar.Dwell
	used, gapsUsed int
	// position counts the rows of the stream before the next one, once it has begun.
	position int64
	begun    bool

	// filling is the block in the making, which is full at size rows. lent is the storage of the last one.
	filling radar.Dwell
	size    int
	lent    []complex128
	// hole is the gap before filling, if hasHole, and afresh means that its length is unknown.
	hole            live.Hole
	hasHole, afresh bool
	// restarts counts the times that the count began again.
	restarts int
}

func newFold(input source.Source, _ *flow) source.Source {
	switch input.(type) {
	case source.Seeker, redrawer:
		return input
	}
	return &fold{Source: input}
}

// Next implements source.Source.
func (f *fold) Next(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	if options.Range.Fold <= 0 {
		return f.pass(ctx, options)
	}
	if err := f.follow(options); err != nil {
		return nil, err
	}
	for f.filling.Len() < f.size {
		if f.used == f.input.Len() {
			d, err := f.Source.Next(ctx, f.request)
			if err != nil {
				return nil, err
			}
			f.input, f.used, f.gapsUsed = *d, 0, 0
			if origin, ok := f.originOf(d); ok {
				f.unbroken()
				f.position = origin
			}
			if err := radar.CheckSize(d.N, f.size); err != nil {
				f.discardInput()
				return nil, source.Mismatch("%v; lower input.fold or pulses.count", err)
			}
		}
		f.take()
	}
	d := f.filling
	d.Training, d.Gaps = (f.size+1)/2, nil
	f.last = folding{block{pulsesOf(options), options.Range.Fold, d.N, d.SampleRate}, f.afresh}
	f.markStart(&d)
	f.filling, f.lent = radar.Dwell{Snapshots: radar.Snapshots{Data: f.lent[:0]}}, d.Data
	return &d, nil
}

// pass gives a dwell as it is. It still counts the rows, so that a fold that is set later starts at a pulse.
func (f *fold) pass(ctx context.Context, options *source.Options) (*radar.Dwell, error) {
	d, err := f.Source.Next(ctx, options)
	if err != nil {
		return nil, err
	}
	f.abandon()
	f.discardInput()
	origin, hasOrigin := f.originOf(d)
	if hasOrigin {
		f.position = origin
	}
	for _, gap := range d.Gaps {
		switch {
		case gap.At == 0 && hasOrigin:
		case gap.Missing > 0:
			f.position += gap.Missing
		default:
			f.position, f.restarts = -int64(gap.At), f.restarts+1
		}
	}
	f.position += int64(d.Len())
	f.markStart(d)
	f.given, f.last, f.filling.Data, f.lent = nil, folding{}, nil, nil
	return d, nil
}

// originOf returns where a new dwell starts in the link's stream, if the link knows and the count of rows does not.
func (f *fold) originOf(d *radar.Dwell) (int64, bool) {
	isLost := !f.begun || len(d.Gaps) > 0 && d.Gaps[0].At == 0 && d.Gaps[0].Missing <= 0
	f.begun = true
	if link, ok := f.Source.(interface{ Origin() (int64, bool) }); ok && isLost {
		return link.Origin()
	}
	return 0, false
}

func (f *fold) follow(o *source.Options) error {
	if o == f.given {
		return nil
	}
	if o.Range.Fold > radar.MaxDwellBytes/pulsesOf(o) {
		return source.Mismatch("%d pulses of %d rows do not make a dwell; check input.fold and pulses.count", pulsesOf(o), o.Range.Fold)
	}
	size := o.Range.Fold * pulsesOf(o)
	if err := radar.CheckSize(o.ChannelCount, size); err != nil {
		return source.Mismatch("%v; lower input.fold or pulses.count", err)
	}
	if link, ok := f.Source.(framed); ok {
		if err := link.Expect(o); err != nil {
			return err
		}
	}
	if size != f.size {
		f.abandon()
	}
	f.given, f.size = o, size
	f.request = &source.Options{
		Domain: radar.Space, Snapshots: size, Datatype: o.Datatype, ChannelCount: o.ChannelCount,
		Range: source.RangeOptions{SignedBits: o.Range.SignedBits},
	}
	return nil
}

// unbroken passes the gaps before the input's next row, and returns how many rows follow it without one.
func (f *fold) unbroken() int {
	for ; f.gapsUsed < len(f.input.Gaps); f.gapsUsed++ {
		gap := f.input.Gaps[f.gapsUsed]
		if ahead := min(gap.At, f.input.Len()-1) - f.used; ahead > 0 {
			return ahead
		}
		f.abandon()
		f.addGap(gap)
		f.position += gap.Missing
		if gap.Missing <= 0 {
			f.addGap(radar.Gap{Cause: causeAfresh, Kind: gap.Kind})
			f.position, f.afresh = 0, true
			f.restarts++
		}
	}
	return f.input.Len() - f.used
}

// take moves the input's next rows to the block, or drops them if they come before the start of one.
func (f *fold) take() {
	rows, in, b := f.unbroken(), &f.input, &f.filling
	if b.N != in.N || b.Tuning != in.Tuning {
		f.abandon()
	}
	place := int(f.position % int64(f.size))
	rows = min(rows, f.size-place)
	switch {
	case b.Len() == 0 && place > 0:
		f.drop(rows)
	case b.Len() == 0:
		storage := slices.Grow(b.Data[:0], f.size*in.N)
		*b = *in
		b.Data, b.Truth, b.Gains = storage, nil, slices.Clone(in.Gains)
		if in.Start.IsZero() {
			b.Time = later(in.Time, f.used, in.SampleRate)
		} else {
			b.Start = later(in.Time, f.used-in.Len(), in.SampleRate)
		}
		fallthrough
	default:
		b.Data = append(b.Data, in.Slice(f.used, f.used+rows).Data...)
		b.Clipped |= in.Clipped
		if !b.Start.IsZero() {
			b.Time = later(in.Time, f.used+rows-in.Len(), in.SampleRate)
		}
	}
	f.used, f.position = f.used+rows, f.position+int64(rows)
}

// discardInput drops what is left of the source's last dwell.
func (f *fold) discardInput() {
	for f.used < f.input.Len() {
		rows := f.unbroken()
		f.abandon()
		f.drop(rows)
		f.used, f.position = f.used+rows, f.position+int64(rows)
	}
}

// abandon drops the block in the making.
func (f *fold) abandon() {
	f.drop(f.filling.Len())
	f.filling.Data = f.filling.Data[:0]
}

func (f *fold) drop(rows int) {
	if rows > 0 {
		f.addGap(radar.Gap{Missing: int64(rows), Cause: causePartial, Kind: radar.GapSettings})
	}
}

func (f *fold) addGap(gap radar.Gap) {
	f.hole.Add(gap)
	f.hasHole = true
}

// markStart moves the hole to the start of a dwell.
func (f *fold) markStart(d *radar.Dwell) {
	if !f.hasHole {
		return
	}
	rest := d.Gaps
	if len(rest) > 0 && rest[0].At == 0 {
		f.hole.Add(rest[0])
		rest = rest[1:]
	}
	d.Gaps = append([]radar.Gap{f.hole.Gap()}, rest...)
	f.hole, f.hasHole, f.afresh = live.Hole{}, false, false
}

// Status implements source.Source.
func (f *fold) Status() source.Status {
	status := f.Source.Status()
	if _, isFramed := f.Source.(framed); isFramed || f.given == nil || status.State != source.Running {
		return status
	}
	note := "folded into pulses of " + text.Count(f.given.Range.Fold, "sample") + ", counted from the start of the stream"
	if f.restarts > 0 {
		note = fmt.Sprintf("the fold began afresh after %s of unknown length, so the range cells may have moved", text.Count(f.restarts, "gap"))
	}
	status.Detail = strings.TrimPrefix(status.Detail+"; "+note, "; ")
	return status
}

// later returns the time some snapshots after t. With no rate, in Hz, or no time, that is t.
func later(t time.Time, snapshots int, rate float64) time.Time {
	return earlier(t, -float64(snapshots), rate)
}

// earlier is the opposite of later, and takes fractions.
func earlier(t time.Time, snapshots, rate float64) time.Time {
	nanoseconds := math.Round(-snapshots / rate * 1e9)
	if t.IsZero() || !(math.Abs(nanoseconds) < 1<<62) {
		return t
	}
	return t.Add(time.Duration(nanoseconds))
}
