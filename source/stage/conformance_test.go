package stage

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

const (
	testChannels, testRows = 3, 1200
	testRate, testCarrier  = 1000.0, 433e6
)

var epoch = time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)

// link gives rows in dwells of sizes of its own choosing. It reuses its storage, and times out before every dwell.
type link struct {
	rows  radar.Snapshots
	sizes []int
	// gaps are placed by their index in rows.
	gaps []radar.Gap

	at, given int
	waited    bool
	dwell     radar.Dwell
}

func noise(rows int) radar.Snapshots {
	rng, x := rand.New(rand.NewPCG(1, 2)), radar.Snapshots{N: testChannels}
	for range rows * testChannels {
		x.Data = append(x.Data, complex(rng.NormFloat64(), rng.NormFloat64()))
	}
	return x
}

func timeOf(row int) time.Time { return later(epoch, row, testRate) }

func (l *link) Next(context.Context, *source.Options) (*radar.Dwell, error) {
	l.waited = !l.waited
	switch {
	case l.waited:
		return nil, context.DeadlineExceeded
	case l.at == l.rows.Len():
		return nil, io.EOF
	}
	from, to := l.at, min(l.at+l.sizes[l.given%len(l.sizes)], l.rows.Len())
	l.at, l.given = to, l.given+1
	l.dwell = radar.Dwell{
		Snapshots: radar.Snapshots{N: l.rows.N, Data: append(l.dwell.Data[:0], l.rows.Slice(from, to).Data...)}, Training: (to - from + 1) / 2,
		Start: timeOf(from), Time: timeOf(to), SampleRate: testRate, Carrier: testCarrier, FullScale: 8, Clipped: 0b100, Gains: []float64{0, 1, 2},
	}
	for _, gap := range l.gaps {
		if gap.At >= from && gap.At < to {
			gap.At -= from
			l.dwell.Gaps = append(l.dwell.Gaps, gap)
		}
	}
	return &l.dwell, nil
}

func (*link) Status() source.Status { return source.Status{LostHere: 7} }
func (*link) Close() error          { return nil }

// trial turns a stage on.
type trial struct {
	options source.Options
	config  Config
	// edit, if set, changes the input.
	edit func(x radar.Snapshots)
	// keepsSamples means that the stage has no need to change one, and leavesOut that it drops some.
	keepsSamples, leavesOut bool
}

func folded(domain radar.Domain, processing source.Processing) source.Options {
	return source.Options{Domain: domain, Pulses: 4, Range: source.RangeOptions{Fold: 10, Processing: processing, ChirpLength: 0.004, ChirpBandwidth: 500}}
}

func inTurns(o source.Options) source.Options {
	o.Range.Transmitters = 2
	return o
}

// trials has some for each row of the table.
var trials = map[string][]trial{
	"fold":         {{options: folded(radar.Space, ""), keepsSamples: true}},
	"raw":          {{keepsSamples: true}},
	"range":        {{options: folded(radar.Space, source.FFT)}, {options: folded(radar.Space, source.Chirp)}},
	"transmitters": {{options: inTurns(folded(radar.Space, ""))}, {options: inTurns(folded(radar.Time, source.FFT))}},
	"cut":          {{options: folded(radar.Time, "")}, {options: folded(radar.SpaceTime, source.FFT)}},
	"received":     {{config: Config{SampleRate: testRate, Carrier: 1e9}, keepsSamples: true}},
	"channels":     {{config: Config{Channels: []int{2, 0}}}, {config: Config{Mirrored: []bool{false, true, false}}}},
	"delays and DC": {
		{config: Config{Delays: []float64{0, 5, -90}}}, {config: Config{Delays: []float64{0, 0.5, 3}}}, {config: Config{RemoveDC: true}},
		{config: Config{Delays: []float64{0, 0.5, 3}, RemoveDC: true}, edit: spoilRow, leavesOut: true},
	},
	"calibration": {{config: Config{Corrections: []complex128{1, 2i, -1}}}},
	"band": {
		{config: Config{Band: Band{Offset: -120, Width: 400}}}, {config: Config{Band: Band{Frequency: testCarrier + 50, Width: 300}, Delays: []float64{0, 0.5, 3}}},
		{config: Config{Band: Band{Width: 400}}, edit: spoilRow, leavesOut: true},
	},
	"bad samples": {{edit: spoilRow, leavesOut: true}},
	"blank pulses": {{options: folded(radar.SpaceTime, ""), edit: func(x radar.Snapshots) {
		for first := 10; first < x.Len(); first += 40 {
			clear(x.Slice(first, first+10).Data)
		}
	}}},
}

