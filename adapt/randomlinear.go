package adapt

import "beamtop/internal/cmat"

// randomLinear is linear random search (Widrow and McCool, 1976): it probes
// either side along a random direction, and moves in proportion to the difference.
type randomLinear struct{ search }

func (r *randomLinear) Adapt(in *Input) (Result, error) {
	// The power is quadratic, so the probe's size does not matter. A gain over 2 is unstable.
	const probe, gain = 0.01, 0.5
	return r.run(in, func() {
		slope := (r.measure(probe) - r.measure(-probe)) / (4 * probe)
		cmat.Axpy(r.best, cmat.Real(-gain*slope), r.direction)
	})
}
