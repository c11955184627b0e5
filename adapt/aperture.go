package adapt

import (
	"math"
	"math/cmplx"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// heading is a plane wave's direction. Along a line or a pulse train only the first coordinate counts, and is the
// direction cosine, or twice the Doppler over the PRF. Otherwise they are the azimuth in radians, and the cosine and sine of the elevation.
type heading [3]float64

// aperture is the nominal geometry of a manifold in space or in time.
type aperture struct {
	manifold *radar.Manifold
	// points are in wavelengths from their centroid. Pulses lie on a line, half a wavelength apart.
	points []radar.Point
	// coordinates is how many of a heading's the aperture can tell.
	coordinates int
	// period is the step in the first coordinate that changes nothing, or infinity.
	period float64
	// neighbours lists the pairs of elements at each of the shortest distances.
	neighbours [][][2]int

	// grid holds the headings that a search tries, and vectors their steering vectors. The first ring of them lie along the axis.
	grid    []heading
	vectors radar.Snapshots
	ring    int
}

const (
	samePosition       = 1e-6 // wavelengths
	searchPointsInCell = 6
	maxRing            = 2048
	couplingDistances  = 3
)

func newAperture(m *radar.Manifold, elevation float64) *aperture {
	a := &aperture{manifold: m, points: slices.Clone(m.Array()), coordinates: 1, period: math.Inf(1)}
	for i := len(a.points); i < m.N(); i++ {
		a.points = append(a.points, radar.Point{Y: float64(m.Pulse(i)) / 2})
	}
	var centre radar.Point
	for _, p := range a.points {
		centre = radar.Point{X: centre.X + p.X, Y: centre.Y + p.Y, Z: centre.Z + p.Z}
	}
	n, radius := float64(len(a.points)), samePosition
	for i, p := range a.points {
		p = radar.Point{X: p.X - centre.X/n, Y: p.Y - centre.Y/n, Z: p.Z - centre.Z/n}
		a.points[i], radius = p, max(radius, math.Hypot(p.X, p.Y))
		if math.Abs(p.Z) > samePosition {
			a.coordinates = 3
		} else if math.Abs(p.X) > samePosition {
			a.coordinates = max(a.coordinates, 2)
		}
	}
	if m.Domain() == radar.Space {
		a.findNeighbours()
	}
	a.setGrid(radius, elevation)
	return a
}

func (a *aperture) isLine() bool { return a.coordinates == 1 }

func (a *aperture) distance(i, j int) float64 {
	p, q := a.points[i], a.points[j]
	return math.Sqrt((p.X-q.X)*(p.X-q.X) + (p.Y-q.Y)*(p.Y-q.Y) + (p.Z-q.Z)*(p.Z-q.Z))
}

func (a *aperture) findNeighbours() {
	const alike = 1.05
	for reached := 0.0; len(a.neighbours) < couplingDistances; {
		shortest := math.Inf(1)
		for i := range a.points {
			for j := range i {
				if d := a.distance(i, j); d > reached {
					shortest = min(shortest, d)
				}
			}
		}
		var pairs [][2]int
		for i := range a.points {
			for j := range i {
				if d := a.distance(i, j); d > reached && d <= alike*shortest {
					pairs = append(pairs, [2]int{i, j})
				}
			}
		}
		if pairs == nil {
			return
		}
		a.neighbours, reached = append(a.neighbours, pairs), alike*shortest
	}
}

// setGrid covers a line's whole cycle of phase step, or else the horizon at the look's elevation and at a few others.
func (a *aperture) setGrid(radius, elevation float64) {
	span, elevations := 2*math.Pi, []float64{elevation, 35, 55, 75}
	switch {
	case a.manifold.Domain() == radar.Time:
		span, a.period = 2, 2
	case a.isLine() && (&Input{Manifold: a.manifold}).evenlySpaced() && radius > samePosition:
		a.period = float64(len(a.points)-1) / (2 * radius)
		span = a.period
	case a.isLine():
		span = 2
	default:
		a.period = span
	}
	if a.isLine() {
		elevations = elevations[:1]
	}
	a.ring = int(min(max(math.Ceil(span*2*radius*searchPointsInCell), 72), maxRing))
	for level, degrees := range elevations {
		sin, cos := math.Sincos(degrees * math.Pi / 180)
		count := a.ring
		if level > 0 {
			count = int(float64(a.ring) * cos / 2)
		}
		for k := range count {
			a.grid = append(a.grid, heading{span * ((float64(k)+0.5)/float64(count) - 0.5), cos, sin})
		}
	}
	a.vectors.Resize(len(a.points), len(a.grid))
	for k, h := range a.grid {
		a.steer(a.vectors.At(k), h, nil)
	}
}

// wave returns the wave vector of a heading, in cycles per wavelength.
func (a *aperture) wave(h heading) radar.Point {
	if a.isLine() {
		return radar.Point{Y: h[0]}
	}
	sin, cos := math.Sincos(h[0])
	return radar.Point{X: h[1] * cos, Y: -h[1] * sin, Z: h[2]}
}

// slope returns the derivative of the wave vector by one coordinate.
func (a *aperture) slope(h heading, coordinate int) radar.Point {
	switch {
	case a.isLine():
		return radar.Point{Y: 1}
	case coordinate == 0:
		return a.wave(heading{h[0] + math.Pi/2, h[1]})
	case coordinate == 1:
		return a.wave(heading{h[0], 1})
	}
	return radar.Point{Z: 1}
}

// phase returns that of a wave at a point, in radians.
func phase(wave, p radar.Point) float64 {
	return 2 * math.Pi * (wave.X*p.X + wave.Y*p.Y + wave.Z*p.Z)
}

// axes is in how many directions an element's being out of place is modelled: along Y, and then along X.
func (a *aperture) axes() int { return min(a.coordinates, 2) }

// steer writes a steering vector. shifts, unless empty, moves each element along each axis in turn.
func (a *aperture) steer(dst []complex128, h heading, shifts []float64) {
	wave, n := a.wave(h), len(a.points)
	for i, p := range a.points {
		if len(shifts) > i {
			p.Y += shifts[i]
		}
		if len(shifts) > n+i {
			p.X += shifts[n+i]
		}
		dst[i] = cmplx.Rect(1, phase(wave, p))
	}
}

// addCoupled adds to dst what the elements at one of the distances pass each other of x.
func (a *aperture) addCoupled(dst, x []complex128, distance int, strength complex128) {
	for _, pair := range a.neighbours[distance] {
		dst[pair[0]] += strength * x[pair[1]]
		dst[pair[1]] += strength * x[pair[0]]
	}
}

// heading returns that of a direction.
func (a *aperture) heading(d radar.Direction) heading {
	azimuth := d.Azimuth * math.Pi / 180
	sin, cos := math.Sincos(d.Elevation * math.Pi / 180)
	switch _, nyquist := a.manifold.Span(); {
	case a.manifold.Domain() == radar.Time:
		return heading{d.Doppler / nyquist}
	case a.isLine():
		return heading{-cos * math.Sin(azimuth), cos}
	}
	return heading{azimuth, cos, sin}
}

// place returns where a heading is on the manifold's axis, or NaN if no real direction gives it. Of aliases it takes the nearest to the look.
func (a *aperture) place(h, look heading) float64 {
	along := look[0] + math.Remainder(h[0]-look[0], a.period)
	switch _, nyquist := a.manifold.Span(); {
	case a.manifold.Domain() == radar.Time:
		return a.manifold.Coordinate(radar.Direction{Doppler: along * nyquist})
	case a.isLine():
		if math.Abs(along) > look[1] {
			along -= math.Copysign(a.period, along)
		}
		return math.Asin(-along/look[1]) * 180 / math.Pi
	}
	return a.manifold.Coordinate(radar.Direction{Azimuth: along * 180 / math.Pi})
}

// halfCell returns half a resolution cell about a heading, in its first coordinate.
func (a *aperture) halfCell(h heading) float64 {
	const rmsPhase = 0.907 // radians, across a long uniform line
	slope, sum := a.slope(h, 0), 0.0
	for _, p := range a.points {
		sum += phase(slope, p) * phase(slope, p)
	}
	return min(rmsPhase/math.Sqrt(sum/float64(len(a.points))), a.period/4, math.Pi/2)
}

// similarity returns |aᴴb|² / (‖a‖²‖b‖²).
func similarity(a, b []complex128) float64 {
	return cmat.Abs2(cmat.Dot(a, b)) / (cmat.Energy(a) * cmat.Energy(b))
}
