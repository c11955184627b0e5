package cube

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

const snapshot, channel, pulse, cell = source.Snapshot, source.Channel, source.Pulse, source.Cell

type axes = []source.Axis

// counting is an array in which each value is its own index in storage.
type counting struct{}

func (counting) ReadValues(dst []complex128, first int64) error {
	for i := range dst {
		dst[i] = complex(float64(first+int64(i)), 0)
	}
	return nil
}

func shaped(shape ...int) *Source { return New(Array{Shape: shape, Values: counting{}}) }

// valueAt indexes a counting array in the plainest way.
func valueAt(a Array, names axes, at map[source.Axis]int) complex128 {
	index := 0
	for i := range names {
		if a.ColumnMajor {
			i = len(names) - 1 - i
		}
		index = index*a.Shape[i] + at[names[i]]
	}
	return complex(float64(index), 0)
}

func upTo(n int) (indices []int) {
	for i := range n {
		indices = append(indices, i)
	}
	return indices
}

func wantDwells(t *testing.T, a Array, o *source.Options, training int, want [][]complex128) {
	t.Helper()
	s := New(a)
	for i, data := range want {
		dwell, err := s.Next(t.Context(), o)
		if err != nil || !slices.Equal(dwell.Data, data) || dwell.Training != training || s.Status().Length != len(want) {
			t.Fatalf("%+v, %+v: dwell %d is %+v, %v; want %v, training %d", a, o, i, dwell, err, data, training)
		}
		clear(dwell.Data)
	}
	if _, err := s.Next(t.Context(), o); !errors.Is(err, io.EOF) {
		t.Fatalf("%+v, %+v: ends with %v", a, o, err)
	}
}

func TestSnapshotsMatchNaiveIndexing(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		n, total := 2+rng.IntN(4), 1+rng.IntN(12)
		value, o := channel, &source.Options{Snapshots: 1 + rng.IntN(total)}
		if rng.IntN(2) == 0 {
			value, o.Domain = pulse, radar.Time
		}
		a := Array{Shape: []int{total, n}, ColumnMajor: rng.IntN(2) == 0, Values: counting{}}
		o.Axes = (axes{snapshot, value})
		if rng.IntN(2) == 0 {
			slices.Reverse(o.Axes)
			slices.Reverse(a.Shape)
		}
		want := make([][]complex128, total/o.Snapshots)
		for i := range len(want) * o.Snapshots * n {
			d := i / n / o.Snapshots
			want[d] = append(want[d], valueAt(a, o.Axes, map[source.Axis]int{snapshot: i / n, value: i % n}))
		}
		if total > n && rng.IntN(2) == 0 {
			o.Axes = axes{} // the longer axis is the snapshots
		}
		wantDwells(t, a, o, (o.Snapshots+1)/2, want)
	}
}

// naiveDwell lists the snapshots of some cells in the dwell that starts at a pulse.
func naiveDwell(a Array, o *source.Options, first, pulses int, channels, cells []int) (data []complex128) {
	outer, inner, outerAxis, innerAxis := upTo(first + pulses)[first:], channels, pulse, channel
	if o.Domain == radar.Time {
		outer, inner, outerAxis, innerAxis = inner, outer, innerAxis, outerAxis
	}
	for _, i := range outer {
		for _, c := range cells {
			for _, j := range inner {
				data = append(data, valueAt(a, o.Axes, map[source.Axis]int{outerAxis: i, cell: c, innerAxis: j}))
			}
		}
	}
	return data
}

func TestCubesMatchNaiveIndexing(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	some := func(n int) []int { return rng.Perm(n)[:1+rng.IntN(n)] }
	for range 3000 {
		a, o := Array{ColumnMajor: rng.IntN(2) == 0, Values: counting{}}, &source.Options{TrainingCells: []int{}}
		size := map[source.Axis]int{pulse: 1, channel: 1, cell: 1}
		for _, i := range rng.Perm(3)[:2+rng.IntN(2)] {
			axis := axes{pulse, channel, cell}[i]
			size[axis] = 2 + rng.IntN(6)
			o.Axes, a.Shape = append(o.Axes, axis), append(a.Shape, size[axis])
		}
		o.Pulses = 1 + rng.IntN(size[pulse])
		n, channels, cells := size[channel], upTo(size[channel]), upTo(size[cell])
		if n == 1 || size[pulse] > 1 && rng.IntN(2) == 0 {
			channels, n = some(n), max(o.Pulses, 2)
			o.Domain, o.Channels, o.Pulses = radar.Time, channels, n
		}
		if size[cell] > 1 && rng.IntN(2) == 0 {
			o.Cells = some(size[cell])
			split := rng.IntN(len(o.Cells) + 1)
			cells, o.TrainingCells = o.Cells[:split], o.Cells[split:]
		}
		var want [][]complex128
		training := 0
		for first := 0; first+o.Pulses <= size[pulse]; first += o.Pulses {
			head := naiveDwell(a, o, first, o.Pulses, channels, o.TrainingCells)
			want = append(want, slices.Concat(head, naiveDwell(a, o, first, o.Pulses, channels, cells)))
			training = len(head) / n
			if training == 0 {
				training = (len(want[0])/n + 1) / 2
			}
		}
		wantDwells(t, a, o, training, want)
	}
}

