package cube

import (
	"fmt"
	"math"
	"slices"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/stage"
)

const defaultSnapshots = 1024

// plan says where a dwell lies in an array. A dwell spans some steps of one
// advancing axis and all of the others; that part of the array is its box.
type plan struct {
	advancing     source.Axis
	length, steps int
	// outer and inner count the values of the axes stored slower and faster than the advancing one.
	outer, inner int
	folded       folding

	// The box is read as count snapshots of n values: for a cube, the channels of each sample of each pulse.
	n, count, training int
	// In the box, a snapshot's values are valueStride apart. Snapshots are snapshotStride apart
	// within a run of run, and runs are runStride apart.
	valueStride, snapshotStride, run, runStride int
	// cutter makes a dwell of a cube's pulses, and is nil for other arrays.
	cutter   *stage.Cutter
	hasCells bool
}

// inOrder reports that the box already holds the snapshots end to end.
func (p *plan) inOrder() bool {
	return (p.n == 1 || p.valueStride == 1) && (p.run == 1 || p.snapshotStride == p.n) && (p.run == p.count || p.runStride == p.run*p.n)
}

// layout is an array's named axes, slowest first. An axis that it lacks has size 1.
type layout struct {
	axes  []source.Axis
	sizes []int
}

func (l layout) has(axis source.Axis) bool { return slices.Contains(l.axes, axis) }

func (l layout) size(axis source.Axis) int {
	if i := slices.Index(l.axes, axis); i >= 0 {
		return l.sizes[i]
	}
	return 1
}

func (l layout) stride(axis source.Axis) int { return product(l.sizes[slices.Index(l.axes, axis)+1:]) }

// product stops at the largest int, which a large file can pass on a 32-bit machine. Sizes are above 0.
func product(sizes []int) int {
	total := 1
	for _, size := range sizes {
		if total > math.MaxInt/size {
			return math.MaxInt
		}
		total *= size
	}
	return total
}

func newPlan(array Array, o *source.Options) (plan, error) {
	value := source.Channel
	if o.Domain == radar.Time {
		value = source.Pulse
	}
	across := value
	if Folds(o) {
		across = source.Channel
	}
	l, err := nameAxes(array, o.Axes, across)
	var folded folding
	if err == nil && Folds(o) {
		l, folded, err = fold(l, array.Part, o)
	}
	switch {
	case err != nil:
		return plan{}, err
	case o.Domain == radar.SpaceTime && len(l.axes) < 3:
		return plan{}, source.Mismatch("the space-time domain needs pulse, channel and cell axes, and the file has %s; check domain and input.axes", l.axes)
	case !l.has(value):
		return plan{}, source.Mismatch("the %s domain needs a %s axis; check domain and input.axes", o.Domain, value)
	case !l.has(source.Cell) && len(o.Cells)+len(o.TrainingCells) > 0:
		return plan{}, source.Mismatch("input.cells and dwell.training_cells need a cell axis; check input.axes, or give input.fold")
	case array.Axes != nil && len(o.Axes) == 0 && l.size(value) == 1:
		return plan{}, source.Mismatch("the file has one %s of samples, and a filter needs two or more", value)
	case o.Range.SignedBits > 0 && array.FullScale > 0:
		return plan{}, source.Mismatch("input.signed_bits does not apply to integers that are scaled as they are read; give a signed --datatype instead")
	case l.has(source.Snapshot):
		return planSnapshots(l, value, o)
	}
	p, err := planCube(l, value, array.SampleRate, o)
	p.folded = folded
	return p, err
}

func nameAxes(array Array, axes []source.Axis, value source.Axis) (layout, error) {
	shape := slices.Clone(array.Shape)
	described := fmt.Sprintf("the array's shape is %v", shape)
	if len(axes) == 0 {
		axes = slices.Clone(array.Axes)
		if i := slices.Index(axes, source.Channel); i >= 0 && slices.Contains(axes, source.Snapshot) {
			axes[i] = value
		}
	}
	named := len(axes) > 0
	if !named && len(shape) > 2 {
		shape = slices.DeleteFunc(shape, func(size int) bool { return size == 1 })
	}
	switch {
	case slices.Contains(shape, 0):
		return layout{}, fmt.Errorf("%s: it holds no samples", described)
	case len(shape) < 2 && len(array.Shape) > 2:
		return layout{}, source.Mismatch("%s, and axes of length 1 count only if named; name them with --axes", described)
	case len(shape) < 2 || len(shape) > 3:
		return layout{}, fmt.Errorf("%s, but snapshots need two axes and a cube three; reshape it", described)
	case named && len(axes) != len(shape):
		return layout{}, source.Mismatch("%s, but input.axes names %d axes", described, len(axes))
	case named && !distinctAxes(axes):
		return layout{}, source.Mismatch("input.axes is %q; name each axis once, from snapshot, channel, pulse and cell", axes)
	case named:
	case len(shape) == 3:
		return layout{}, source.Mismatch("%s; name its axes in order, such as --axes pulse,channel,cell", described)
	case shape[0] == shape[1]:
		return layout{}, source.Mismatch("%s, so its axes cannot be told apart; name them, such as --axes snapshot,%s",
			described, value)
	case shape[0] > shape[1]:
		axes = []source.Axis{source.Snapshot, value}
	default:
		axes = []source.Axis{value, source.Snapshot}
	}
	l := layout{slices.Clone(axes), shape}
	if array.ColumnMajor {
		slices.Reverse(l.axes)
		slices.Reverse(l.sizes)
	}
	return l, nil
}

