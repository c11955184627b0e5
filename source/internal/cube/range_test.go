package cube

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

type stored []complex128

func (s stored) ReadValues(dst []complex128, first int64) error {
	copy(dst, s[first:][:len(dst)])
	return nil
}

// wantCube checks every dwell of a cube against at, which gives a value by its pulse, channel and cell.
func wantCube(t *testing.T, a Array, o *source.Options, pulses, channels int, at func(p, c, cell int) complex128) {
	t.Helper()
	s, cells := New(a), slices.Concat(o.TrainingCells, o.Cells[len(o.TrainingCells):])
	for first := 0; first+o.Pulses <= pulses; first += o.Pulses {
		d, seen := testkit.Must(s.Next(t.Context(), o)), map[int]int{}
		spans := 0
		if o.Domain == radar.SpaceTime {
			spans = o.Pulses
		}
		if len(d.Data) != o.Pulses*channels*len(cells) || len(d.Cells) != d.Len() || d.Pulses != spans ||
			spans > 0 && !slices.Equal(d.Cells, cells) || s.Status().Length != pulses/o.Pulses {
			t.Fatalf("%+v, %+v: got %+v", a.Shape, o, d)
		}
		for k, cell := range d.Cells {
			for i, got := range d.At(k) {
				p, c := seen[cell]+i/channels, i%channels
				if o.Domain == radar.Time {
					p, c = i, seen[cell]
				}
				if want := at(first+p, c, cell); !(cmplx.Abs(got-want) < 1e-9) {
					t.Fatalf("%+v, %+v: pulse %d, channel %d, cell %d is %v, want %v", a.Shape, o, first+p, c, cell, got, want)
				}
			}
			seen[cell]++
		}
	}
}

func TestFoldedAndProcessedCubesMatchNaiveSums(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for range 2000 {
		pulses, channels, samples := 2+rng.IntN(5), 2+rng.IntN(3), 3+rng.IntN(6)
		a := Array{ColumnMajor: rng.IntN(2) == 0, SampleRate: 1}
		o := &source.Options{Domain: []radar.Domain{radar.Space, radar.Time, radar.SpaceTime}[rng.IntN(3)], Pulses: 2 + rng.IntN(pulses-1)}
		o.Range = source.RangeOptions{Processing: []source.Processing{source.Unprocessed, source.FFT, source.Chirp}[rng.IntN(3)],
			Window: radar.RangeUnwindowed, ChirpBandwidth: -0.75, ChirpLength: 3, Conjugate: rng.IntN(2) == 0}
		size, names := map[source.Axis]int{pulse: pulses, channel: channels, cell: samples, snapshot: pulses * samples}, axes{snapshot, channel}
		switch rng.IntN(3) {
		case 0:
			names = axes{pulse, channel, cell}
		case 1:
			o.Range.Fold, size[snapshot] = samples, size[snapshot]+rng.IntN(samples)
		default:
			o.Pulses = pulses
			if o.Domain != radar.SpaceTime && !o.Range.Processes() {
				continue
			}
		}
		for _, i := range rng.Perm(len(names)) {
			o.Axes, a.Shape = append(o.Axes, names[i]), append(a.Shape, size[names[i]])
		}
		values := make(stored, product(a.Shape))
		for i := range values {
			values[i] = complex(rng.NormFloat64(), rng.NormFloat64())
		}
		a.Values = values
		cells, sign := samples, -1.0
		if o.Range.Processing == source.Chirp {
			cells -= 2
		}
		if o.Range.Conjugate {
			sign = 1
		}
		o.Cells = rng.Perm(cells)[:1+rng.IntN(cells)]
		o.TrainingCells = o.Cells[:rng.IntN(len(o.Cells))]
		wantCube(t, a, o, pulses, channels, func(p, c, at int) (sum complex128) {
			raw := func(k int) complex128 {
				return values[int(real(valueAt(a, o.Axes, map[source.Axis]int{pulse: p, channel: c, cell: k, snapshot: p*samples + k})))]
			}
			switch o.Range.Processing {
			case source.FFT:
				for k := range samples {
					sum += raw(k) * cmplx.Rect(1, sign*2*math.Pi*float64(k*at)/float64(samples))
				}
			case source.Chirp:
				sum = (raw(at+1) + (raw(at)+raw(at+2))*cmplx.Rect(1, -sign*math.Pi/4)) / complex(math.Sqrt(3), 0)
			case source.Unprocessed:
				sum = raw(at)
			}
			return sum
		})
	}
}

