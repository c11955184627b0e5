package track

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// The places in a state. A detection measures the first three, or two.
const (
	atRange = iota
	atSpeed
	atAzimuth
	atTurn
	states
)

// estimate is a Kalman filter's state, in metres, degrees and seconds, with its covariance. Neither is ever changed.
type estimate struct {
	state      *mat.VecDense
	covariance *mat.Dense
	hasAzimuth bool
}

// degreesAcross returns the angle that a length across the line of sight makes at a range.
func degreesAcross(length, distance float64, c Config) float64 {
	return length / max(math.Abs(distance), 2*c.Range) * 180 / math.Pi
}

func newEstimate(p Point, c Config) estimate {
	// A target may cross the line of sight as fast as it moves along it, or as a second's acceleration would make it.
	turn := degreesAcross(math.Hypot(p.Speed, c.Acceleration), p.Range, c)
	e := estimate{mat.NewVecDense(states, []float64{p.Range, p.Speed, p.Azimuth, 0}), mat.NewDense(states, states, nil), !math.IsNaN(p.Azimuth)}
	for i, deviation := range [states]float64{c.Range, c.Speed, c.Azimuth, turn} {
		e.covariance.Set(i, i, deviation*deviation)
	}
	if !e.hasAzimuth {
		e.state.SetVec(atAzimuth, 0)
		e.covariance.Set(atAzimuth, atAzimuth, 180*180)
	}
	return e
}

func (e estimate) point() Point {
	p := Point{e.state.AtVec(atRange), e.state.AtVec(atSpeed), math.NaN()}
	if e.hasAzimuth {
		p.Azimuth = math.Remainder(e.state.AtVec(atAzimuth), 360)
	}
	return p
}

// predicted moves the estimate on at constant rates. The acceleration is taken to be steady between dwells, and new at each.
func (e estimate) predicted(seconds float64, c Config) estimate {
	motion := mat.NewDense(states, states, []float64{1, seconds, 0, 0, 0, 1, 0, 0, 0, 0, 1, seconds, 0, 0, 0, 1})
	along, across, half := c.Acceleration, degreesAcross(c.Acceleration, e.state.AtVec(atRange), c), seconds*seconds/2
	push := mat.NewDense(states, 2, []float64{along * half, 0, along * seconds, 0, 0, across * half, 0, across * seconds})
	next, noise := estimate{new(mat.VecDense), new(mat.Dense), e.hasAzimuth}, new(mat.Dense)
	next.state.MulVec(motion, e.state)
	next.covariance.Product(motion, e.covariance, motion.T())
	noise.Mul(push, push.T())
	next.covariance.Add(next.covariance, noise)
	return next
}

// innovation returns a detection less what the estimate expects, and the factored covariance of that.
func (e estimate) innovation(p Point, c Config) (*mat.VecDense, *mat.Cholesky) {
	errors := []float64{p.Range - e.state.AtVec(atRange), p.Speed - e.state.AtVec(atSpeed)}
	if c.SpeedSpan > 0 {
		errors[atSpeed] = math.Remainder(errors[atSpeed], c.SpeedSpan)
	}
	if !math.IsNaN(p.Azimuth) {
		errors = append(errors, math.Remainder(p.Azimuth-e.state.AtVec(atAzimuth), 360))
	}
	spread := mat.NewSymDense(len(errors), nil)
	for i, deviation := range []float64{c.Range, c.Speed, c.Azimuth}[:len(errors)] {
		for j := range i {
			spread.SetSym(i, j, e.covariance.At(i, j))
		}
		spread.SetSym(i, i, e.covariance.At(i, i)+deviation*deviation)
	}
	var factor mat.Cholesky
	if !factor.Factorize(spread) {
		return nil, nil
	}
	return mat.NewVecDense(len(errors), errors), &factor
}

// distance returns a detection's squared Mahalanobis distance, and twice its negative log-likelihood. Both are infinite far outside the gate.
func (e estimate) distance(p Point, c Config) (squared, cost float64) {
	if off := p.Range - e.state.AtVec(atRange); off*off > gate*(e.covariance.At(atRange, atRange)+c.Range*c.Range) {
		return math.Inf(1), math.Inf(1)
	}
	errors, factor := e.innovation(p, c)
	if factor == nil {
		return math.Inf(1), math.Inf(1)
	}
	var weighted mat.VecDense
	_ = factor.SolveVecTo(&weighted, errors) // it only remarks on the condition, which units alone can make poor
	squared = mat.Dot(errors, &weighted)
	return squared, squared + factor.LogDet()
}

// corrected takes in a detection that is within the gate.
func (e estimate) corrected(p Point, c Config) estimate {
	errors, factor := e.innovation(p, c)
	measured := e.covariance.Slice(0, errors.Len(), 0, states)
	var gain mat.Dense // transposed
	_ = factor.SolveTo(&gain, measured)
	next := estimate{new(mat.VecDense), new(mat.Dense), e.hasAzimuth || !math.IsNaN(p.Azimuth)}
	next.state.MulVec(gain.T(), errors)
	next.state.AddVec(next.state, e.state)
	next.covariance.Mul(gain.T(), measured)
	next.covariance.Sub(e.covariance, next.covariance)
	return next
}