func distinctAxes(axes []source.Axis) bool {
	unnamed := slices.DeleteFunc([]source.Axis{source.Snapshot, source.Channel, source.Pulse, source.Cell},
		func(axis source.Axis) bool { return slices.Contains(axes, axis) })
	return len(unnamed)+len(axes) == 4
}

// advance starts a plan whose dwells take steps along an axis, and returns the layout of its box.
func advance(l layout, axis source.Axis, steps int) (plan, layout) {
	p := plan{advancing: axis, length: l.size(axis), steps: steps, outer: 1, inner: product(l.sizes)}
	box := layout{l.axes, slices.Clone(l.sizes)}
	if i := slices.Index(l.axes, axis); i >= 0 {
		p.outer, p.inner = product(l.sizes[:i]), product(l.sizes[i+1:])
		box.sizes[i] = steps
	}
	return p, box
}

func planSnapshots(l layout, value source.Axis, o *source.Options) (plan, error) {
	if len(l.axes) != 2 {
		return plan{}, source.Mismatch("input.axes: a snapshot axis goes with one other; a cube has pulse, channel and cell")
	}
	n, total, count := l.size(value), l.size(source.Snapshot), o.Snapshots
	switch {
	case n < 2:
		return plan{}, source.Mismatch("the array has one %s, and a filter needs two; if it is one snapshot, set input.axes", value)
	case value == source.Pulse && o.Pulses != 0 && o.Pulses != n:
		return plan{}, source.Mismatch("pulses.count is %d, but each snapshot in the file has %d pulses", o.Pulses, n)
	case count > total && o.ForBand:
		count = total
	case count > total:
		return plan{}, source.Mismatch("dwell.snapshots is %d, but the file holds only %d; lower it", count, total)
	case count > 0:
	case o.Training > 0:
		count = min(2*o.Training, total)
	default:
		count = min(max(defaultSnapshots, 4*n, o.AtLeast), total)
	}
	if err := radar.CheckSize(n, count); err != nil {
		return plan{}, source.Mismatch("%v; check input.axes and dwell.snapshots", err)
	}
	p, box := advance(l, source.Snapshot, count)
	p.n, p.count, p.run = n, count, count
	p.valueStride, p.snapshotStride = box.stride(value), box.stride(source.Snapshot)
	var err error
	p.training, err = o.Split(count)
	return p, err
}

// planCube makes a dwell of each run of pulses.
func planCube(l layout, value source.Axis, sampleRate float64, o *source.Options) (plan, error) {
	pulses := o.Pulses
	if pulses == 0 || !l.has(source.Pulse) {
		pulses = min(stage.DefaultPulses, l.size(source.Pulse))
	}
	if pulses > l.size(source.Pulse) {
		return plan{}, source.Mismatch("pulses.count is %d, but the file holds only %d; lower it", pulses, l.size(source.Pulse))
	}
	p, box := advance(l, source.Pulse, pulses)
	n := box.size(value)
	if o.Domain == radar.SpaceTime {
		n = product([]int{n, pulses})
	}
	if n < 2 && l.size(value) > 1 {
		return plan{}, source.Mismatch("a filter needs two pulses; set pulses.count to 2 or more")
	}
	if n < 2 {
		return plan{}, source.Mismatch("the array has one %s, and a filter needs two; check domain and input.axes", value)
	}
	if err := radar.CheckSize(n, product(box.sizes)/n); err != nil {
		return plan{}, source.Mismatch("%v; check input.axes and pulses.count", err)
	}
	p.n, p.run, p.hasCells = box.size(source.Channel), box.size(source.Cell), box.has(source.Cell)
	p.count = pulses * p.run
	p.valueStride, p.snapshotStride, p.runStride = box.stride(source.Channel), box.stride(source.Cell), box.stride(source.Pulse)
	var err error
	p.cutter, err = stage.NewCutter(pulses, p.run, p.n, sampleRate, o)
	return p, err
}
