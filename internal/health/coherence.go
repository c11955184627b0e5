package health

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

const (
	// maxGroup bounds how many neighbours predict a channel, which keeps the cost linear in N.
	maxGroup = 16
	// A channel is coherent from the first share, and incoherent under the second.
	coherentShare   = 0.8
	incoherentShare = 0.25
	// minCoherenceSnapshots is the snapshots needed before coherence raises a finding.
	minCoherenceSnapshots = 32
)

// coherenceMeter predicts each channel from its neighbours by least squares.
type coherenceMeter struct {
	correlation cmat.Hermitian
	cholesky    cmat.Cholesky
	eigen       cmat.Eigen
	// residual holds the weights that leave what the last group does not predict of its first channel, which is from.
	residual []complex128
	from     int
}

// measure sets the channels' Coherence from x, whose channels have no mean and
// a power of 1 or 0. It reports the channels that share nothing with a coherent group.
func (c *coherenceMeter) measure(channels []Channel, x radar.Snapshots) (strays []bool) {
	strays = make([]bool, x.N)
	size := min(x.N, maxGroup, x.Len()/4)
	for from := 0; size >= 2 && from < x.N; from += size {
		from := min(from, x.N-size)
		group := channels[from : from+size]
		c.measureGroup(group, x, from)
		if x.Len() < minCoherenceSnapshots || !slices.ContainsFunc(group, isIncoherent) {
			continue
		}
		if medianCoherence(group) >= coherentShare && c.hasSpareChannels() {
			// A share is measured to about this much, so a channel in a shallow fade would dip under the limit.
			scatter := 1 / math.Sqrt(float64(x.Len()))
			for i := range group {
				strays[from+i] = group[i].Coherence < incoherentShare-scatter
			}
		}
	}
	return strays
}

func isIncoherent(c Channel) bool { return c.Coherence < incoherentShare }

func (c *coherenceMeter) measureGroup(group []Channel, x radar.Snapshots, from int) {
	const ridge = 1e-9
	size, count := len(group), float64(x.Len())
	c.correlation.Reset(size)
	// The last snapshot is cut short when the group does not start it, so it is added apart.
	last := len(x.Data) - x.N + from
	c.correlation.AddOuter(1/count, x.Data[from:last], x.N)
	c.correlation.AddOuter(1/count, x.Data[last:last+size], size)
	if !c.cholesky.Factorize(&c.correlation, ridge) {
		return
	}
	column := make([]complex128, size)
	for i := range group {
		clear(column)
		column[i] = 1
		c.cholesky.Solve(column)
		if i == 0 {
			c.residual, c.from = append(c.residual[:0], column...), from
		}
		group[i].Coherence = 0
		if real(c.correlation.At(i, i)) > 0 {
			// The second factor takes off what the neighbours predict by chance.
			unexplained := 1 / real(column[i]) * (count - 1) / (count - float64(size))
			group[i].Coherence = max(1-unexplained, 0)
		}
	}
}

// hasSpareChannels reports that the last group has two channels more than strong
// signals. With fewer, a sound channel may be one that the others cannot predict.
func (c *coherenceMeter) hasSpareChannels() bool {
	const strong = 0.4
	return c.eigen.Factorize(&c.correlation) && c.eigen.Values[c.correlation.N-2] < strong
}

func medianCoherence(channels []Channel) float64 {
	values := make([]float64, len(channels))
	for i, c := range channels {
		values[i] = c.Coherence
	}
	return median(values)
}

// median returns the upper middle value.
func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(values))[len(values)/2]
}
