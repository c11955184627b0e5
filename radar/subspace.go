package radar

import (
	"math"

	"beamtop/internal/cmat"
)

// Subspace is the part of a set of snapshots that stands above the noise.
type Subspace struct {
	// Values holds the eigenvalues of the sample covariance, largest first.
	Values []float64
	// Vectors holds the unit eigenvectors of the leading Values, those above the noise.
	Vectors Snapshots
	// Noise is the noise power that was given.
	Noise float64
	// Count is the number of snapshots.
	Count int
}

// Decomposer finds subspaces, reusing its workspace.
type Decomposer struct {
	// Unevenness is the most by which one channel's noise power may exceed another's, as a ratio; 0 means none.
	Unevenness float64

	covariance cmat.Covariance
	principal  cmat.Principal
}

// Decompose returns the subspace of x, whose noise power is given. The rank is
// chosen by minimum description length.
func (d *Decomposer) Decompose(x Snapshots, noise float64) Subspace {
	s := Subspace{Vectors: Snapshots{N: x.N}, Noise: noise, Count: x.Len()}
	if s.Count == 0 {
		return s
	}
	d.covariance.Set(1/float64(s.Count), x.Data, x.N)
	values, ok := d.principal.Factorize(&d.covariance)
	if !ok {
		return s
	}
	s.Values = append(s.Values, values...)
	rank := splitSpectrum(values, x.N, s.Count).rank
	noiseEdge := noise * max(d.Unevenness, 1) * noiseSpread(x.N, s.Count)
	// With few snapshots every eigenvalue may be signal, which only the known noise can reveal.
	for s.Count < x.N && rank < len(values) && values[rank] > max(4*noiseEdge, values[0]*roundingLevel) {
		rank++
	}
	for rank > 0 && values[rank-1] <= noiseEdge {
		rank--
	}
	s.Vectors.Resize(x.N, rank)
	for i := range rank {
		d.principal.Vector(s.Vectors.At(i), i)
	}
	return s
}

// noiseSpread is the Marchenko–Pastur edge, widened for small sizes: white noise of power 1 keeps its eigenvalues under it.
func noiseSpread(n, count int) float64 {
	return math.Pow(1+(math.Sqrt(float64(n))+1)/math.Sqrt(float64(count)), 2)
}

// roundingLevel is the share of the largest eigenvalue under which an eigenvalue is only rounding error.
const roundingLevel = 1e-13

// spectrumSplit divides the eigenvalues of a sample covariance into signal and noise.
type spectrumSplit struct {
	rank int
	// noise is 0 if the snapshots are noiseless.
	noise float64
}

// splitSpectrum takes the min(n, count) eigenvalues of count snapshots of n values.
func splitSpectrum(values []float64, n, count int) spectrumSplit {
	kept := len(values)
	for kept > 0 && values[kept-1] <= values[0]*roundingLevel {
		kept--
	}
	zeros := len(values) - kept
	if kept == 0 {
		return spectrumSplit{}
	}
	if count >= n {
		n = kept // dead or repeated channels take their dimensions with them
	}
	rank := descriptionLengthRank(values[:kept], max(n, count))
	// Beside zeros, the rest is noise only if a good part of it is level.
	if zeros > 0 && (zeros >= kept || kept-rank < 2) {
		return spectrumSplit{rank: kept}
	}
	return splitAt(values[:kept], rank, n, count)
}

func splitAt(values []float64, rank, n, count int) spectrumSplit {
	sum := 0.0
	for _, v := range values[rank:] {
		sum += v
	}
	// The signal eigenvectors absorb rank degrees of freedom in each direction.
	return spectrumSplit{rank, sum * float64(count) / (float64(n-rank) * float64(count-rank))}
}

// descriptionLengthRank is the MDL rule of Wax and Kailath (1985) for positive
// eigenvalues. samples is the longer side of the data matrix; taking the rank
// off it keeps the rule sound when the matrix is nearly square.
func descriptionLengthRank(values []float64, samples int) int {
	p := len(values)
	best, bestLength := 0, math.Inf(1)
	sum, logSum := 0.0, 0.0
	for rank := p - 1; rank >= 0; rank-- {
		sum += values[rank]
		logSum += math.Log(values[rank])
		rest := float64(p - rank)
		misfit := float64(samples-rank) * (rest*math.Log(sum/rest) - logSum)
		length := misfit + 0.5*float64(rank*(2*p-rank))*math.Log(float64(samples))
		if length <= bestLength {
			best, bestLength = rank, length
		}
	}
	return best
}