func spoilRow(x radar.Snapshots) { x.At(199)[1] = cmplx.Inf() }

func (tr *trial) chain(sizes []int, gaps ...radar.Gap) (*Chain, *link) {
	l := &link{rows: noise(testRows), sizes: sizes, gaps: gaps}
	if tr.edit != nil {
		tr.edit(l.rows)
	}
	return New(l, func(*radar.Dwell) (*Config, error) { return &tr.config, nil }), l
}

func cloned(d *radar.Dwell) radar.Dwell {
	c := *d
	c.Data = slices.Clone(d.Data)
	return c
}

// each calls use with every dwell of a chain, and checks that one outlasts a call that gives none.
func each(t *testing.T, c *Chain, o *source.Options, use func(*radar.Dwell)) {
	t.Helper()
	var last, kept radar.Dwell
	for {
		d, err := c.Next(t.Context(), o)
		switch {
		case err == nil:
			use(d)
			last, kept = *d, cloned(d)
		case !slices.Equal(last.Data, kept.Data):
			t.Fatalf("a call that gave %v changed the last dwell", err)
		case errors.Is(err, io.EOF):
			return
		case !errors.Is(err, context.DeadlineExceeded):
			t.Fatal(err)
		}
	}
}

func samplesOf(t *testing.T, c *Chain, o *source.Options) (samples []complex128) {
	t.Helper()
	each(t, c, o, func(d *radar.Dwell) { samples = append(samples, d.Data...) })
	return samples
}

var cuts = [][]int{{testRows}, {200}, {1}, {7, 64, 3, 333}}

