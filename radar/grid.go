package radar

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/cmat"
)

// Grid is a ring of steering vectors, fine enough to stand for any signal along
// a manifold's axis. Point 0 is the look. Each vector is divided by the look's,
// value by value, so the look's own is all ones. It is not safe for concurrent use.
type Grid struct {
	// At holds each point's place on the axis. It is NaN for a point that no real direction gives.
	At []float64
	// Likeness holds each point's conventional gain: 1 at the look.
	Likeness []float64

	// share is one over the number of points in each point's beam.
	share []float64
	n     int
	// fft serves a manifold whose phase is a ramp; vectors serves any other.
	fft      *fourier.CmplxFFT
	lags     []complex128
	vectors  Snapshots
	weighted []complex128
}

// A circuit needs more points: it has no spare dimensions in which to spread a signal that falls between two.
const gridPointsPerCell, circuitPointsPerCell = 6, 24

// NewGrid returns the grid of a manifold through a look.
func NewGrid(m *Manifold, look Direction) *Grid {
	g := &Grid{n: m.N()}
	switch edge := m.spacing * math.Cos(radians(look.Elevation)); {
	case m.domain == Time:
		g.setRamp(func(cycles float64) float64 { return math.Remainder(look.Doppler+cycles*m.prf, m.prf) })
	case edge > 0:
		centre := math.Sin(radians(look.Azimuth))
		g.setRamp(func(cycles float64) float64 {
			sine := centre + cycles/edge
			if math.Abs(sine) > 1 {
				sine -= math.Copysign(1/edge, sine) // the same vector, from the other side
			}
			return math.Asin(sine) * 180 / math.Pi
		})
	default:
		g.setCircuit(m, look)
	}
	ones, vector := make([]complex128, g.n), make([]complex128, g.n)
	g.Vector(ones, 0)
	for k := range g.At {
		g.Vector(vector, float64(k))
		g.Likeness = append(g.Likeness, similarity(ones, vector))
	}
	return g
}

// setRamp spreads points over one whole cycle of phase step, real direction or not.
func (g *Grid) setRamp(place func(cycles float64) float64) {
	size := 1 << bits.Len(uint(gridPointsPerCell*g.n-1))
	g.fft, g.lags = fourier.NewCmplxFFT(size), make([]complex128, size)
	for k := range size {
		g.At = append(g.At, place(math.Remainder(float64(k)/float64(size), 1)))
		g.share = append(g.share, float64(g.n)/float64(size))
	}
}

// setCircuit spreads points round the horizon at the look's elevation.
func (g *Grid) setCircuit(m *Manifold, look Direction) {
	size := int(min(max(2*math.Pi*m.array.width()*circuitPointsPerCell, 72), 4096))
	reference := m.Steer(nil, look)
	g.vectors.Resize(g.n, size)
	for k := range size {
		d := m.Along(look, look.Azimuth+360*float64(k)/float64(size))
		g.At = append(g.At, m.Coordinate(d))
		vector := m.Steer(g.vectors.At(k), d)
		for i := range vector {
			vector[i] *= cmplx.Conj(reference[i])
		}
	}
	var sum cmat.Hermitian
	sum.Reset(g.n)
	sum.AddOuter(1, g.vectors.Data, g.n)
	for k := range size {
		g.share = append(g.share, float64(g.n*g.n)/sum.Form(g.vectors.At(k)))
	}
}

// Vector writes the steering vector at a position on the ring, which may lie between points.
func (g *Grid) Vector(dst []complex128, position float64) {
	size := len(g.At)
	if g.fft != nil {
		phaseRamp(dst, 0, position/float64(size))
		return
	}
	below := math.Floor(position)
	from, to := g.vectors.At((int(below)+size)%size), g.vectors.At((int(below)+1+size)%size)
	for i := range dst {
		dst[i] = from[i] * cmplx.Rect(1, (position-below)*cmplx.Phase(to[i]/from[i]))
	}
}

// Covariance sets dst to that of a signal at each point. A power is what a
// conventional beam would receive if the points around had the same.
func (g *Grid) Covariance(dst *cmat.Hermitian, powers []float64) {
	dst.Reset(g.n)
	if g.fft == nil {
		g.weighted = append(g.weighted[:0], g.vectors.Data...)
		for k, power := range powers {
			cmat.Scale(g.weighted[k*g.n:][:g.n], cmat.Real(math.Sqrt(power*g.share[k])))
		}
		dst.AddOuter(1, g.weighted, g.n)
		return
	}
	for k, power := range powers {
		g.lags[k] = cmat.Real(power * g.share[k])
	}
	g.fft.Sequence(g.lags, g.lags)
	for i := range g.n {
		for j := range i + 1 {
			dst.Data[i*g.n+j] = g.lags[i-j]
		}
	}
}

// Forms sets dst to aᴴ·b·a for the vector a of each point.
func (g *Grid) Forms(dst []float64, b *cmat.Hermitian) {
	if g.fft == nil {
		for k := range dst {
			dst[k] = b.Form(g.vectors.At(k))
		}
		return
	}
	clear(g.lags)
	for i := range g.n {
		for j, z := range b.Data[i*g.n:][:i+1] {
			g.lags[i-j] += z
		}
	}
	g.lags[0] /= 2
	g.fft.Coefficients(g.lags, g.lags)
	for k := range dst {
		dst[k] = 2 * real(g.lags[k])
	}
}

// Apart returns the distance between two places on the axis, the short way round.
func (m *Manifold) Apart(x, y float64) float64 {
	if low, high := m.Span(); m.Wraps() {
		return math.Abs(math.Remainder(x-y, high-low))
	}
	return math.Abs(x - y)
}
