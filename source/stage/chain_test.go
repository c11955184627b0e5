package stage

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

// counted returns the rows that are left of a stream, each holding its own index, once some runs are lost.
func counted(rows int, lost map[int]int, known bool) (x radar.Snapshots, gaps []radar.Gap) {
	x.N = testChannels
	for row := 0; row < rows; row++ {
		if missing := lost[row]; missing > 0 {
			gap := radar.Gap{At: x.Len(), Cause: "lost", Kind: radar.GapUpstream}
			if known {
				gap.Missing = int64(missing)
			}
			gaps, row = append(gaps, gap), row+missing
		}
		x.Data = append(x.Data, slices.Repeat([]complex128{complex(float64(row), 1)}, testChannels)...)
	}
	return x, gaps
}

func TestAGapOfKnownLengthMovesNoPulse(t *testing.T) {
	rng, o := rand.New(rand.NewPCG(3, 4)), folded(radar.Space, "")
	for range 200 {
		lost := map[int]int{}
		for range 5 {
			lost[1+rng.IntN(1000)] = 1 + rng.IntN(90)
		}
		x, gaps := counted(testRows, lost, true)
		c, due, given := New(&link{rows: x, sizes: []int{1 + rng.IntN(100)}, gaps: gaps}, nil), 0, 0
		each(t, c, &o, func(d *radar.Dwell) {
			for _, gap := range d.Gaps {
				due += int(gap.Missing)
			}
			for k, cell := range d.Cells {
				if row := int(real(d.At(k)[0])); row != due+k || row%40 != k || row%10 != cell || c.Report().Refolded {
					t.Fatalf("lost %v: snapshot %d, of cell %d, is row %d, want %d", lost, k, cell, row, due+k)
				}
			}
			due, given = due+d.Len(), given+1
		})
		whole := 0
		for k := 0; k+40 <= x.Len(); k++ {
			if first := int(real(x.At(k)[0])); first%40 == 0 && int(real(x.At(k + 39)[0])) == first+39 {
				whole++
			}
		}
		if given != whole {
			t.Fatalf("lost %v: %d dwells of the %d that arrived whole", lost, given, whole)
		}
	}
}

func TestAGapOfUnknownLengthIsReported(t *testing.T) {
	x, gaps := counted(200, map[int]int{55: 8}, false)
	c, o := New(&link{rows: x, sizes: []int{32}, gaps: gaps}, nil), folded(radar.Space, "")
	var firsts, refolded []int
	each(t, c, &o, func(d *radar.Dwell) {
		firsts = append(firsts, int(real(d.Data[0])))
		if c.Report().Refolded && d.Gaps[0].Missing == 0 {
			refolded = append(refolded, c.Report().Index)
		}
	})
	if !slices.Equal(firsts, []int{0, 63, 103, 143}) || !slices.Equal(refolded, []int{1}) || !strings.Contains(c.Status().Detail, "may have moved") {
		t.Errorf("dwells start at %v, %v are reported, and the status is %q", firsts, refolded, c.Status().Detail)
	}
}

func nextOf(t *testing.T, c *Chain, o *source.Options) *radar.Dwell {
	t.Helper()
	for {
		if d, err := c.Next(t.Context(), o); !errors.Is(err, context.DeadlineExceeded) {
			return testkit.Must(d, err)
		}
	}
}

func TestAFoldThatIsSetAndUnsetKeepsCount(t *testing.T) {
	x, gaps := counted(testRows, map[int]int{20: 3}, true)
	c, o := New(&link{rows: x, sizes: []int{33}, gaps: gaps}, nil), folded(radar.Space, "")
	nextOf(t, c, nil) // rows 0 to 35
	if d := nextOf(t, c, &o); real(d.Data[0]) != 40 || d.Gaps[0].Missing != 4 || d.Gaps[0].Kind.IsLoss() {
		t.Errorf("the fold starts at row %v, after %+v", d.Data[0], d.Gaps)
	}
	if d := nextOf(t, c, nil); real(d.Data[0]) != 102 || d.Gaps[0].Missing != 22 || d.Cells != nil {
		t.Errorf("plain rows start at %v, after %+v", d.Data[0], d.Gaps)
	}
}

func TestAHeldDwellOfALinkTakesNewRangeSettings(t *testing.T) {
	plain, ranged, other := folded(radar.Space, ""), folded(radar.Time, source.FFT), folded(radar.Space, "")
	want := cloned(nextOf(t, New(&link{rows: noise(testRows), sizes: []int{40}}, nil), &ranged))
	c := New(&link{rows: noise(testRows), sizes: []int{40}}, nil)
	nextOf(t, c, &plain)
	if got := testkit.Must(c.Again(t.Context(), &ranged)); !slices.Equal(got.Data, want.Data) {
		t.Error("the held dwell differs from a fresh one")
	}
	other.Range.Fold = 5
	_, err := c.Again(t.Context(), &other)
	testkit.WantError(t, err, "while dwells are arriving")
}

func TestABadSampleThatComesOutInALaterDwellIsLeftOut(t *testing.T) {
	tr := trial{config: Config{Delays: []float64{0, 5, 0}}, edit: spoilRow}
	c, _ := tr.chain([]int{200})
	if samples := samplesOf(t, c, nil); !isSound(samples) || len(samples) != testChannels*(testRows-5-2) {
		t.Errorf("%d values, sound: %v", len(samples), isSound(samples))
	}
}

func TestAConfigThatDoesNotFitIsRefused(t *testing.T) {
	for want, config := range map[string]Config{
		"has 0 to 2":        {Channels: []int{0, 3}},
		"an entry for each": {Mirrored: []bool{true}},
		"within":            {Delays: []float64{0, math.NaN(), 0}},
	} {
		l := &link{rows: noise(8), sizes: []int{8}, waited: true}
		_, err := New(l, func(*radar.Dwell) (*Config, error) { return &config, nil }).Next(t.Context(), nil)
		testkit.WantError(t, err, want)
	}
}

// file gives the dwells that are asked for, of endless rows that each hold their own index.
type file struct {
	source.Source
	at int
}

func (f *file) Next(_ context.Context, o *source.Options) (*radar.Dwell, error) {
	x, _ := counted(f.at+o.Snapshots, nil, true)
	d := &radar.Dwell{Snapshots: x.Slice(f.at, x.Len()), Training: o.Training}
	f.at = x.Len()
	return d, nil
}

func (f *file) SeekDwell(index int, o *source.Options) error {
	f.at = index * o.Snapshots
	return nil
}

func (*file) Status() source.Status { return source.Status{} }

func TestABandIsGivenEnoughForADwell(t *testing.T) {
	c := New(new(file), func(*radar.Dwell) (*Config, error) { return &Config{SampleRate: 3, Band: Band{Width: 0.8}}, nil })
	o := &source.Options{Snapshots: 100, Training: 30}
	for _, index := range []int{0, 1, 7, 8} {
		if index == 7 {
			testkit.Must(0, c.SeekDwell(index, o))
		}
		d, r := nextOf(t, c, o), c.Report()
		if int(real(r.Raw.Data[0])) != 300*index || r.Index != index || r.Raw.Len() != 300 || r.Decimation != 3 || index%7 == 1 && (d.Len() != 100 || d.Training != 30) {
			t.Errorf("dwell %d has %d snapshots, of which %d train, from %d rows", index, d.Len(), d.Training, r.Raw.Len())
		}
	}
}
