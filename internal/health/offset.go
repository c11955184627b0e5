package health

import (
	"beamtop/internal/cmat"
	"beamtop/radar"
)

// offsetMeter follows the means of parts of the latest dwells. A constant keeps them alike, and a slow signal does not.
type offsetMeter struct {
	// sum and energy add up the parts' means and their squared norms, and parts counts them. All three fade.
	sum           []complex128
	energy, parts float64
}

// addMean adds the mean snapshot of x to dst.
func addMean(dst []complex128, x radar.Snapshots) {
	scale := 1 / float64(x.Len())
	for k := range x.Len() {
		for i, z := range x.At(k) {
			dst[i] += complex(scale*real(z), scale*imag(z))
		}
	}
}

// with returns the meter after one more dwell, and that dwell's own mean.
func (o offsetMeter) with(x radar.Snapshots) (offsetMeter, []complex128) {
	const kept = 15.0 / 16
	next := offsetMeter{make([]complex128, x.N), kept * o.energy, kept*o.parts + runs}
	mean, part := make([]complex128, x.N), make([]complex128, x.N)
	for run := range runs {
		clear(part)
		addMean(part, x.Slice(run*x.Len()/runs, (run+1)*x.Len()/runs))
		cmat.Axpy(mean, 1.0/runs, part)
		next.energy += cmat.Energy(part)
	}
	cmat.Axpy(next.sum, runs, mean)
	if len(o.sum) == x.N {
		cmat.Axpy(next.sum, kept, o.sum)
	}
	return next, mean
}

// checkOffset looks for a constant in x, a sample of the dwell after its repairs.
func (m *Monitor) checkOffset(e *Evidence, x radar.Snapshots) {
	const amongStrongestDB, overChance = 10, 40
	// Among pulses and range cells, a constant is a fixed echo.
	if !e.isStream() || x.Len() < runs || len(e.Subspace.Values) == 0 || e.ConstantSignals || e.WithoutDC {
		return
	}
	var latest []complex128
	m.now.offset, latest = m.now.offset.with(x)
	o := m.now.offset
	power := cmat.Energy(o.sum) / (o.parts * o.parts)
	scatter := (o.energy - o.parts*power) / (o.parts - 1)
	if o.parts*power <= overChance*scatter || cmat.Energy(latest) < power/4 {
		return
	}
	if power > e.Subspace.Noise && radar.DB(e.Subspace.Values[0]/power) <= amongStrongestDB {
		m.add(DCOffset, NoChannel, "a constant offset is among the strongest signals, and passes for an emitter; set input.remove_dc=true")
	}
}
