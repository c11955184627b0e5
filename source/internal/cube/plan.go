package cube

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/stage"
)

const defaultSnapshots = 1024

// runAxis counts the runs of pulses within a dwell.
const runAxis source.Axis = "run"

// plan says where a dwell lies in an array. A dwell spans some steps of one advancing
// axis within a frame, and all of the other axes; that part of the array is its box.
type plan struct {
	view
	advancing, frames dimension
	steps             int
	// origin is the index of the first value of the chosen row.
	origin int64
	// box is the merged layout of a dwell's values in the array, and order that of its snapshots in the box.
	box, order layout

	// The box is read as count snapshots of n values: for a cube, the channels of each sample of each pulse.
	n, count, training int
	// cutter makes a dwell of a cube's pulses, and is nil for other arrays.
	cutter   *stage.Cutter
	runCount int
}

func newPlan(array Array, o *source.Options) (p plan, err error) {
	if p.view, err = newView(array, o); err != nil {
		return p, err
	}
	if err := p.takeRowAndFrames(o.Row); err != nil {
		return p, err
	}
	value := source.Channel
	if o.Domain == radar.Time {
		value = source.Pulse
	}
	// A lone stream is one receiver's pulses, unless it is folded.
	isStream := p.has(source.Snapshot) && p.hasOneValue() && !p.has(source.Cell)
	switch {
	case Folds(o) && (len(o.Axes) > 0 || !p.has(source.Cell)):
		var note string
		if p.layout, note, err = fold(p.layout, array.Part, o); err != nil {
			return p, err
		}
		p.notes, isStream = append(p.notes, note), false
	case isStream && value == source.Pulse:
		stream := p.along(source.Snapshot)
		p.layout = layout{{source.Pulse, stream.size, stream.stride}}
		p.notes = append(p.notes, "taking each sample of the one receiver as a pulse (give --fold if a pulse has several)")
	}
	switch {
	case o.Domain == radar.SpaceTime && len(p.layout) < 3:
		return p, source.Mismatch("the space-time domain needs pulse, channel and cell axes, and the file has %s; check domain and input.axes", p.axes())
	case value == source.Channel && p.size(value) == 1 && (p.has(value) || isStream || len(o.Axes) == 0):
		return p, p.oneChannel(array.Note)
	case !p.has(value):
		return p, source.Mismatch("the %s domain needs a %s axis; check domain and input.axes", cmp.Or(o.Domain, radar.Space), value)
	case !p.has(source.Cell) && len(o.Cells)+len(o.TrainingCells) > 0:
		return p, source.Mismatch("input.cells and dwell.training_cells need a cell axis; check input.axes, or give input.fold")
	case o.Range.SignedBits > 0 && array.FullScale > 0:
		return p, source.Mismatch("input.signed_bits does not apply to integers that are scaled as they are read; give a signed --datatype instead")
	case p.has(source.Snapshot):
		return p, p.cutSnapshots(value, o)
	}
	return p, p.cutCube(value, array.SampleRate, o)
}

// hasOneValue reports that the snapshots have one value each.
func (p *plan) hasOneValue() bool { return p.layout.count() == p.size(source.Snapshot) }

func (p *plan) oneChannel(note string) error {
	remedy := "give --domain time for a moving-target filter, or name one file for each channel"
	if p.guessedPairs {
		remedy += ", or give --real if its I and Q are two real signals"
	}
	if note != "" {
		remedy += " (" + note + ")"
	}
	return source.Mismatch("the file has one channel of samples, and an array needs two or more; %s", remedy)
}

