package radar

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/cmat"
)

// Grid is a set of steering vectors, fine enough to stand for any signal that a
// manifold can receive. Point 0 is the look. Each vector is divided by the look's,
// value by value, so the look's own is all ones. It is not safe for concurrent use.
//
// The points form a ring along the axis. In space-time there is such a ring for each phase step across the array.
type Grid struct {
	// At holds the place on the axis of each point of the look's ring. It is NaN for one that no real direction gives.
	At []float64

	manifold *Manifold
	// share is one over the number of points in each point's beam.
	share []float64
	// A snapshot is long values along the axis by wide values across it, with the latter varying fastest.
	long, wide, rings int

	// along and across serve a manifold whose phase is a ramp; vectors serves any other.
	along, across *fourier.CmplxFFT
	lags, work    []complex128
	// phasors, unless empty, holds each lag's phasor at every point. A short train is quicker by these than by FFT.
	phasors Snapshots
	vectors Snapshots
}

// The points in a resolution cell. A circuit needs more: it has no spare
// dimensions in which to spread a signal that falls between two.
const rampPointsPerCell, planePointsPerCell, circuitPointsPerCell = 6, 4, 24

// NewGrid returns the grid of a manifold through a look, or nil in space-time if the array is not a uniform line.
func NewGrid(m *Manifold, look Direction) *Grid {
	g := &Grid{manifold: m, long: m.N(), wide: 1, rings: 1}
	doppler := func(cycles float64) float64 { return math.Remainder(look.Doppler+cycles*m.prf, m.prf) }
	switch edge := m.spacing * math.Cos(radians(look.Elevation)); {
	case m.domain == Time:
		g.setRamp(rampPointsPerCell, doppler)
	case m.domain == SpaceTime && m.spacing == 0:
		return nil
	case m.domain == SpaceTime:
		g.long, g.wide, g.rings = m.N()/len(m.array), len(m.array), powerOfTwo(planePointsPerCell*len(m.array))
		g.across = fourier.NewCmplxFFT(g.rings)
		g.setRamp(planePointsPerCell, doppler)
	case edge > 0:
		centre := math.Sin(radians(look.Azimuth))
		g.setRamp(rampPointsPerCell, func(cycles float64) float64 {
			sine := centre + cycles/edge
			if math.Abs(sine) > 1 {
				sine -= math.Copysign(1/edge, sine) // the same vector, from the other side
			}
			return math.Asin(sine) * 180 / math.Pi
		})
	default:
		g.setCircuit(look)
	}
	return g
}

func powerOfTwo(minimum int) int { return 1 << bits.Len(uint(minimum-1)) }

// Len returns the number of points.
func (g *Grid) Len() int { return len(g.share) }

// setRamp spreads points over one whole cycle of phase step, real direction or not.
func (g *Grid) setRamp(perCell int, place func(cycles float64) float64) {
	size := powerOfTwo(perCell * max(g.long, g.manifold.pulses))
	g.along, g.lags, g.work = fourier.NewCmplxFFT(size), make([]complex128, size*g.rings), make([]complex128, g.rings)
	for k := range size {
		g.At = append(g.At, place(math.Remainder(float64(k)/float64(size), 1)))
	}
	const maxPhasors = 1 << 13
	if lags := max(g.long, g.manifold.pulses); g.wide == 1 && lags*size <= maxPhasors {
		g.phasors.Resize(size, lags)
		for lag := range lags {
			phaseRamp(g.phasors.At(lag), 0, -float64(lag)/float64(size))
		}
		g.work = make([]complex128, size)
	}
	for range g.lags {
		g.share = append(g.share, float64(g.long*g.wide)/float64(len(g.lags)))
	}
}

// setCircuit spreads points round the horizon at the look's elevation.
func (g *Grid) setCircuit(look Direction) {
	m, n := g.manifold, g.long
	size := int(min(max(2*math.Pi*m.array.width()*circuitPointsPerCell, 72), 4096))
	reference := m.Steer(nil, look)
	g.vectors.Resize(n, size)
	for k := range size {
		d := m.Along(look, look.Azimuth+360*float64(k)/float64(size))
		g.At = append(g.At, m.Coordinate(d))
		vector := m.Steer(g.vectors.At(k), d)
		for i := range vector {
			vector[i] *= cmplx.Conj(reference[i])
		}
	}
	var sum cmat.Hermitian
	sum.Reset(n)
	sum.AddOuter(1, g.vectors.Data, n)
	for k := range size {
		g.share = append(g.share, float64(n*n)/sum.Form(g.vectors.At(k)))
	}
}

