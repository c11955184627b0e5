package health

import (
	"math"
	"math/cmplx"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// pairMeter correlates each channel with every other, and with every other's mirror image.
type pairMeter struct {
	n, count int
	// covariance is that of the channels followed by their conjugates.
	covariance cmat.Hermitian
	doubled    []complex128
}

func (p *pairMeter) measure(x radar.Snapshots) {
	const chunk = 256 // snapshots
	p.n, p.count = x.N, x.Len()
	mean := make([]complex128, x.N)
	addMean(mean, x)
	p.covariance.Reset(2 * x.N)
	for part := range slices.Chunk(x.Data, chunk*x.N) {
		p.doubled = cmat.Resize(p.doubled, 2*len(part))
		for start := 0; start < len(part); start += x.N {
			for i, z := range part[start:][:x.N] {
				z -= mean[i]
				p.doubled[2*start+i], p.doubled[2*start+x.N+i] = z, cmplx.Conj(z)
			}
		}
		p.covariance.AddOuter(1/float64(p.count), p.doubled, 2*x.N)
	}
}

// shared returns the squared correlation of two channels, with the second one mirrored if asked.
func (p *pairMeter) shared(i, j int, mirror bool) float64 {
	powerI, powerJ := real(p.covariance.At(i, i)), real(p.covariance.At(j, j))
	if powerI == 0 || powerJ == 0 {
		return 0
	}
	if mirror {
		j += p.n
	}
	return cmat.Abs2(p.covariance.At(i, j)) / powerI / powerJ
}

func (p *pairMeter) powers() []float64 {
	powers := make([]float64, p.n)
	for i := range powers {
		powers[i] = real(p.covariance.At(i, i))
	}
	return powers
}

// chance is the squared correlation that unrelated channels stay under.
func (p *pairMeter) chance() float64 { return max(0.04, 8/float64(p.count)) }

// allAgree reports that every channel is so like the reference that no delay between them could matter.
func (p *pairMeter) allAgree(reference int) bool {
	const minShared = 0.97
	for i := range p.n {
		if p.shared(i, reference, false) < minShared {
			return false
		}
	}
	return true
}

// improper reports that the channels resemble their own mirror images, as real samples do.
func (p *pairMeter) improper() bool { return p.impropriety() > p.chance() }

// impropriety returns the mean squared correlation of a channel with its own mirror image.
func (p *pairMeter) impropriety() float64 {
	sum := 0.0
	for i := range p.n {
		sum += p.shared(i, i, true)
	}
	return sum / float64(p.n)
}

// mirrored returns the channels that agree with the others only when mirrored, or nil.
// Which side is the wrong one cannot be known, so it is taken to be the smaller, or the one without the first channel.
func (p *pairMeter) mirrored(reference int) []int {
	side := p.sides(reference)
	support, doubt := 0.0, 0.0
	var sides [3][]int
	for i := range p.n {
		sides[side[i]+1] = append(sides[side[i]+1], i)
		for j := range i + 1 {
			switch side[i] * side[j] {
			case -1:
				support, doubt = max(support, p.shared(i, j, true)), max(doubt, p.shared(i, j, false))
			case 1:
				doubt = max(doubt, p.shared(i, j, true))
			}
		}
	}
	if support < 4*max(p.chance(), doubt) {
		return nil
	}
	one, other := sides[0], sides[2]
	if len(one) < len(other) || len(one) == len(other) && one[0] > other[0] {
		return one
	}
	return other
}

// sides spreads from the reference along the strongest correlations. A channel gets 1 if it is
// the same way round as the reference, −1 if it is mirrored, and 0 if it shares nothing.
func (p *pairMeter) sides(reference int) []int {
	side, link, offered := make([]int, p.n), make([]float64, p.n), make([]int, p.n)
	link[reference], offered[reference] = 1, 1
	for {
		next := slices.Index(link, slices.Max(link))
		if next < 0 || link[next] < p.chance() {
			return side
		}
		side[next], link[next] = offered[next], 0
		for i := range side {
			same, opposite := p.shared(i, next, false), p.shared(i, next, true)
			if side[i] != 0 || max(same, opposite) <= link[i] {
				continue
			}
			link[i], offered[i] = max(same, opposite), side[next]
			if opposite > same {
				offered[i] = -side[next]
			}
		}
	}
}

// slipped returns the groups of channels that agree among themselves and with no others, the largest first, or nil.
func (p *pairMeter) slipped(array radar.Array) [][]int {
	const tight = 0.6
	groups := slices.DeleteFunc(p.groups(), func(group []int) bool {
		return slices.ContainsFunc(group, func(i int) bool {
			return !slices.ContainsFunc(group, func(j int) bool { return j != i && p.shared(i, j, false) >= tight })
		})
	})
	if len(groups) < 2 || p.emittersCouldPart(array, groups) {
		return nil
	}
	slices.SortStableFunc(groups, func(a, b []int) int { return len(b) - len(a) })
	return groups
}

// groups returns the sets of channels that a chain of correlations joins.
func (p *pairMeter) groups() (groups [][]int) {
	placed := make([]bool, p.n)
	for first := range p.n {
		if placed[first] {
			continue
		}
		group := []int{first}
		placed[first] = true
		for k := 0; k < len(group); k++ {
			for i := range p.n {
				if !placed[i] && p.shared(i, group[k], false) > p.chance() {
					group, placed[i] = append(group, i), true
				}
			}
		}
		groups = append(groups, group)
	}
	return groups
}

// emittersCouldPart reports that two equally strong emitters could leave these groups uncorrelated, as two at ±30° do the odd
// and even elements of a line.
func (p *pairMeter) emittersCouldPart(array radar.Array, groups [][]int) bool {
	// Two unit vectors differ by at most 2.
	const reach, maxSteps = 2, 40
	var depth, width float64
	for _, p := range array {
		depth, width = max(depth, math.Abs(p.X-array[0].X)), max(width, math.Abs(p.Y-array[0].Y))
	}
	stepsX, stepsY := min(int(16*reach*depth), maxSteps), int(16*reach*width)
	stepsY = min(stepsY, maxSteps*maxSteps/(stepsX+1))
	for i := range stepsX + 1 {
		for j := -stepsY; j <= stepsY; j++ {
			x, y := reach*float64(i)/float64(max(stepsX, 1)), reach*float64(j)/float64(max(stepsY, 1))
			if math.Hypot(x, y) > reach {
				continue
			}
			if p.rampParts(array, groups, x, y) {
				return true
			}
		}
	}
	return false
}

// rampParts reports that two emitters whose phases part along a ramp, in cycles a wavelength,
// would leave as much correlation within the groups as there is, and little across them.
func (p *pairMeter) rampParts(array radar.Array, groups [][]int, x, y float64) bool {
	const slack = 0.1
	// More groups take more emitters, of which any two part them only a little.
	across := math.Pow(math.Cos(math.Pi/float64(len(groups))), 2) + 1.5*slack
	for g, group := range groups {
		for h, other := range groups[:g+1] {
			for _, i := range group {
				for _, j := range other {
					left := (1 + math.Cos(2*math.Pi*((array[i].X-array[j].X)*x+(array[i].Y-array[j].Y)*y))) / 2
					if g == h && left < p.shared(i, j, false)-slack || g != h && left > across {
						return false
					}
				}
			}
		}
	}
	return true
}
