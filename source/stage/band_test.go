package stage

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

// toneLink gives a tone of some Hz, each channel late by its delay, with the rows of its gaps left out.
func toneLink(hz float64, delays []float64, gaps ...radar.Gap) *link {
	l := &link{rows: radar.Snapshots{N: testChannels}, sizes: []int{700, 333}, gaps: gaps}
	for row, at := 0, 0.0; row < 6000; row, at = row+1, at+1 {
		if i := slices.IndexFunc(gaps, func(g radar.Gap) bool { return g.At == row }); i >= 0 {
			at += float64(gaps[i].Missing)
		}
		for channel := range testChannels {
			delay := 0.0
			if delays != nil {
				delay = delays[channel]
			}
			l.rows.Data = append(l.rows.Data, cmplx.Rect(1, 2*math.Pi*hz*(at-delay)/testRate))
		}
	}
	return l
}

func chainOf(input source.Source, config *Config) *Chain {
	c := New(input, func(*radar.Dwell) (*Config, error) { return new(*config), nil })
	c.KeepTail(true)
	return c
}

// Every snapshot must be the tone at its own place in the stream, which the gaps before it help to count.
func TestAToneKeepsItsPlaceAndPhaseAcrossGapsToTheEnd(t *testing.T) {
	const hz = 213.0
	gaps := []radar.Gap{{At: 1500, Missing: 77}, {At: 3099, Missing: 1}, {At: 4500, Missing: 1002}}
	for _, config := range []Config{
		{Band: Band{Offset: 200, Width: 200}},
		{Band: Band{Offset: 200, Width: 200, Rate: 310}},
		{Band: Band{Offset: 200, Width: 200}, Delays: []float64{0, 0.5, 7}},
		{Delays: []float64{0, 0.5, 7}},
		{Delays: []float64{0, 2, 7}},
	} {
		c := chainOf(toneLink(hz, config.Delays, gaps...), &config)
		var place, right, total, tails int
		var rate float64
		each(t, c, nil, func(d *radar.Dwell) {
			rate = d.SampleRate
			for k := 0; k <= d.Len(); k++ {
				for _, gap := range d.Gaps {
					if gap.At == k {
						place += int(gap.Missing)
					}
				}
				if k == d.Len() {
					break
				}
				want := cmplx.Rect(1, 2*math.Pi*(hz-config.Band.Offset)*float64(place)/rate)
				if !slices.ContainsFunc(d.At(k), func(z complex128) bool { return cmplx.Abs(z-want) > 0.005 }) {
					right++
				}
				place, total = place+1, total+1
			}
			if c.Report().Tail {
				tails++
			}
		})
		const edges, edgeSnapshots = 8, 30
		if want := int(math.Ceil(7080 * rate / testRate)); place != want || right < total-edges*edgeSnapshots || tails != 1 {
			t.Errorf("%+v: the stream ends at %d, want %d; %d of %d snapshots are right; %d tails", config, place, want, right, total, tails)
		}
	}
}

func TestTimesAreThoseOfTheBandsSnapshots(t *testing.T) {
	c, given := chainOf(toneLink(0, nil), &Config{Band: Band{Width: 200, Rate: 320}}), 0
	each(t, c, nil, func(d *radar.Dwell) {
		if !d.Start.Equal(later(epoch, given, 320)) || !d.Time.Equal(later(epoch, given+d.Len(), 320)) {
			t.Errorf("snapshots %d to %d are from %v to %v", given, given+d.Len(), d.Start, d.Time)
		}
		given += d.Len()
	})
}

func TestMovingTheBandTakesEffectAtOnce(t *testing.T) {
	config := &Config{Band: Band{Offset: -200, Width: 200}}
	c := chainOf(toneLink(213, nil), config)
	before := nextOf(t, c, nil).Len()
	config.Band.Offset = 200
	d, r := nextOf(t, c, nil), c.Report()
	if level := cmplx.Abs(d.At(d.Len() - 1)[0]); math.Abs(level-1) > 0.01 || !r.Changed || r.BandOffset != 200 || d.Carrier != testCarrier+200 {
		t.Errorf("the tone is at %g on the carrier %g, and the report is %+v", level, d.Carrier, r)
	}
	if len(d.Gaps) != 1 || d.Gaps[0].Kind.IsLoss() || before+int(d.Gaps[0].Missing) != 700/4 || r.Wide.Len() != 333 {
		t.Errorf("%d snapshots are followed by the gaps %+v", before, d.Gaps)
	}
}

func TestABandThatDoesNotFitIsRefused(t *testing.T) {
	for want, band := range map[string]Band{
		"the band, 400 Hz to 600 Hz, reaches outside the stream, -500 Hz to 500 Hz; give --offset from -400 Hz to 400 Hz": {Offset: 500, Width: 200},
		"give --tune from 432.9996 MHz to 433.0004 MHz":                                                                   {Frequency: 434e6, Width: 200},
		"the stream, 0 Hz to 500 Hz":          {Offset: 50, Width: 200, Real: true},
		"holds only 1 kHz":                    {Width: 1001},
		"too narrow":                          {Width: 0.001},
		"above the stream's 1 kHz":            {Width: 100, Rate: 2000},
		"too far above":                       {Width: 0.1, Rate: 1000},
		"112.5 Hz or more, or exactly 100 Hz": {Width: 90, Rate: 101},
	} {
		l := &link{rows: noise(8), sizes: []int{8}, waited: true}
		_, err := chainOf(l, &Config{Band: band}).Next(t.Context(), nil)
		testkit.WantError(t, err, want)
	}
	l := &link{rows: noise(8), sizes: []int{8}, waited: true}
	_, err := chainOf(l, &Config{Band: Band{Width: 8}}).Next(t.Context(), &source.Options{Snapshots: 100_000})
	testkit.WantError(t, err, "give --snapshots 55924 or fewer")
}