// takeRowAndFrames takes the axes that no dwell spans out of the layout.
func (p *plan) takeRowAndFrames(row int) error {
	rows := p.along(source.Row)
	switch {
	case row > 0 && !p.has(source.Row):
		return source.Mismatch("input.row is %d, but input.axes names no row axis; name one, or leave input.row unset", row)
	case row >= rows.size:
		return source.Mismatch("input.row is %d, but the array has rows 0 to %d", row, rows.size-1)
	case rows.size > 1:
		p.notes = append(p.notes, fmt.Sprintf("reading row %d of rows 0 to %d (input.row chooses)", row, rows.size-1))
	}
	p.origin, p.frames = int64(row)*rows.stride, p.along(source.Frame)
	p.layout = p.replaced(source.Row).replaced(source.Frame)
	return nil
}

// advance makes dwells take steps along an axis. It returns the layout of the box once it has been read.
func (p *plan) advance(axis source.Axis, steps int) (layout, error) {
	p.advancing, p.steps = p.along(axis), steps
	if product([]int{p.frames.size, p.advancing.size}) == math.MaxInt {
		return nil, source.Mismatch("the array has too many %ss for this build; split the file", axis)
	}
	box := p.replaced(axis, dimension{axis, steps, p.advancing.stride})
	p.box = box.merged()
	return box.packed(), nil
}

// holds names what has the whole of the advancing axis.
func (p *plan) holds() string {
	if p.frames.size > 1 {
		return "a frame"
	}
	return "the file"
}

func (p *plan) cutSnapshots(value source.Axis, o *source.Options) error {
	n, total, count := p.size(value), p.size(source.Snapshot), o.Snapshots
	switch {
	case len(p.layout) != 2:
		return source.Mismatch("input.axes: a snapshot axis goes with one other; a cube has pulse, channel and cell")
	case n < 2:
		return source.Mismatch("the array has one %s, and a filter needs two; if it is one snapshot, set input.axes", value)
	case value == source.Pulse && o.Pulses != 0 && o.Pulses != n:
		return source.Mismatch("pulses.count is %d, but each snapshot in the file has %d pulses; correct it, or give input.axes or input.fold", o.Pulses, n)
	case count > total && o.ForBand:
		count = total
	case count > total:
		return source.Mismatch("dwell.snapshots is %d, but %s holds only %d; lower it", count, p.holds(), total)
	case count > 0:
	case o.Training > 0:
		count = min(2*o.Training, total)
	default:
		count = min(max(defaultSnapshots, 4*n, o.AtLeast), total)
	}
	if err := radar.CheckSize(n, count); err != nil {
		return source.Mismatch("%v; check input.axes and dwell.snapshots", err)
	}
	box, err := p.advance(source.Snapshot, count)
	if err != nil {
		return err
	}
	p.n, p.count, p.order = n, count, layout{box.along(source.Snapshot), box.along(value)}.merged()
	p.training, err = o.Split(count)
	return err
}

// cutCube makes a dwell of each run of pulses, or of several.
func (p *plan) cutCube(value source.Axis, sampleRate float64, o *source.Options) error {
	turns := max(o.Range.Transmitters, 1)
	pulses, total := o.Pulses*turns, p.size(source.Pulse)
	if pulses == 0 || !p.has(source.Pulse) {
		pulses = max(min(stage.DefaultPulses, total/turns), 1) * turns
	}
	n, channels, cells := p.size(value), p.size(source.Channel), p.size(source.Cell)
	switch {
	case o.Domain == radar.SpaceTime:
		n = product([]int{n, pulses})
	case value == source.Pulse:
		n = pulses
	}
	switch {
	case pulses > total && turns > 1:
		return source.Mismatch("%d transmitters send %d pulses in a dwell, but %s holds only %d; lower pulses.count", turns, pulses, p.holds(), total)
	case pulses > total:
		return source.Mismatch("pulses.count is %d, but %s holds only %d; lower it", pulses, p.holds(), total)
	case n < 2 && p.size(value) > 1:
		return source.Mismatch("a filter needs two pulses; set pulses.count to 2 or more")
	case n < 2:
		return source.Mismatch("the array has one %s, and a filter needs two; check domain and input.axes", value)
	}
	runs := p.runs(pulses, o)
	if err := radar.CheckSize(n, product([]int{runs, pulses, channels, cells})/n); err != nil {
		return source.Mismatch("%v; check input.axes and pulses.count", err)
	}
	box, err := p.advance(source.Pulse, runs*pulses)
	if err != nil {
		return err
	}
	// The stages take each run of a channel for another channel.
	box = box.split(source.Pulse, runAxis, source.Pulse, pulses)
	p.order = layout{box.along(source.Pulse), box.along(source.Cell), box.along(runAxis), box.along(source.Channel)}.merged()
	p.n, p.count, p.runCount = runs*channels, pulses*cells, runs
	if runs > 1 {
		p.notes = append(p.notes, fmt.Sprintf("taking %d runs of %s as the snapshots of a dwell", runs, text.Count(pulses, "pulse")))
		if o, err = withRuns(o, runs, channels); err != nil {
			return err
		}
	}
	if p.real {
		o = new(*o)
		o.Pairing = source.Unpaired
	}
	p.cutter, err = stage.NewCutter(pulses, cells, p.n, sampleRate, o)
	return err
}

