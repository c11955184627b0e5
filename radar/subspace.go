package radar

import (
	"cmp"
	"math"
	"slices"

	"beamtop/internal/cmat"
)

// Subspace is the part of a set of snapshots that stands above the noise.
type Subspace struct {
	// Values holds the eigenvalues of the sample covariance, largest first. Where
	// the noise is known to be uneven, they are those that even noise would give.
	Values []float64
	// Vectors holds the unit eigenvectors of the leading Values, those above the noise.
	Vectors Snapshots
	// Noise is the noise power that was given.
	Noise float64
	// Count is the number of snapshots.
	Count int
	// Crowded may be set by a caller who knows that some signals have passed for noise. A survey then trusts nothing that it finds.
	Crowded bool

	// independence is as in NoiseShape.
	independence float64
}

// independent returns how many independent snapshots the subspace is worth.
func (s Subspace) independent() float64 { return max(float64(s.Count)*cmp.Or(s.independence, 1), 1) }

// factors returns B = U(Λ − σ²)^½, for which BBᴴ is the covariance of the signals.
func (s Subspace) factors() Snapshots {
	b := Snapshots{s.Vectors.N, slices.Clone(s.Vectors.Data)}
	for i := range b.Len() {
		cmat.Scale(b.At(i), cmat.Real(math.Sqrt(s.Values[i]-s.Noise)))
	}
	return b
}

// Decomposer finds subspaces, reusing its workspace.
type Decomposer struct {
	// Unevenness is the most by which one channel's noise power may exceed another's
	// beyond what Shape says, as a ratio; 0 means none.
	Unevenness float64
	// Shape describes the noise. Its zero value is equal, independent noise.
	Shape NoiseShape

	covariance      cmat.Covariance
	principal       cmat.Principal
	spare, whitened cmat.Hermitian
	eigen           cmat.Eigen
}

// Decompose returns the subspace of x, whose mean noise power is given.
func (d *Decomposer) Decompose(x Snapshots, noise float64) Subspace {
	s := Subspace{Vectors: Snapshots{N: x.N}, Noise: noise, Count: x.Len(), independence: d.Shape.independence}
	if s.Count == 0 {
		return s
	}
	d.covariance.Set(1/float64(s.Count), x.Data, x.N)
	if len(d.Shape.levels) == x.N {
		d.decomposeUneven(&s)
		return s
	}
	values, ok := d.principal.Factorize(&d.covariance)
	if !ok {
		return s
	}
	s.Values = slices.Clone(values)
	// Levels that cover only the first values of a long snapshot can still bound the rest.
	s.Vectors.Resize(x.N, d.rank(s, d.Shape.highestLevel()))
	for i := range s.Vectors.Len() {
		d.principal.Vector(s.Vectors.At(i), i)
	}
	return s
}

// decomposeUneven finds the signals with the noise whitened, and then undoes the whitening on them.
func (d *Decomposer) decomposeUneven(s *Subspace) {
	n, levels := s.Vectors.N, d.Shape.levels
	d.whitened.SetScaled(d.covariance.Matrix(&d.spare), whitening(levels))
	if !d.eigen.Factorize(&d.whitened) {
		return
	}
	s.Values = slices.Clone(d.eigen.Values[:min(n, s.Count)])
	s.Vectors.Resize(n, d.rank(*s, 1))
	if s.Vectors.Len() == 0 {
		return
	}
	for i := range s.Vectors.Len() {
		d.eigen.Vector(s.Vectors.At(i), i)
	}
	signals := s.factors()
	for i := range signals.Data {
		signals.Data[i] *= cmat.Real(math.Sqrt(levels[i%n]))
	}
	d.covariance.Set(1, signals.Data, n)
	powers, ok := d.principal.Factorize(&d.covariance)
	if !ok {
		s.Vectors.Data = nil
		return
	}
	for i := range s.Vectors.Len() {
		s.Values[i] = s.Noise + max(powers[i], roundingLevel*powers[0])
		d.principal.Vector(s.Vectors.At(i), i)
	}
	slices.SortFunc(s.Values, func(a, b float64) int { return cmp.Compare(b, a) })
}

// rank counts the eigenvalues that stand above both the given noise and the rest of their own kind.
func (d *Decomposer) rank(s Subspace, unevenness float64) int {
	const clearly = 4
	n, values, margin := s.Vectors.N, s.Values, rankMargin*unevenness*max(d.Unevenness, 1)
	// The shape is only as sure as the snapshots behind it.
	independent := min(s.independent(), cmp.Or(d.Shape.independent, math.Inf(1)))
	rank := eigenspectrum{values, n, s.Count, independent}.split(rankMargin).rank
	edge := s.Noise * margin * noiseSpread(n, independent)
	// With few snapshots every eigenvalue may be signal, which only the known noise can reveal.
	for independent < float64(2*n) && rank < min(len(values), n-1) && values[rank] > max(clearly*edge, values[0]*roundingLevel) {
		rank++
	}
	for rank > 0 && values[rank-1] <= edge {
		rank--
	}
	return rank
}
