package radar

import "math"

// Point is a position in wavelengths: +X is boresight, +Y left and +Z up.
type Point struct{ X, Y, Z float64 }

func (p Point) minus(q Point) Point { return Point{p.X - q.X, p.Y - q.Y, p.Z - q.Z} }
func (p Point) dot(q Point) float64 { return p.X*q.X + p.Y*q.Y + p.Z*q.Z }

// Array is the position of each element.
type Array []Point

// Line returns n elements across boresight, spacing wavelengths apart. Element
// 0 is leftmost, and is the phase reference.
func Line(n int, spacing float64) Array {
	array := make(Array, n)
	for i := range array {
		array[i].Y = -float64(i) * spacing
	}
	return array
}

// Circle returns n elements on a radius in wavelengths, element m at azimuth 360 m / n.
func Circle(n int, radius float64) Array {
	array := make(Array, n)
	for i := range array {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		array[i] = Point{X: radius * cos, Y: -radius * sin}
	}
	return array
}

// Wavelength returns the wavelength in metres of a carrier in Hz.
func Wavelength(carrier float64) float64 { return 299792458 / carrier }

// positionTolerance is the distance, in wavelengths, below which positions are the same.
const positionTolerance = 1e-9

// acrossBoresight reports whether front and back look the same to the array.
func (a Array) acrossBoresight() bool {
	for _, p := range a {
		if math.Abs(p.X-a[0].X) > positionTolerance {
			return false
		}
	}
	return true
}

// lineSpacing returns d if the array is Line(n, d), moved anywhere, and 0 otherwise.
func (a Array) lineSpacing() float64 {
	if len(a) < 2 {
		return 0
	}
	spacing := a[0].Y - a[1].Y
	for i, p := range a {
		off := p.minus(Point{a[0].X, a[0].Y - float64(i)*spacing, a[0].Z})
		if math.Sqrt(off.dot(off)) > positionTolerance {
			return 0
		}
	}
	return max(spacing, 0)
}

// width returns twice the largest horizontal distance from the centroid, in wavelengths.
func (a Array) width() float64 {
	var centre Point
	for _, p := range a {
		centre.X += p.X / float64(len(a))
		centre.Y += p.Y / float64(len(a))
	}
	radius := 0.0
	for _, p := range a {
		radius = max(radius, math.Hypot(p.X-centre.X, p.Y-centre.Y))
	}
	return 2 * radius
}

func radians(degrees float64) float64 { return degrees * math.Pi / 180 }

// unitVector points at an azimuth, clockwise from boresight, and an elevation.
func unitVector(azimuth, elevation float64) Point {
	sinAz, cosAz := math.Sincos(radians(azimuth))
	sinEl, cosEl := math.Sincos(radians(elevation))
	return Point{cosEl * cosAz, -cosEl * sinAz, sinEl}
}
