package radar

import "math"

// Ambiguity is two azimuths that an array cannot tell apart because its elements are too far apart.
type Ambiguity struct {
	// Spacing is the least distance between elements, in wavelengths, or 0 if there is no ambiguity.
	Spacing  float64
	Azimuths [2]float64
}

// Ambiguity returns the look and its grating lobe. For an evenly spaced line
// whose look has none, it returns the pair nearest boresight.
func (m *Manifold) Ambiguity(look Direction) Ambiguity {
	const widest, alike = 0.52, 0.85
	spacing := m.spacing
	if spacing == 0 {
		spacing = m.array.leastDistance()
	}
	if m.domain == Time || spacing <= widest {
		return Ambiguity{}
	}
	s, a := NewScanner(m, look), Snapshots{m.N(), Conventional(m.Steer(nil, look))}
	at := m.Coordinate(look)
	gains := s.sweep(nil, a)
	best, found := alike, Ambiguity{}
	for i, x := range s.grid {
		if gains[i] > best && s.partedFrom(gains, i, at) {
			best, found = gains[i], Ambiguity{spacing, [2]float64{at, x}}
		}
	}
	if found.Spacing == 0 && m.spacing > 0 {
		edge := math.Asin(0.5/spacing) * 180 / math.Pi
		return Ambiguity{spacing, [2]float64{-edge, edge}}
	}
	return found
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