// vector writes the steering vector at a position on a ring. Either may lie between points.
func (g *Grid) vector(dst []complex128, position, ring float64) {
	size := len(g.At)
	if g.along != nil {
		for i := range g.long {
			phaseRamp(dst[i*g.wide:][:g.wide], float64(g.manifold.Pulse(i))*position/float64(size), ring/float64(g.rings))
		}
		return
	}
	below := math.Floor(position)
	from, to := g.vectors.At((int(below)+size)%size), g.vectors.At((int(below)+1+size)%size)
	for i := range dst {
		dst[i] = from[i] * cmplx.Rect(1, (position-below)*cmplx.Phase(to[i]/from[i]))
	}
}

// lag returns where in g.lags the entry for values i and j belongs.
func (g *Grid) lag(i, j int) int {
	m := g.manifold
	if g.wide == 1 {
		return m.Pulse(i) - m.Pulse(j)
	}
	return (i%g.wide-j%g.wide)&(g.rings-1)*len(g.At) + m.Pulse(i/g.wide) - m.Pulse(j/g.wide)
}

// toLags turns g.lags from a value for each point into one for each lag.
func (g *Grid) toLags() {
	if g.phasors.Len() == 0 {
		g.transform((*fourier.CmplxFFT).Sequence)
		return
	}
	copy(g.work, g.lags)
	for lag := range g.phasors.Len() {
		g.lags[lag] = cmat.Dot(g.phasors.At(lag), g.work)
	}
}

// toPoints is the adjoint of toLags.
func (g *Grid) toPoints() {
	if g.phasors.Len() == 0 {
		g.transform((*fourier.CmplxFFT).Coefficients)
		return
	}
	clear(g.work)
	for lag := range g.phasors.Len() {
		cmat.Axpy(g.work, g.lags[lag], g.phasors.At(lag))
	}
	copy(g.lags, g.work)
}

// transform runs one of an FFT's two directions over g.lags, in both dimensions.
func (g *Grid) transform(direction func(*fourier.CmplxFFT, []complex128, []complex128) []complex128) {
	size := len(g.At)
	for ring := range g.rings {
		direction(g.along, g.lags[ring*size:][:size], g.lags[ring*size:][:size])
	}
	for k := 0; g.across != nil && k < size; k++ {
		for ring := range g.work {
			g.work[ring] = g.lags[ring*size+k]
		}
		for ring, z := range direction(g.across, g.work, g.work) {
			g.lags[ring*size+k] = z
		}
	}
}

// Covariance sets dst to that of a signal at each point. A power is what a
// conventional beam would receive if the points around had the same.
func (g *Grid) Covariance(dst *cmat.Hermitian, powers []float64) {
	n := g.long * g.wide
	dst.Reset(n)
	if g.along == nil {
		g.work = append(g.work[:0], g.vectors.Data...)
		for k, power := range powers {
			cmat.Scale(g.work[k*n:][:n], cmat.Real(math.Sqrt(power*g.share[k])))
		}
		dst.AddOuter(1, g.work, n)
		return
	}
	for k, power := range powers {
		g.lags[k] = cmat.Real(power * g.share[k])
	}
	g.toLags()
	for i := range n {
		for j := range i + 1 {
			dst.Data[i*n+j] = g.lags[g.lag(i, j)]
		}
	}
}

// Forms sets dst to aᴴ·b·a for the vector a of each point.
func (g *Grid) Forms(dst []float64, b *cmat.Hermitian) {
	if g.along == nil {
		for k := range dst {
			dst[k] = b.Form(g.vectors.At(k))
		}
		return
	}
	clear(g.lags)
	for i := range b.N {
		for j, z := range b.Data[i*b.N:][:i+1] {
			g.lags[g.lag(i, j)] += z
		}
	}
	g.lags[0] /= 2
	g.toPoints()
	for k := range dst {
		dst[k] = 2 * real(g.lags[k])
	}
}
