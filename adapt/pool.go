package adapt

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"beamtop/internal/cmat"
)

// pool averages the covariances of recent dwells for as long as chance explains their differences.
type pool struct {
	covariance cmat.Hermitian
	// snapshots counts the independent ones behind it, and is 0 if it is empty.
	snapshots float64

	merged   cmat.Hermitian
	cholesky cmat.Cholesky
}

// pooledDwells is the time constant with which old dwells fade.
const pooledDwells = 8

// mismatchSigmas times N is about four standard deviations of the mismatch by chance.
const mismatchSigmas = 3

// add takes in a dwell's covariance. It reports false if the scene has changed, or may have, and the pool then holds that dwell alone.
func (p *pool) add(sample *cmat.Hermitian, snapshots, noise float64) bool {
	p.snapshots = min(p.snapshots, (pooledDwells-1)*snapshots)
	mismatch, n := math.NaN(), float64(sample.N)
	if p.covariance.N == sample.N && min(p.snapshots, snapshots) >= n {
		mismatch = p.merge(sample, snapshots, noise)
	}
	same := mismatch < mismatchSigmas*n
	// Chance gives a mismatch of N²/2 before its bias is taken off. Far less is the same samples again, which teach nothing.
	if same && mismatch > -0.499*n*n {
		sample, snapshots = &p.merged, snapshots+p.snapshots
	}
	p.covariance.N, p.covariance.Data, p.snapshots = sample.N, append(p.covariance.Data[:0], sample.Data...), snapshots
	return same
}

// merge sets p.merged, and returns the logarithm of how much likelier two covariances make the data than one does (Box, 1949), less its mean by chance.
func (p *pool) merge(sample *cmat.Hermitian, snapshots, noise float64) float64 {
	const definite = 0.01
	n, total := sample.N, p.snapshots+snapshots
	p.merged.Reset(n)
	cmat.Axpy(p.merged.Data, cmat.Real(p.snapshots/total), p.covariance.Data)
	cmat.Axpy(p.merged.Data, cmat.Real(snapshots/total), sample.Data)
	// spread is the count times the log-determinant, less its bias.
	spread := func(h *cmat.Hermitian, count float64) float64 {
		if !p.cholesky.Factorize(h, definite*noise) {
			return math.NaN()
		}
		sum := p.cholesky.LogDet()
		for i := range n {
			sum -= mathext.Digamma(count-float64(i)) - math.Log(count)
		}
		return count * sum
	}
	return spread(&p.merged, total) - spread(&p.covariance, p.snapshots) - spread(sample, snapshots)
}
