package radar

import "math"

const (
	// roundingLevel is the share of the largest eigenvalue under which an eigenvalue is only rounding error.
	roundingLevel = 1e-13
	// rankMargin is how far over the noise a signal's eigenvalue stands however long the
	// dwell is, since no model of a receiver's noise is exact.
	rankMargin = 1.05
)

// noiseSpread is the Marchenko–Pastur edge, widened for small sizes: white noise
// of power 1 keeps its eigenvalues under it. count is of independent snapshots.
func noiseSpread(n int, count float64) float64 {
	edge := 1 + (math.Sqrt(float64(n))+1)/math.Sqrt(count)
	return edge * edge
}

// NoiseEdge returns the eigenvalue that a sample covariance of n values of white noise, of power 1, stays under.
func NoiseEdge(n int, snapshots float64) float64 { return noiseSpread(n, snapshots) }

// NoiseFloor returns the noise power behind the eigenvalues, largest first, of a covariance of more snapshots than values. It is 0 if there is none.
func NoiseFloor(values []float64, snapshots float64) float64 {
	return eigenspectrum{values, len(values), int(snapshots), snapshots}.split(rankMargin).noise
}

// spectrumSplit divides the eigenvalues of a sample covariance into signal and noise.
type spectrumSplit struct {
	rank int
	// noise is 0 if the snapshots are noiseless.
	noise float64
}

// eigenspectrum is the eigenvalues of a sample covariance of order n, largest first.
type eigenspectrum struct {
	values []float64
	n      int
	// count is the number of snapshots, and independent what they are worth.
	count       int
	independent float64
}

// split finds the last eigenvalue that stands margin times higher than noise like those after it could
// (Kritchman and Nadler, 2009). It goes by their sum, which correlated snapshots leave unbiased.
func (e eigenspectrum) split(margin float64) spectrumSplit {
	values := e.values[:min(e.n, e.count)]
	kept := len(values)
	for kept > 0 && values[kept-1] <= values[0]*roundingLevel {
		kept--
	}
	if kept == 0 {
		return spectrumSplit{}
	}
	n, zeros := e.n, len(values)-kept
	if e.count >= n {
		n = kept // dead or repeated channels take their dimensions with them
	}
	split, tail := spectrumSplit{}, 0.0
	for rank := kept - 1; rank >= 0; rank-- {
		tail += values[rank]
		// The signal eigenvectors absorb rank degrees of freedom in each direction.
		left := e.independent - float64(rank)
		if rank > 0 && left < 1 {
			continue
		}
		freedom := float64(n-rank) * left
		split = spectrumSplit{rank, tail * e.independent / freedom}
		// The last factor allows for the error of a noise power taken from so few values.
		edge := noiseSpread(n-rank+1, left+1) * (left + 1) / e.independent * math.Exp(2.5/math.Sqrt(freedom)+6/freedom)
		if rank > 0 && values[rank-1] > margin*edge*split.noise {
			break
		}
	}
	// Beside zeros, the rest is noise only if a good part of it is level.
	if zeros > 0 && (zeros >= kept && e.independent > float64(kept) || kept-split.rank < 2) {
		return spectrumSplit{rank: kept}
	}
	return split
}
