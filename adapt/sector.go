package adapt

import (
	"math"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// sector is the directions in which a signal may be the target.
type sector struct {
	*aperture
	look heading
	// tolerance is in the axis's units, and 0 for half a resolution cell.
	tolerance float64
	// cell is half a resolution cell, in the first coordinate of a heading.
	cell           float64
	steering, work []complex128
	// spectrum holds the points of the axis, with no signals.
	spectrum []SpectrumPoint
}

const (
	// halfCellGain is the conventional gain half a resolution cell off the look: (2/π)².
	halfCellGain = 0.405
	aliasGain    = 0.95
)

func (s *sector) set(a *aperture, look radar.Direction, tolerance float64) {
	s.aperture, s.look, s.tolerance = a, a.heading(look), tolerance
	s.cell = a.halfCell(s.look)
	s.steering, s.work = cmat.Resize(s.steering, len(a.points)), cmat.Resize(s.work, len(a.points))
	a.steer(s.steering, s.look, nil)
	s.spectrum = s.spectrum[:0]
	for k := range a.ring {
		h := s.look
		h[0] += math.Remainder(float64(k)*(a.grid[1][0]-a.grid[0][0]), float64(a.ring)*(a.grid[1][0]-a.grid[0][0]))
		if at := a.place(h, s.look); !math.IsNaN(at) {
			s.spectrum = append(s.spectrum, SpectrumPoint{at, 1, 1, s.holds(h, 0)})
		}
	}
}

// offset returns how far a heading is from the look or an alias of it, in half cells and with a sign.
func (s *sector) offset(h heading) float64 {
	along := math.Remainder(h[0]-s.look[0], s.period) / s.cell
	s.steer(s.work, h, nil)
	// Outside the main lobe the gain says nothing of the distance: a high sidelobe can be told from the look.
	if gain := similarity(s.steering, s.work); math.Abs(along) < 1.5 || gain > aliasGain {
		return math.Copysign(min(math.Sqrt(max(math.Log(gain)/math.Log(halfCellGain), 0)), 2), along)
	}
	return along
}

// apart returns the distance along the axis from the look to a heading.
func (s *sector) apart(h heading) float64 {
	return math.Abs(axisOffset(s.manifold, s.place(s.look, s.look), s.place(h, s.look)))
}

// axisOffset returns the signed distance from one place on the axis to another, the short way round.
func axisOffset(m *radar.Manifold, from, to float64) float64 {
	if low, high := m.Span(); m.Wraps() {
		return math.Remainder(to-from, high-low)
	}
	return to - from
}

// holds reports whether a heading, whose first coordinate has some variance, may lie in the sector.
func (s *sector) holds(h heading, variance float64) bool {
	const sigmas = 2
	margin, offset := min(sigmas*math.Sqrt(variance)/s.cell, 0.25), s.offset(h)
	if s.tolerance == 0 {
		return math.Abs(offset) <= 1+margin
	}
	nearer := s.look
	nearer[0] += math.Copysign(max(math.Abs(offset)-margin, 0), offset) * s.cell
	if math.Abs(offset) > 1 {
		nearer = h
	}
	return s.apart(nearer) <= s.tolerance
}

// mayHold is holds for a path. A wavefront that is much bent has usually been tilted too.
func (s *sector) mayHold(p path) bool {
	tilt := s.cell * p.deviation
	return s.holds(p.heading, p.uncertainty+2*tilt*tilt)
}
