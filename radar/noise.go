package radar

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
)

// Noise is an estimate of the noise power per sample.
type Noise struct {
	// Power is NaN until there has been a sample other than zero.
	Power float64
	// Rough reports that too few snapshots have been seen to trust Power within a few dB.
	Rough bool
	// Noiseless reports that no noise was found, so Power is a floor 120 dB under the strongest signal.
	Noiseless bool
}

// NoiseEstimator takes the noise power from the small eigenvalues of recent
// dwells. Short dwells are pooled, because their smallest eigenvalues read far
// too low. The zero value is ready to use.
type NoiseEstimator struct {
	// Unevenness is as in Decomposer.
	Unevenness float64

	// Two pools take turns, so that every snapshot is forgotten in a bounded time.
	pools  [2]cmat.Hermitian
	counts [2]int
	live   cmat.Hermitian
	eigen  cmat.Eigen
}

const (
	// noiseValues and noiseSnapshots bound the cost: the noise is the same in every part of a dwell.
	noiseValues    = 128
	noiseSnapshots = 8192
	// A pool is full at poolFactor snapshots per value, and trusted from trustFactor.
	poolFactor  = 16
	trustFactor = 8
	// A channel this far under the median is dead, and must not pass for the noise floor.
	deadChannelRatio = 0.1
	noiselessFloor   = 1e-12
)

// Reset forgets all dwells.
func (e *NoiseEstimator) Reset() { e.pools[0].N = 0 }

// Update adds a dwell's snapshots, which must be finite, and returns the estimate.
func (e *NoiseEstimator) Update(x Snapshots) Noise {
	e.pool(x.Slice(0, min(x.Len(), noiseSnapshots)))
	count := e.counts[0] + e.counts[1]
	e.gatherLiveChannels(count)
	n := e.live.N
	if n == 0 || !e.eigen.Factorize(&e.live) {
		return Noise{Power: math.NaN()}
	}
	split := splitSpectrum(e.eigen.Values[:min(n, count)], n, count)
	if split.noise == 0 {
		return Noise{Power: e.eigen.Values[0] * noiselessFloor, Noiseless: true}
	}
	// Uneven noise passes for weak signals, and would leave only the quietest channels to be averaged.
	if e.Unevenness > 1 {
		rank, edge := split.rank, split.noise*e.Unevenness*noiseSpread(n, count)
		for rank > 0 && e.eigen.Values[rank-1] <= edge {
			rank--
		}
		if rank < split.rank {
			split = splitAt(e.eigen.Values[:min(n, count)], rank, n, count)
		}
	}
	return Noise{Power: split.noise, Rough: count < trustFactor*n}
}

func (e *NoiseEstimator) pool(x Snapshots) {
	n := min(x.N, noiseValues)
	if n != e.pools[0].N || x.Len() >= 2*poolFactor*n {
		e.pools[0].Reset(n)
		e.pools[1].Reset(n)
		e.counts = [2]int{}
	}
	if e.counts[0] >= poolFactor*n {
		e.pools[0], e.pools[1] = e.pools[1], e.pools[0]
		e.pools[0].Reset(n)
		e.counts = [2]int{0, e.counts[0]}
	}
	e.pools[0].AddOuter(1, x.Data, x.N)
	e.counts[0] += x.Len()
}

// gatherLiveChannels sets e.live to the pooled covariance of the channels that are not dead.
func (e *NoiseEstimator) gatherLiveChannels(count int) {
	pooled := func(i, j int) complex128 { return e.pools[0].At(i, j) + e.pools[1].At(i, j) }
	levels := make([]float64, e.pools[0].N)
	for i := range levels {
		levels[i] = real(pooled(i, i))
	}
	median := slices.Sorted(slices.Values(levels))[len(levels)/2]
	var live []int
	for i, level := range levels {
		if level > median*deadChannelRatio {
			live = append(live, i)
		}
	}
	e.live.Reset(len(live))
	for i, row := range live {
		for j, column := range live[:i+1] {
			e.live.Data[i*len(live)+j] = pooled(row, column) * cmat.Real(1/float64(count))
		}
	}
}