// runs returns how many runs of some pulses make a dwell: more than one if the options ask, or if one gives too few snapshots to train on.
func (p *plan) runs(pulses int, o *source.Options) int {
	most := p.size(source.Pulse) / pulses
	each := product([]int{cmp.Or(len(o.Channels), p.size(source.Channel)), cmp.Or(len(o.Cells), p.size(source.Cell))})
	switch {
	case o.Domain != radar.Time, o.Range.Transmitters > 1:
		return 1
	case o.Snapshots > 0 && o.Snapshots%each == 0 && o.Snapshots/each <= most:
		return o.Snapshots / each
	case o.Snapshots > 0, each >= 2*pulses, p.frames.stride == 0 && p.layout.count() > p.size(source.Pulse):
		return 1
	}
	// The runs of a long frame are shared evenly among its dwells.
	wanted := max(max(defaultSnapshots, 4*pulses, 2*o.Training)/each, 1)
	if p.frames.stride == 0 {
		return min(most, wanted)
	}
	return most / max(most/wanted, 1)
}

// withRuns returns options that choose the same channels in every run.
func withRuns(o *source.Options, runs, channels int) (*source.Options, error) {
	if len(o.Channels) > 0 && slices.Max(o.Channels) >= channels {
		return nil, source.Mismatch("input.channels names channel %d, but the source has channels 0 to %d", slices.Max(o.Channels), channels-1)
	}
	wider := *o
	wider.Channels = nil
	for run := range runs {
		for _, channel := range o.Channels {
			wider.Channels = append(wider.Channels, run*channels+channel)
		}
	}
	return &wider, nil
}

// perFrame returns the dwells in a frame, and dwells those in the array.
func (p *plan) perFrame() int { return p.advancing.size / p.steps }
func (p *plan) dwells() int   { return p.frames.size * p.perFrame() }

// positionOf returns where the dwell with an index starts, in steps from the start of the first frame.
func (p *plan) positionOf(index int) int {
	return index/p.perFrame()*p.advancing.size + index%p.perFrame()*p.steps
}

// next returns where the first whole dwell at or after a position starts, and how many there are from there on.
func (p *plan) next(position int) (start, left int) {
	length := p.advancing.size
	frame, inFrame := position/length, (length-position%length)/p.steps
	if frame >= p.frames.size {
		return position, 0
	}
	if left = inFrame + (p.frames.size-frame-1)*p.perFrame(); inFrame == 0 && left > 0 {
		position = (frame + 1) * length
	}
	return position, left
}

// first returns the index in the array of the first value of the dwell at a position.
func (p *plan) first(position int) int64 {
	return p.origin + int64(position/p.advancing.size)*p.frames.stride + int64(position%p.advancing.size)*p.advancing.stride
}