func TestOptionsThatDoNotFitAreNamed(t *testing.T) {
	cube, all := []int{8, 3, 5}, axes{pulse, channel, cell}
	for _, c := range []struct {
		shape   []int
		options source.Options
		want    string
	}{
		{cube, source.Options{}, "--axes pulse,channel,cell"},
		{[]int{4, 4}, source.Options{}, "cannot be told apart"},
		{cube, source.Options{Axes: all[:2]}, "names 2 axes"},
		{cube, source.Options{Axes: axes{pulse, channel, channel}}, "each axis once"},
		{cube, source.Options{Axes: axes{pulse, channel, "range"}}, "each axis once"},
		{cube, source.Options{Axes: axes{snapshot, channel, cell}}, "goes with one other"},
		{cube, source.Options{Axes: all, Pulses: 9}, "only 8"},
		{cube, source.Options{Axes: all, Cells: []int{5}}, "cells 0 to 4"},
		{cube, source.Options{Axes: all, Cells: []int{-1}}, "negative count or index"},
		{cube, source.Options{Axes: all, Cells: []int{1, 1}}, "cell 1 twice"},
		{cube, source.Options{Axes: all, TrainingCells: []int{1, 1}}, "cell 1 twice"},
		{cube, source.Options{Axes: all, Cells: []int{1}, TrainingCells: []int{2}}, "not among"},
		{cube, source.Options{Axes: all, TrainingCells: []int{2}, Training: 9}, "only 8 snapshots"},
		{cube, source.Options{Axes: all, Snapshots: 7}, "has 40"},
		{cube, source.Options{Axes: all, Domain: radar.Time, Channels: []int{3}}, "channels 0 to 2"},
		{cube, source.Options{Axes: all, Domain: radar.Time, Pulses: 1}, "set pulses.count to 2 or more"},
		{[]int{math.MaxInt / 2, 4, math.MaxInt / 2}, source.Options{Axes: all}, "past the limit"},
		{[]int{9, 2}, source.Options{Axes: axes{pulse, cell}}, "needs a channel axis"},
		{[]int{9, 2}, source.Options{Cells: []int{0}}, "need a cell axis"},
		{[]int{9, 2}, source.Options{Snapshots: 10}, "only 9"},
		{[]int{9, 2}, source.Options{Snapshots: 4, Training: 5}, "dwell.training is 5"},
		{[]int{9, 2}, source.Options{Domain: radar.Time, Pulses: 3}, "has 2 pulses"},
		{[]int{9, 1}, source.Options{}, "needs two"},
		{[]int{9000, 5000}, source.Options{}, "limit of 4096"},
	} {
		_, err := shaped(c.shape...).Next(t.Context(), &c.options)
		testkit.WantError(t, err, c.want)
		if !errors.As(err, new(*source.MismatchError)) {
			t.Errorf("%v is not a mismatch", err)
		}
	}
}

func TestNewOptionsCarryOnFromTheSamePlace(t *testing.T) {
	s := shaped(20, 1, 2)
	testkit.Must(s.Next(t.Context(), &source.Options{Snapshots: 3}))
	_, err := s.Next(t.Context(), &source.Options{Snapshots: 21})
	testkit.WantError(t, err, "only 20")
	dwell := testkit.Must(s.Next(t.Context(), &source.Options{Snapshots: 5}))
	if status := s.Status(); dwell.Data[0] != 6 || status.Length != 4 || !strings.Contains(status.Detail, "2 snapshots left out") {
		t.Errorf("the dwell starts at %v, with status %+v", dwell.Data[0], status)
	}
}

func TestAnotherAxisIsReadFromItsStart(t *testing.T) {
	s := shaped(20, 3)
	testkit.Must(s.Next(t.Context(), &source.Options{Snapshots: 5}))
	if dwell, err := s.Next(t.Context(), &source.Options{Axes: axes{channel, snapshot}}); err != nil || dwell.Data[0] != 0 {
		t.Errorf("got %+v, %v", dwell, err)
	}
}
