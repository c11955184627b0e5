package health

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/radar"
)

// lagTrial tries a remedy before it is offered. A late channel adds a signal to the covariance, which the right
// delays take away. Delaying a channel that only heard an echo, or another emitter, adds one.
type lagTrial struct {
	covariance cmat.Hermitian
	eigen      cmat.Eigen
	samples    []complex128
}

// choose returns the lags, or the nearest whole ones if those do as well, or nil if neither helps.
func (t *lagTrial) choose(x radar.Snapshots, lags []float64) []float64 {
	const minGainDB = 1
	// The filter that delays by a fraction also takes off a little noise, which flatters it.
	const flatteryDB = 0.4 // for each channel
	gain, whole := t.gainDB(x, lags), make([]float64, len(lags))
	for i, lag := range lags {
		whole[i] = math.Round(lag)
	}
	if !slices.Equal(whole, lags) {
		if wholeGain := t.gainDB(x, whole); wholeGain > max(gain-flatteryDB*float64(x.N-1), 0.8*gain, minGainDB) {
			return whole
		}
	}
	if gain > minGainDB {
		return lags
	}
	return nil
}

// gainDB returns how far the determinant of the channels' correlation falls once the lags are taken out,
// or NaN if too few snapshots are left to tell.
func (t *lagTrial) gainDB(x radar.Snapshots, lags []float64) float64 {
	const minSnapshots, maxSnapshots = 24, 2048
	delays, earliest := make([]float64, len(lags)), slices.Min(lags)
	for i, lag := range lags {
		delays[i] = lag - earliest
	}
	aligner := dsp.NewAligner(delays)
	if x.Len()-aligner.Span() < max(minSnapshots, 2*x.N) {
		return math.NaN()
	}
	x = x.Slice(max(x.Len()-aligner.Span()-maxSnapshots, 0), x.Len())
	t.samples = append(t.samples[:0], x.Data...)
	return t.determinantDB(x.Data, x.N) - t.determinantDB(aligner.Apply(t.samples), x.N)
}

func (t *lagTrial) determinantDB(samples []complex128, n int) float64 {
	const floor = 1e-9 // of the largest eigenvalue
	t.covariance.Reset(n)
	t.covariance.AddOuter(float64(n)/float64(len(samples)), samples, n)
	if !t.eigen.Factorize(&t.covariance) {
		return math.NaN()
	}
	sum, ridge := 0.0, floor*slices.Max(t.eigen.Values)
	for i, value := range t.eigen.Values {
		sum += radar.DB((max(value, 0) + ridge) / (real(t.covariance.At(i, i)) + ridge))
	}
	return sum
}
