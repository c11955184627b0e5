package dsp

import "beamtop/internal/cmat"

// Crowding finds out whether a stream holds as many signals as channels. Its covariance cannot show that, because the
// weakest signals then pass for noise. Stations seldom share a frequency, so the covariances of parts of the spectrum can.
// The zero value is ready to use.
type Crowding struct {
	welch       Welch
	whole, part cmat.Hermitian
	eigen       cmat.Eigen
}

const (
	// Each part has partSnapshots for each channel, which keeps its smallest eigenvalue within 3 dB of the noise.
	partSnapshots = 32
	// The rest bound the cost.
	minParts, maxParts             = 4, 16
	crowdingBins, crowdingChannels = 64, 16
)

// Excess returns the smallest eigenvalue of the covariance of snapshots of n values, over the sum of those of the parts.
// While only noise fills two dimensions it is about 2, or up to 5 if the channels' noise differs by 10 dB. It is 1 if it cannot be measured.
func (c *Crowding) Excess(x []complex128, n int) float64 {
	parts := min(len(x)/n/(partSnapshots*n), maxParts)
	if parts < minParts || n > crowdingChannels || len(x)/n < MinWelchSnapshots {
		return 1
	}
	w := &c.welch
	w.Transform(x, n, n, crowdingBins, parts*partSnapshots*n*n)
	c.whole.Reset(n)
	sum := 0.0
	for k := range parts {
		snapshots := w.Snapshots(w.Bins*k/parts, w.Bins*(k+1)/parts)
		c.part.Reset(n)
		c.part.AddOuter(1, snapshots, n)
		c.whole.AddOuter(1, snapshots, n)
		sum += c.smallest(&c.part)
	}
	// Under this share of the power, an eigenvalue is rounding error.
	const rounding = 1e-12
	floor := rounding * c.whole.Trace()
	if whole := c.smallest(&c.whole); whole > floor {
		return whole / max(sum, floor)
	}
	return 1
}

func (c *Crowding) smallest(covariance *cmat.Hermitian) float64 {
	if !c.eigen.Factorize(covariance) {
		return 0
	}
	return max(c.eigen.Values[covariance.N-1], 0)
}
