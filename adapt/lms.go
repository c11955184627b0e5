package adapt

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
)

// LearningPoint is a filter's mean output power over a stretch of snapshots,
// each taken before the filter adapted to it.
type LearningPoint struct {
	// Snapshots counts from the filter's start to the end of the stretch.
	Snapshots int64
	Power     float64
}

// lms is the state that the LMS filters carry from dwell to dwell.
type lms struct {
	weights []complex128
	curve   learningCurve
}

func (l *lms) Reset() { l.weights = l.weights[:0] }

// begin starts from the conventional weights, if there are none to carry on from.
func (l *lms) begin(in *Input) error {
	if err := in.check(); err != nil {
		return err
	}
	if a := in.Steering; len(l.weights) != len(a) {
		// The weights change at every snapshot, so they must share no cache line with another core's data.
		const ownLines = 64
		l.weights = append(slices.Grow(l.weights[:0], ownLines), a...)
		cmat.Scale(l.weights, cmat.Real(1/float64(len(a))))
		l.curve.reset()
	}
	return nil
}

func (l *lms) finish(in *Input) (Result, error) {
	if !isPositive(cmat.Energy(l.weights)) || !unitGain(l.weights, in.Steering) {
		l.Reset()
		return Result{}, errNotFinite
	}
	return Result{Weights: l.weights, Learning: l.curve.points}, nil
}

// smallestEnergy is where a snapshot counts as all zero: below it, 1 / xᴴx overflows.
const smallestEnergy = 1e-300

// learningCurve averages over stretches that grow by half an octave each, so
// that a fixed number of points covers any run.
type learningCurve struct {
	points  []LearningPoint
	storage [128]LearningPoint
	// The present stretch runs from start to end, and holds sum.
	seen, start, end int64
	sum              float64
}

func (c *learningCurve) reset() {
	*c = learningCurve{end: 1}
	c.points = c.storage[:0]
}

func (c *learningCurve) add(power float64) {
	c.sum += power
	c.seen++
	if c.seen == c.end {
		c.points = append(c.points, LearningPoint{c.seen, c.sum / float64(c.seen-c.start)})
		c.start, c.end, c.sum = c.seen, int64(math.Ceil(float64(c.seen)*math.Sqrt2)), 0
	}
}
