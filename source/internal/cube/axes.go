package cube

import (
	"fmt"
	"slices"
	"strings"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
)

var knownAxes = []source.Axis{source.Snapshot, source.Channel, source.Pulse, source.Cell, source.Frame, source.IQ, source.Row}

// An axis longer than usualChannels is as likely to be pulses or samples, and one longer than mostChannels is far more so.
const usualChannels, mostChannels = 16, 64

// naming is the axes of an array in the order of its shape, which may have lost axes of length 1 or had its last one split.
type naming struct {
	axes  []source.Axis
	shape []int
	// guess says what was assumed, or is "".
	guess string
}

func joinAxes(axes []source.Axis) string {
	words := make([]string, len(axes))
	for i, axis := range axes {
		words[i] = string(axis)
	}
	return strings.Join(words, ",")
}

// valueAxis returns what lies beside a snapshot axis.
func valueAxis(o *source.Options) source.Axis {
	if o.Domain == radar.Time && !Folds(o) {
		return source.Pulse
	}
	return source.Channel
}

// nameAxes returns the layout of an array, by the axes that the user or the format names or else by a guess.
func nameAxes(a Array, o *source.Options) (l layout, guess string, err error) {
	var n naming
	switch {
	case slices.Contains(a.Shape, 0):
		return nil, "", fmt.Errorf("the array's shape is %v: it holds no samples", a.Shape)
	case len(o.Axes) > 0:
		n, err = fitAxes(a, o.Axes)
	case a.Axes != nil:
		n = naming{axes: slices.Clone(a.Axes), shape: a.Shape}
		if i := slices.Index(n.axes, source.Channel); i >= 0 && n.shape[i] > 1 && valueAxis(o) == source.Pulse && slices.Contains(n.axes, source.Snapshot) {
			n.axes[i] = source.Pulse
			n.guess = fmt.Sprintf("taking the %d channels as the pulses of a snapshot (give --fold if they are receivers)", n.shape[i])
		}
	default:
		n, err = guessAxes(a, o)
	}
	if err != nil {
		return nil, "", err
	}
	for i, axis := range n.axes {
		l = append(l, dimension{axis: axis, size: n.shape[i]})
	}
	if a.ColumnMajor {
		slices.Reverse(l)
	}
	if d := l.along(source.IQ); len(o.Axes) > 0 && l.has(source.IQ) && d.size == 0 { // the last axis is I and Q in turn
		l = l.replaced(source.IQ)
		last := n.axes[len(n.axes)-2]
		return l.packed().split(last, last, source.IQ, 2), "", nil
	}
	return l.packed(), n.guess, nil
}

// fitAxes gives each named axis its size. Axes of length 1 may go unnamed. An iq axis that is one too many gets size 0.
func fitAxes(a Array, axes []source.Axis) (naming, error) {
	for i, axis := range axes {
		if !slices.Contains(knownAxes, axis) || slices.Contains(axes[:i], axis) {
			return naming{}, source.Mismatch("input.axes is %q; name each axis once, from %s", axes, strings.ReplaceAll(joinAxes(knownAxes), ",", ", "))
		}
	}
	named := len(axes)
	switch {
	case !a.Stacked || slices.Contains(axes, source.Channel):
	case a.ColumnMajor:
		axes = append(slices.Clone(axes), source.Channel)
	default:
		axes = slices.Insert(slices.Clone(axes), 0, source.Channel)
	}
	long := LongAxes(a.Shape)
	for _, shape := range [][]int{a.Shape, long} {
		if len(axes) == len(shape) {
			return naming{axes: axes, shape: shape}, nil
		}
	}
	for _, shape := range [][]int{a.Shape, long} {
		if last := len(shape) - 1; last >= 0 && len(axes) == last+2 && axes[last+1] == source.IQ && shape[last]%2 == 0 {
			return naming{axes: axes, shape: append(slices.Clone(shape), 0)}, nil
		}
	}
	if spare := len(axes) - len(a.Shape); spare > 0 && a.ColumnMajor { // MATLAB drops last axes of length 1
		return naming{axes: axes, shape: slices.Concat(a.Shape, slices.Repeat([]int{1}, spare))}, nil
	}
	return naming{}, source.Mismatch("the array's shape is %v, but input.axes names %d axes; name each in order%s", a.Shape, named, suchAs(a, 0))
}

// guessAxes names the axes that the shape and the options leave little doubt of.
func guessAxes(a Array, o *source.Options) (n naming, err error) {
	n.shape = LongAxes(a.Shape)
	last := len(n.shape) - 1
	hasIQ := a.Real && o.Pairing != source.Unpaired && last == 2 && n.shape[last] == 2
	switch {
	case last < 0:
		return n, source.Mismatch("the array holds one value, and a filter needs many; check --variable")
	case last == 0:
		n.axes = []source.Axis{source.Snapshot}
		return n, nil
	case a.Stacked && last > 1, last > 1 && !hasIQ:
		return n, source.Mismatch("the array's shape is %v; name its axes in order%s", a.Shape, suchAs(a, o.Pulses))
	}
	if n.axes, err = guessTwoAxes(a, n.shape[0], n.shape[1], o); err != nil {
		return n, err
	}
	n.guess = "taking the axes as " + text.Count(n.shape[0], string(n.axes[0])) + " by " + text.Count(n.shape[1], string(n.axes[1]))
	if hasIQ {
		n.axes, n.guess = append(n.axes, source.IQ), n.guess+" by I and Q"
	}
	n.guess += " (--axes can say otherwise)"
	return n, nil
}

