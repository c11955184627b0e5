package cube

import (
	"fmt"
	"math"
	"slices"

	"beamtop/radar"
	"beamtop/source"
)

const (
	defaultSnapshots = 1024
	defaultPulses    = 16
)

// plan says where a dwell lies in an array. A dwell spans some steps of one
// advancing axis and all of the others; that part of the array is its box.
type plan struct {
	advancing     source.Axis
	length, steps int
	// outer and inner count the values of the axes stored slower and faster than the advancing one.
	outer, inner int
	folded       folding
	// ranging is nil if there is no range processing.
	ranging *ranging

	n, count, training int
	// valueStride is the distance in the box between the values of one snapshot.
	valueStride int
	// pulses, in space-time, is how many runs of values a snapshot has, pulseStride apart. Otherwise it is 0.
	pulses, pulseStride int
	// cells holds each snapshot's range cell, or is nil if there is no cell axis.
	cells []int
	// starts holds where each snapshot starts in the box; if it is nil, they are snapshotStride apart.
	starts         []int
	snapshotStride int
}

func (p *plan) start(snapshot int) int {
	if p.starts != nil {
		return p.starts[snapshot]
	}
	return snapshot * p.snapshotStride
}

// inOrder reports that the box is the dwell.
func (p *plan) inOrder() bool {
	return p.starts == nil && p.valueStride == 1 && p.snapshotStride == p.n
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
	case count > total:
		return plan{}, source.Mismatch("dwell.snapshots is %d, but the file holds only %d; lower it", count, total)
	case count > 0:
	case o.Training > 0:
		count = min(2*o.Training, total)
	default:
		count = min(max(defaultSnapshots, 4*n), total)
	}
	if err := radar.CheckSize(n, count); err != nil {
		return plan{}, source.Mismatch("%v; check input.axes and dwell.snapshots", err)
	}
	p, box := advance(l, source.Snapshot, count)
	p.n, p.count, p.valueStride, p.snapshotStride = n, count, box.stride(value), box.stride(source.Snapshot)
	var err error
	p.training, err = o.Split(count)
	return p, err
}

// planCube makes a dwell of each run of pulses. Cells vary fastest among its snapshots.
func planCube(l layout, value source.Axis, sampleRate float64, o *source.Options) (plan, error) {
	pulses := o.Pulses
	if pulses == 0 || !l.has(source.Pulse) {
		pulses = min(defaultPulses, l.size(source.Pulse))
	}
	if pulses > l.size(source.Pulse) {
		return plan{}, source.Mismatch("pulses.count is %d, but the file holds only %d; lower it", pulses, l.size(source.Pulse))
	}
	p, box := advance(l, source.Pulse, pulses)
	p.n, p.valueStride = box.size(value), box.stride(value)
	if o.Domain == radar.SpaceTime {
		p.n, p.pulses, p.pulseStride = product([]int{p.n, pulses}), pulses, box.stride(source.Pulse)
	}
	if p.n < 2 && l.size(value) > 1 {
		return plan{}, source.Mismatch("a filter needs two pulses; set pulses.count to 2 or more")
	}
	if p.n < 2 {
		return plan{}, source.Mismatch("the array has one %s, and a filter needs two; check domain and input.axes", value)
	}
	if err := radar.CheckSize(p.n, product(box.sizes)/p.n); err != nil {
		return plan{}, source.Mismatch("%v; check input.axes and pulses.count", err)
	}
	var err error
	if o.Range.Processes() {
		if p.ranging, err = newRanging(box, sampleRate, o.Range); err != nil {
			return plan{}, err
		}
	}
	if err := p.orderSnapshots(box, value, o); err != nil {
		return plan{}, err
	}
	if o.Snapshots != 0 && o.Snapshots != p.count {
		return plan{}, source.Mismatch("dwell.snapshots is %d, but a dwell of this cube has %d; "+
			"leave it unset, and size the dwell with pulses.count and input.cells", o.Snapshots, p.count)
	}
	p.training, err = o.SplitCells(p.count, p.training)
	return p, err
}
