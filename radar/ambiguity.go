package radar

import "math"

// Ambiguity is two azimuths that an array cannot tell apart because its elements are too far apart.
type Ambiguity struct {
	// Spacing is the least distance between elements, in wavelengths, or 0 if there is no ambiguity.
	Spacing  float64
	Azimuths [2]float64
}

// Ambiguity returns the look and its grating lobe. If the look has none, it
// returns another pair, which it seeks only for an even line or a small array.
func (m *Manifold) Ambiguity(look Direction) Ambiguity {
	const widest, small, step = 0.52, 32, 5
	spacing := m.spacing
	if spacing == 0 {
		spacing = m.array.leastDistance()
	}
	if m.domain != Space || spacing <= widest {
		return Ambiguity{}
	}
	if lobe, found := m.gratingLobe(look); found {
		return Ambiguity{spacing, [2]float64{m.Coordinate(look), lobe}}
	}
	if m.spacing > 0 {
		edge := math.Asin(0.5/spacing) * 180 / math.Pi
		return Ambiguity{spacing, [2]float64{-edge, edge}}
	}
	for x, high := m.Span(); x < high && m.N() <= small; x += step {
		if lobe, found := m.gratingLobe(m.Along(look, x)); found {
			return Ambiguity{spacing, [2]float64{x, lobe}}
		}
	}
	return Ambiguity{}
}

// gratingLobe returns the place of the highest other lobe that is within 1 dB of the look's.
func (m *Manifold) gratingLobe(look Direction) (lobe float64, found bool) {
	s, best := NewScanner(m, look), FromDB(-1)
	gains := s.sweep(Snapshots{m.N(), Conventional(m.Steer(nil, look))})
	for i, x := range s.grid {
		if gains[i] > best && s.partedFrom(gains, i, m.Coordinate(look)) {
			best, lobe, found = gains[i], x, true
		}
	}
	return lobe, found
}

// partedFrom reports that every way from grid point i to coordinate x falls under half power.
func (s *Scanner) partedFrom(gains []float64, i int, x float64) bool {
	low, high := min(s.grid[i], x), max(s.grid[i], x)
	between, around := false, !s.manifold.Wraps()
	for k, at := range s.grid {
		if gains[k] < 0.5 {
			inside := at > low && at < high
			between, around = between || inside, around || !inside
		}
	}
	return between && around
}

func (a Array) leastDistance() float64 {
	least := math.Inf(1)
	for i, p := range a {
		for _, q := range a[:i] {
			least = min(least, p.minus(q).dot(p.minus(q)))
		}
	}
	return math.Sqrt(least)
}