// guessTwoAxes names an array's two long axes, of some lengths.
func guessTwoAxes(a Array, first, second int, o *source.Options) ([]source.Axis, error) {
	short, long, value := min(first, second), max(first, second), valueAxis(o)
	unclear := func(one, other string) error {
		return source.Mismatch("the array's shape is %v, so its axes cannot be told apart; name them, such as --axes %s or --axes %s", a.Shape, one, other)
	}
	rows := []source.Axis{source.Snapshot, value}
	if first < second {
		slices.Reverse(rows)
	}
	switch inTime := o.Domain == radar.Time; {
	case first == second && inTime:
		return nil, unclear(joinAxes(rows), "pulse,cell")
	case first == second:
		return nil, unclear(joinAxes(rows), "channel,snapshot")
	case o.Range.Fold > 0:
	case inTime && Folds(o):
		// A fold that leaves a pulse fewer samples than there are channels is not what was meant.
		absurd := short > usualChannels || o.Pulses > 0 && (long%o.Pulses != 0 || long/o.Pulses < short)
		switch {
		case first == o.Pulses:
			return []source.Axis{source.Pulse, source.Cell}, nil
		case second == o.Pulses && absurd:
			return []source.Axis{source.Cell, source.Pulse}, nil
		case short > usualChannels && a.Text:
			return exampleAxes(a, o.Pulses), nil
		case short > usualChannels || absurd && long%o.Pulses == 0:
			return nil, unclear(joinAxes(exampleAxes(a, o.Pulses)), joinAxes(rows))
		}
	case !a.couldHaveFrames():
	case inTime && a.Framed:
		return []source.Axis{source.Frame, source.Pulse}, nil
	case inTime && o.Pulses != first:
		return nil, unclear("frame,pulse,cell", "pulse,cell,channel")
	case a.Framed:
		return nil, source.Mismatch("the array's name and its shape, %v, suggest %d frames from one receiver; "+
			"give --domain time, or --axes %s if they are channels", a.Shape, first, joinAxes(rows))
	}
	return rows, nil
}

// couldHaveFrames reports a shape like that of a few frames of many pulses of one cell.
func (a Array) couldHaveFrames() bool {
	long := LongAxes(a.Shape)
	return !a.ColumnMajor && len(a.Shape) == 3 && len(long) == 2 && a.Shape[2] == 1 && long[0] < long[1]
}

func suchAs(a Array, pulses int) string {
	if axes := exampleAxes(a, pulses); len(axes) > 0 {
		return ", such as --axes " + joinAxes(axes)
	}
	return ""
}

// exampleAxes returns the likeliest names for the long axes of a cube, or nil if it has too many. pulses is the count in a dwell, or 0.
func exampleAxes(a Array, pulses int) []source.Axis {
	shape := LongAxes(a.Shape)
	axes := make([]source.Axis, len(shape))
	// unnamed holds places in shape, slowest first.
	var unnamed []int
	for i := range shape {
		unnamed = append(unnamed, i)
	}
	if a.ColumnMajor {
		slices.Reverse(unnamed)
	}
	name := func(i int, axis source.Axis) {
		axes[i], unnamed = axis, slices.DeleteFunc(unnamed, func(k int) bool { return k == i })
	}
	if last := len(shape) - 1; a.Real && last >= 2 && shape[last] == 2 && (!a.Stacked || !a.ColumnMajor) {
		name(last, source.IQ)
	}
	if a.Stacked {
		name(unnamed[0], source.Channel)
	}
	for _, axis := range []source.Axis{source.Frame, source.Row} {
		if len(unnamed) > 3 || a.Stacked && len(unnamed) > 2 {
			name(unnamed[0], axis)
		}
	}
	if len(unnamed) == 3 && !a.Stacked {
		// The pulses of a dwell are not the channels, however few they are.
		rank := func(i int) int {
			if shape[i] == pulses {
				return max(mostChannels, pulses)
			}
			return shape[i]
		}
		// An axis of length 1 beside three long ones is one receiver, and the slowest then counts frames.
		least := slices.MinFunc(unnamed, func(i, k int) int { return rank(i) - rank(k) })
		startsFrames := (a.Framed || len(a.Shape) == 4 && len(shape) == 3 && a.Shape[0] > 1)
		if slices.Contains(axes, source.Frame) || shape[least] <= mostChannels && (!startsFrames || least != unnamed[0] && shape[least] <= usualChannels) {
			name(least, source.Channel)
		} else {
			name(unnamed[0], source.Frame)
		}
	}
	switch {
	case len(unnamed) > 2:
		return nil
	case len(unnamed) == 2 && shape[unnamed[1]] == pulses && shape[unnamed[0]] != pulses:
		axes[unnamed[0]], axes[unnamed[1]] = source.Cell, source.Pulse
	case len(unnamed) == 2:
		axes[unnamed[0]], axes[unnamed[1]] = source.Pulse, source.Cell
	case len(unnamed) == 1:
		axes[unnamed[0]] = source.Snapshot
	}
	return axes
}
