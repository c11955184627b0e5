package adapt

import (
	"math"

	"beamtop/internal/cmat"
)

// calibration is what has been learnt of an array's errors: their means, and how sure those are.
type calibration struct {
	errors    arrayErrors
	measured  [errorKinds]float64
	precision cmat.Hermitian
	// logDet is that of the errors' covariance.
	logDet float64
	offset []complex128
}

// drift is the share of each kind's mean square by which the errors may wander between one scene and the next.
const drift = 1e-5

func (c *calibration) isKnown() bool { return c.errors.count() > 0 }

func (c *calibration) forget() { c.errors.set(&arrayErrors{}) }

// learn takes the errors of the model that was last fitted.
func (c *calibration) learn(f *pathFitter, m *pathModel) {
	q, size, i := &f.equations, m.errors.count(), 0
	if q.covariance.N != q.normal.N { // otherwise that of the last step will do
		q.cholesky.Inverse(&q.covariance)
	}
	first := q.covariance.N - size
	f.square.Reset(size)
	for _, values := range m.errors {
		for range values {
			copy(f.square.Row(i), q.covariance.Row(first + i)[first:])
			f.square.Row(i)[i] += cmat.Real(drift * meanSquare(values))
			i++
		}
	}
	if !f.cholesky.Factorize(&f.square, minVariance) {
		c.forget()
		return
	}
	f.cholesky.Inverse(&c.precision)
	c.errors.set(&m.errors)
	c.measured, c.logDet = m.measured, f.cholesky.LogDet()
}

// addPrior adds the calibration to the equations of some errors, which start at a parameter, and returns its part of the cost.
func (c *calibration) addPrior(q *pathEquations, first int, e *arrayErrors) float64 {
	c.offset = c.offset[:0]
	for kind, values := range e {
		for i, value := range values {
			c.offset = append(c.offset, cmat.Real(value-c.errors[kind][i]))
		}
	}
	for i := range c.offset {
		cmat.Axpy(q.normal.Row(first + i)[first:], 1, c.precision.Row(i))
		q.gradient[first+i] -= cmat.Dot(c.precision.Row(i), c.offset)
	}
	return (c.precision.ConjugateForm(c.offset) + c.logDet) / 2
}

func meanSquare(values []float64) float64 {
	sum := 0.0
	for _, value := range values {
		sum += value * value
	}
	return sum / math.Max(float64(len(values)), 1)
}
