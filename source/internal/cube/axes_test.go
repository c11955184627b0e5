package cube

import (
	"context"
	"errors"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/sample"
	"beamtop/source/internal/spool"
)

func TestFramesRowsAndPairsMatchNaiveIndexing(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 1000 {
		all := axes{source.Frame, source.Row, source.IQ, pulse, channel, cell}
		size := map[source.Axis]int{source.Frame: 1 + rng.IntN(3), source.Row: 1 + rng.IntN(3), source.IQ: 2, pulse: 2 + rng.IntN(9), channel: 1 + rng.IntN(3), cell: 1 + rng.IntN(9)}
		a := Array{ColumnMajor: rng.IntN(2) == 0, Real: true, Values: counting{}}
		o := &source.Options{Domain: radar.Time, Pulses: 2 + rng.IntN(size[pulse]-1), Row: rng.IntN(size[source.Row])}
		for _, i := range rng.Perm(len(all)) {
			o.Axes, a.Shape = append(o.Axes, all[i]), append(a.Shape, size[all[i]])
		}
		runs := 1
		if size[channel]*size[cell] < 2*o.Pulses {
			runs = size[pulse] / o.Pulses
		}
		var want [][]complex128
		for frame := range size[source.Frame] {
			for first := 0; first+runs*o.Pulses <= size[pulse]; first += runs * o.Pulses {
				var dwell []complex128
				for k := range runs * size[channel] * size[cell] * o.Pulses {
					snapshot := k / o.Pulses
					at := map[source.Axis]int{
						source.Frame: frame, source.Row: o.Row, cell: snapshot % size[cell], channel: snapshot / size[cell] % size[channel],
						pulse: first + snapshot/size[cell]/size[channel]*o.Pulses + k%o.Pulses,
					}
					i := valueAt(a, o.Axes, at)
					at[source.IQ] = 1
					dwell = append(dwell, i+1i*valueAt(a, o.Axes, at))
				}
				want = append(want, dwell)
			}
		}
		wantDwells(t, a, o, (runs*size[channel]*size[cell]+1)/2, want)
		s, index := New(a), rng.IntN(len(want))
		if err := s.SeekDwell(index, o); err != nil || !slices.Equal(testkit.Must(s.Next(t.Context(), o)).Data, want[index]) {
			t.Fatalf("%v as %v: dwell %d differs after a seek: %v", a.Shape, o.Axes, index, err)
		}
	}
}

func TestPairsAreJoinedInRunsOfAnyLength(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for _, run := range []int64{1, 3, 1023, 1024, 50_000} {
		got, first := make([]complex128, 1+rng.IntN(60_000)), rng.Int64N(100_000)
		testkit.Must(0, (&pairedValues{stored: counting{}, run: run}).ReadValues(got, first))
		for k, z := range got {
			i := first + int64(k)
			if i += i / run * run; z != complex(float64(i), float64(i+run)) {
				t.Fatalf("in runs of %d, value %d is %v", run, first+int64(k), z)
			}
		}
	}
}