var checks = map[string]func(*testing.T, *trial){
	"it acts, and the cut does not matter": func(t *testing.T, tr *trial) {
		for _, gaps := range [][]radar.Gap{nil, {{At: 200, Missing: 13}, {At: 611}}} {
			c, l := tr.chain(cuts[0], gaps...)
			want := samplesOf(t, c, &tr.options)
			if len(want) == 0 || gaps == nil && slices.Equal(want, l.rows.Data) != tr.keepsSamples || !isSound(want) {
				t.Fatalf("%d values come out, or the wrong ones", len(want))
			}
			for _, sizes := range cuts[1:] {
				c, _ := tr.chain(sizes, gaps...)
				if got := samplesOf(t, c, &tr.options); !slices.Equal(got, want) {
					t.Errorf("dwells of %v with gaps %v give %d values, or other ones than the %d of one dwell", sizes, gaps, len(got), len(want))
				}
			}
		}
	},
	"the raw samples are left alone": func(t *testing.T, tr *trial) {
		c, l := tr.chain(cuts[3])
		var raw []complex128
		each(t, c, &tr.options, func(*radar.Dwell) { raw = append(raw, c.Report().Raw.Data...) })
		if !slices.Equal(raw, l.rows.Data) || c.Status().LostHere != 7 {
			t.Errorf("%d raw values of %d, or other ones; status %+v", len(raw), len(l.rows.Data), c.Status())
		}
	},
	"each dwell and its report agree": func(t *testing.T, tr *trial) {
		c, _ := tr.chain(cuts[1])
		index, discarded, end := 0, 0, time.Time{}
		each(t, c, &tr.options, func(d *radar.Dwell) {
			r := c.Report()
			values := len(r.Channels)
			if r.Values != nil {
				values = len(r.Values)
			}
			isOver := func(z complex128) bool { return max(math.Abs(real(z)), math.Abs(imag(z))) > d.FullScale }
			for what, holds := range map[string]bool{
				"index":       r.Index == index && !r.Changed,
				"values":      d.N == values && len(d.Data) == d.N*d.Len() && (d.Cells == nil || len(d.Cells) == d.Len()),
				"training":    d.Training > 0 && d.Training <= d.Len(),
				"rate":        d.SampleRate*float64(r.Decimation) == testRate && d.Carrier > 0,
				"independent": r.Independent > 0 && r.Independent <= 1,
				"full scale":  d.FullScale == 0 || !slices.ContainsFunc(d.Data, isOver),
				"clipping":    d.Cells != nil || d.Clipped == 1<<slices.Index(r.Channels, 2) && d.Gains[0] == float64(r.Channels[0]),
				"length":      d.Cells != nil || tr.leavesOut || d.Time.Sub(d.Start) == later(epoch, d.Len(), d.SampleRate).Sub(epoch),
				"continuity":  index == 0 || d.Start.Equal(end),
			} {
				if !holds {
					t.Fatalf("dwell %d has the wrong %s", index, what)
				}
			}
			index, discarded, end = index+1, discarded+r.Discarded, d.Time
		})
		if (discarded == 1) != tr.leavesOut || discarded > 1 {
			t.Errorf("%d snapshots are said to be bad", discarded)
		}
	},
	"gaps come through": func(t *testing.T, tr *trial) {
		c, _ := tr.chain(cuts[3], radar.Gap{At: 450, Missing: 13, Kind: radar.GapOverrun})
		var gaps []radar.Gap
		each(t, c, &tr.options, func(d *radar.Dwell) {
			for _, gap := range d.Gaps {
				if gap.At < 0 || gap.At > d.Len() {
					t.Errorf("a gap at %d of %d", gap.At, d.Len())
				}
			}
			gaps = append(gaps, d.Gaps...)
		})
		if len(gaps) != 1 || gaps[0].Kind != radar.GapOverrun || gaps[0].Missing < 13/int64(c.Report().Decimation) {
			t.Errorf("gaps %+v", gaps)
		}
	},
	"a held dwell repeats, and the stream goes on": func(t *testing.T, tr *trial) {
		plain, _ := tr.chain(cuts[1])
		c, _ := tr.chain(cuts[1])
		var got []complex128
		each(t, c, &tr.options, func(d *radar.Dwell) {
			first := cloned(d)
			for range 2 {
				if again := testkit.Must(c.Again(t.Context(), &tr.options)); !slices.Equal(again.Data, first.Data) || again.Training != first.Training {
					t.Fatalf("dwell %d differs when given again", c.Report().Index)
				}
			}
			got = append(got, first.Data...)
		})
		if !slices.Equal(got, samplesOf(t, plain, &tr.options)) {
			t.Error("the later dwells differ")
		}
	},
}

func TestEveryStageConforms(t *testing.T) {
	testkit.Slow(t)
	for _, r := range table {
		if len(trials[r.name]) == 0 {
			t.Errorf("the stage %q has no trial; add one to trials", r.name)
		}
		for i, tr := range trials[r.name] {
			for name, check := range checks {
				t.Run(fmt.Sprintf("%s %d/%s", r.name, i, name), func(t *testing.T) { check(t, &tr) })
			}
		}
	}
}

func TestStagesWithNothingToDoCopyNothing(t *testing.T) {
	l := &link{rows: noise(testRows), sizes: cuts[1]}
	c := New(l, nil)
	each(t, c, nil, func(d *radar.Dwell) {
		if &d.Data[0] != &l.dwell.Data[0] || d != c.Report().Received {
			t.Fatal("the dwell was copied")
		}
	})
}