func TestJoinedArraysFoldOneByOne(t *testing.T) {
	s := New(Array{Shape: []int{36, 2}, Part: 12, Values: counting{}})
	d := testkit.Must(s.Next(t.Context(), &source.Options{Domain: radar.SpaceTime, Pulses: 4}))
	if status := s.Status(); d.Len() != 3 || status.Length != 3 || !strings.Contains(status.Detail, "12 pulses of 3 samples") {
		t.Errorf("%d cells, with status %+v", d.Len(), status)
	}
	_, err := s.Next(t.Context(), &source.Options{Range: source.RangeOptions{Fold: 9}})
	testkit.WantError(t, err, "does not divide the 12 rows")
}

func TestSignsAreRestored(t *testing.T) {
	values := stored{complex(0, 127), complex(128, 255), complex(-3, 200), 1, 2, 3}
	o := &source.Options{Range: source.RangeOptions{SignedBits: 8}}
	d := testkit.Must(New(Array{Shape: []int{3, 2}, Values: values}).Next(t.Context(), o))
	if want := []complex128{127i, -128 - 1i, -3 - 56i, 1, 2, 3}; !slices.Equal(d.Data, want) {
		t.Errorf("got %v, want %v", d.Data, want)
	}
	for _, values[3] = range []complex128{256, 0.5i, -129} {
		_, err := New(Array{Shape: []int{3, 2}, Values: values}).Next(t.Context(), o)
		testkit.WantError(t, err, "no integer of that width")
	}
}

func TestRangeOptionsThatDoNotFitAreNamed(t *testing.T) {
	type ranged = source.RangeOptions
	chirp := func(rate, bandwidth, length, sampleRate float64) ranged {
		return ranged{Fold: 10, Processing: source.Chirp, ChirpRate: rate, ChirpBandwidth: bandwidth, ChirpLength: length, SampleRate: sampleRate}
	}
	for want, o := range map[string]source.Options{
		"give input.fold, the rows in a pulse, or": {Domain: radar.SpaceTime},
		"do not fold into the 7 pulses":            {Domain: radar.SpaceTime, Pulses: 7},
		"needs pulse, channel and cell axes":       {Domain: radar.SpaceTime, Axes: axes{cell, channel}},
		"only 40 rows":                             {Range: ranged{Fold: 41}},
		"only rows of channels":                    {Range: ranged{Fold: 4}, Axes: axes{cell, channel}},
		"needs 3 samples":                          {Range: ranged{Fold: 2, Processing: source.FFT}},
		"needs range.chirp_length":                 {Range: chirp(0, 0, 4, 1)},
		"leave one unset":                          {Range: chirp(0.1, 0.4, 4, 1)},
		"give input.sample_rate":                   {Range: chirp(0.1, 0, 4, 0)},
		"lasts 11 samples":                         {Range: chirp(0.01, 0, 11, 1)},
		"more than the sample rate":                {Range: chirp(0, -2, 4, 1)},
		"cells 0 to 6":                             {Range: chirp(0.1, 0, 4, 1), Cells: []int{7}},
	} {
		_, err := shaped(40, 3).Next(t.Context(), &o)
		testkit.WantError(t, err, want)
		if !errors.As(err, new(*source.MismatchError)) {
			t.Errorf("%v is not a mismatch", err)
		}
	}
}
