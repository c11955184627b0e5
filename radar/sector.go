package radar

import "math"

const (
	// halfCellGain is the conventional gain half a resolution cell off the look: (2/π)².
	halfCellGain = 0.405
	aliasGain    = 0.95
)

// Sector marks the points within tolerance of the look along the axis. A tolerance
// of 0 stands for half a resolution cell of the look or of an alias of it.
func (g *Grid) Sector(tolerance float64) []bool {
	size, n := len(g.At), g.long*g.wide
	look, vector := make([]complex128, n), make([]complex128, n)
	g.vector(look, 0, 0)
	sector, gains := make([]bool, g.Len()), make([]float64, size)
	for ring := range g.rings {
		marks := sector[ring*size:][:size]
		g.vector(vector, 0, float64(ring))
		if similarity(look, vector) < halfCellGain {
			continue
		}
		for k, at := range g.At {
			g.vector(vector, float64(k), float64(ring))
			gains[k], marks[k] = similarity(look, vector), g.manifold.apart(at, g.At[0]) <= tolerance
		}
		if tolerance > 0 {
			continue
		}
		// A high sidelobe can be told from the look, so it stays out.
		for peak, gain := range gains {
			for _, step := range [2]int{1, size - 1} {
				for k, count := peak, 0; (peak == 0 || gain > aliasGain) && gains[k] >= halfCellGain && count < size; count++ {
					marks[k], k = true, (k+step)%size
				}
			}
		}
	}
	return sector
}

// apart returns the distance between two places on the axis, the short way round.
func (m *Manifold) apart(x, y float64) float64 { return math.Abs(m.offset(x, y)) }

// Summit finds the highest of some positive values, one for each point, within a
// sector. If that is a peak, and not a slope that rises out of the sector, it
// writes the peak's steering vector to dst and returns its height. Otherwise it returns 0.
func (g *Grid) Summit(dst []complex128, values []float64, sector []bool) float64 {
	best, size := 0, len(g.At)
	for k, inside := range sector {
		if inside && values[k] > values[best] {
			best = k
		}
	}
	position, ring := best%size, best/size
	rise := func(steps, rings int) float64 {
		return math.Log(values[(ring+rings+g.rings)%g.rings*size+(position+steps+size)%size] / values[best])
	}
	before, after, left, right := rise(-1, 0), rise(1, 0), -1.0, -1.0
	if g.rings > 1 {
		left, right = rise(0, -1), rise(0, 1)
	}
	if !(max(before, after, left, right) < 0) {
		return 0
	}
	g.vector(dst, float64(position)+(before-after)/(2*(before+after)), float64(ring)+(left-right)/(2*(left+right)))
	return values[best]
}
