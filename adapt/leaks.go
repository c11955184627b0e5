package adapt

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
)

// leakCanceller mends weights that came from a model. It regresses their output
// on the strongest parts of the input that hold no target, one at a time, and
// keeps as many as the samples clearly call for. Each one kept costs 1/M of the
// target's power, which is why regressing on all of them, as RSMI does, fails.
type leakCanceller struct {
	// rest is the covariance of the parts not yet used. Row j of taps makes part j from a snapshot.
	rest, taps            cmat.Hermitian
	cross, trial, scratch []complex128
}

const (
	// A part must stand this far over the noise to be a leak.
	minLeak = 4
	// leakPenalty is the log-likelihood that a part must earn. Chance gives that about once in 400.
	leakPenalty = 6
	// Cancelling a leak barely changes the weights' norm. Cancelling a target, through its spread or an array error, swells it.
	maxNormGrowth = 1.2
)

// cancel mends w, and returns how many parts it used. The noise power is 1. limitNorm stops it at maxNormGrowth.
func (c *leakCanceller) cancel(w []complex128, sample *cmat.Hermitian, snapshots int, target []complex128, limitNorm bool) int {
	n, m := len(w), float64(snapshots)
	c.block(w, sample, target)
	c.trial = append(c.trial[:0], w...)
	power, norm := sample.Form(w), cmat.Energy(w)
	used, best, penalty, price := 0, m*math.Log(power), 0.0, float64(leakPenalty)
	if limitNorm { // a false leak costs the more, the stronger the target is
		price += 2 * math.Log1p(power/norm/m)
	}
	for count := 1; count < min(n, snapshots-1); count++ {
		j := 0
		for i := range n {
			if real(c.rest.Row(i)[i]) > real(c.rest.Row(j)[j]) {
				j = i
			}
		}
		strength := real(c.rest.Row(j)[j])
		power -= cmat.Abs2(c.cross[j]) / strength
		if strength < minLeak || !(power > 0) {
			break
		}
		c.eliminate(j, strength)
		if limitNorm && cmat.Energy(c.trial) > maxNormGrowth*norm {
			break
		}
		penalty += price * m / (m - float64(count))
		if cost := m*math.Log(power) + penalty; cost < best {
			used, best = count, cost
			copy(w, c.trial)
		}
	}
	return used
}

// block starts from the parts Px, where P projects the target away.
func (c *leakCanceller) block(w []complex128, sample *cmat.Hermitian, target []complex128) {
	n := len(w)
	perEnergy := cmat.Real(1 / cmat.Energy(target))
	c.cross, c.scratch = cmat.Resize(c.cross, n), cmat.Resize(c.scratch, n)
	sample.MulVec(c.cross, w)
	cmat.Axpy(c.cross, -cmat.Dot(target, c.cross)*perEnergy, target)

	// PSP = S − tuᴴ − utᴴ, with u = St/‖t‖² − t (tᴴSt)/(2‖t‖⁴).
	u := c.scratch
	sample.MulVec(u, target)
	cmat.Scale(u, perEnergy)
	cmat.Axpy(u, -cmat.Dot(target, u)*perEnergy/2, target)
	c.rest.Reset(n)
	c.taps.Reset(n)
	for i := range n {
		for j := range n {
			c.rest.Row(i)[j] = sample.Row(i)[j] - target[i]*cmplx.Conj(u[j]) - u[i]*cmplx.Conj(target[j])
		}
		cmat.Axpy(c.taps.Row(i), -cmplx.Conj(target[i])*perEnergy, target)
		c.taps.Row(i)[i]++
	}
}

// eliminate takes what part j predicts out of the output and the other parts.
func (c *leakCanceller) eliminate(j int, strength float64) {
	inverse := cmat.Real(1 / strength)
	cmat.Axpy(c.trial, -c.cross[j]*inverse, c.taps.Row(j))
	for i := range c.cross {
		if i != j {
			factor := c.rest.Row(i)[j] * inverse
			c.cross[i] -= factor * c.cross[j]
			cmat.Axpy(c.rest.Row(i), -factor, c.rest.Row(j))
			cmat.Axpy(c.taps.Row(i), -cmplx.Conj(factor), c.taps.Row(j))
		}
	}
	clear(c.rest.Row(j))
}