func TestEveryGuessIsStatedOrRefused(t *testing.T) {
	inTime, ranged := source.Options{Domain: radar.Time}, source.Options{Domain: radar.Time, Pulses: 32, Range: source.RangeOptions{Processing: source.FFT}}
	for _, c := range []struct {
		array   Array
		options source.Options
		says    string
	}{
		{Array{Shape: []int{900, 4}}, source.Options{}, "900 snapshots by 4 channels"},
		{Array{Shape: []int{32, 128}}, ranged, "32 pulses by 128 cells"},
		{Array{Shape: []int{128, 32}}, ranged, "128 cells by 32 pulses"},
		{Array{Shape: []int{4096, 4}}, ranged, "folded into 32 pulses of 128 samples"},
		{Array{Shape: []int{256, 128}}, ranged, "cannot be told apart; name them, such as --axes pulse,cell"},
		{Array{Shape: []int{15, 1024, 1}}, inTime, "such as --axes frame,pulse,cell"},
		{Array{Shape: []int{15, 1024, 1}, Framed: true}, inTime, "15 frames by 1024 pulses"},
		{Array{Shape: []int{15, 1024, 1}, Framed: true}, source.Options{}, "give --domain time"},
		{Array{Shape: []int{4096}}, inTime, "each sample of the one receiver as a pulse"},
		{Array{Shape: []int{4096}}, source.Options{}, "one channel of samples"},
		{Array{Shape: []int{900, 5, 2}, Real: true}, source.Options{}, "5 channels by I and Q"},
		{Array{Shape: []int{900, 5, 2}, Real: true}, source.Options{Axes: axes{pulse, channel, cell}}, "the 2 real cells as 1 I/Q pair"},
		{Array{Shape: []int{16, 304, 14}}, source.Options{}, "--axes pulse,cell,channel"},
		{Array{Shape: []int{50, 3, 64, 128}}, source.Options{}, "--axes frame,channel,pulse,cell"},
		{Array{Shape: []int{128, 64, 4, 50}, ColumnMajor: true}, source.Options{}, "--axes cell,pulse,channel,frame"},
		{Array{Shape: []int{50, 1, 64, 128}}, source.Options{}, "--axes frame,pulse,cell"},
		{Array{Shape: []int{50, 70, 80, 90}}, source.Options{}, "--axes frame,channel,pulse,cell"},
		{Array{Shape: []int{100, 128, 256}}, source.Options{}, "--axes frame,pulse,cell"},
		{Array{Shape: []int{9, 3, 4}}, source.Options{Axes: axes{snapshot, source.Row, channel}, Row: 3}, "rows 0 to 2"},
		{Array{Shape: []int{9, 3, 2}}, source.Options{Axes: axes{snapshot, channel, source.IQ}}, "already complex"},
		{Array{Shape: []int{9, 3, 4}, Real: true}, source.Options{Axes: axes{snapshot, channel, source.IQ}}, "has length 4"},
		{Array{Shape: []int{900, 4}, Stored: sample.Complex64}, source.Options{Datatype: "ci16_le"}, "says that it holds complex64"},
		{Array{Shape: []int{3, 20, 2}}, source.Options{Axes: axes{source.Frame, snapshot, channel}, Snapshots: 8}, "4 snapshots left out at the end of each frame"},
	} {
		c.array.Values = counting{}
		s := New(c.array)
		_, err := s.Next(t.Context(), &c.options)
		said := s.Status().Detail
		if err != nil {
			said = err.Error()
		}
		if !strings.Contains(said, c.says) {
			t.Errorf("of %v it says %q, want %q", c.array.Shape, said, c.says)
		}
	}
}

// tones returns real columns: for each of two receivers, a tone and the same tone some radians later.
func tones(lag float64, change func(float64) float64) Array {
	rng := rand.New(rand.NewPCG(11, 12))
	values := make(stored, 4*2048)
	for k := range values {
		values[k] = complex(change(1000*real(cmplx.Rect(1, 0.9*float64(k/4)-lag*float64(k%2)))+30*rng.NormFloat64()), 0)
	}
	return Array{Shape: []int{2048, 4}, Real: true, PairsByDefault: true, Values: values}
}

func TestWhatIsOddInTheValuesIsSaid(t *testing.T) {
	const quadrature = math.Pi / 2
	for says, a := range map[string]Array{
		"":                         tones(quadrature, math.Round),
		"mirror image about 9 dB":  tones(0.89, math.Round), // sin(0.34) over cos(0.34)
		"offset binary of 12 bits": tones(quadrature, func(x float64) float64 { return math.Round(x) + 2048 }),
		"input.signed_bits=16":     tones(quadrature, func(x float64) float64 { return float64(uint16(int16(x))) }),
	} {
		s := New(a)
		if oddities := strings.Join(testkit.Must(s.List(t.Context(), nil)).Oddities, "\n"); !strings.Contains(oddities, says) || says == "" && oddities != "" {
			t.Errorf("the oddities are %q, want %q", oddities, says)
		}
		testkit.Must(s.Next(t.Context(), nil))
		if warns := strings.Contains(s.Status().Detail, "do not look like I and Q"); warns != strings.HasPrefix(says, "mirror") {
			t.Errorf("with %q the detail is %q", says, s.Status().Detail)
		}
	}
}

func TestASlowBuildGoesOnBetweenPollsAndShowsItsProgress(t *testing.T) {
	begun, release, builds := make(chan struct{}), make(chan struct{}), 0
	s := Chosen(nil, func(*source.Options) int { return 0 }, func(ctx context.Context, _ int) (Array, error) {
		builds++
		_, err := spool.Track(ctx, "unpacking", io.NewSectionReader(strings.NewReader("x"), 0, 1)).ReadByte()
		close(begun)
		<-release
		return Array{Shape: []int{9, 2}, Values: counting{}}, err
	})
	defer func() { _ = s.Close() }()
	poll, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	_, err := s.Next(poll, nil)
	<-begun
	if status := s.Status(); !errors.Is(err, context.DeadlineExceeded) || status.State != source.Waiting || status.Detail != "unpacking: 0%" {
		t.Errorf("meanwhile it gives %v, with %+v", err, status)
	}
	close(release)
	if d := testkit.Must(s.Next(t.Context(), nil)); d.Len() != 9 || builds != 1 || s.Status().State != source.Running {
		t.Errorf("after %d builds it gives %+v, with %+v", builds, d, s.Status())
	}
}
