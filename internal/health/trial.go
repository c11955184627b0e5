package health

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/radar"
)

// minGainDB is the least that a delay must gain to count.
const minGainDB = 1

// lagTrial tries a remedy before it is offered. A late channel adds a signal to the covariance, which the right
// delays take away. Delaying a channel that only heard an echo, or another emitter, adds one.
type lagTrial struct {
	covariance cmat.Hermitian
	eigen      cmat.Eigen
	samples    []complex128
}

// choose returns the lags that help, or the nearest whole ones if those do as well, or else nil.
func (t *lagTrial) choose(x radar.Snapshots, lags []float64) []float64 {
	// The filter that delays by a fraction also takes off a little noise, which overstates its gain.
	const filterBiasDB = 0.4 // for each channel
	gain, whole := t.prune(x, lags), make([]float64, len(lags))
	for i, lag := range lags {
		whole[i] = math.Round(lag)
	}
	if wholeGain := t.gainDB(x, whole); wholeGain > max(gain-filterBiasDB*float64(x.N-1), 0.8*gain, minGainDB) {
		t.regroup(x, whole, wholeGain)
		return whole
	}
	if gain > minGainDB {
		return lags
	}
	return nil
}

// prune takes back each lag that does no good, and returns the gain of the rest.
func (t *lagTrial) prune(x radar.Snapshots, lags []float64) float64 {
	gain, usual, tried := t.gainDB(x, lags), commonest(lags), make([]float64, x.N)
	for _, value := range distinct(lags) {
		if value == usual {
			continue
		}
		for i, lag := range lags {
			tried[i] = lag
			if lag == value {
				tried[i] = usual
			}
		}
		if next := t.gainDB(x, tried); next >= gain {
			copy(lags, tried)
			gain = next
		}
	}
	return gain
}

// keepHelpful returns those of some doubtful whole lags that help, and their gain. Channels with one lag are tried together.
func (t *lagTrial) keepHelpful(x radar.Snapshots, doubtful []float64) (lags []float64, gain float64) {
	lags, tried := make([]float64, x.N), make([]float64, x.N)
	for _, value := range distinct(doubtful) {
		if value == 0 {
			continue
		}
		for i, lag := range doubtful {
			tried[i] = lags[i]
			if lag == value {
				tried[i] = value
			}
		}
		if next := t.gainDB(x, tried); next > gain+minGainDB {
			lags, tried, gain = tried, lags, next
		}
	}
	if gain == 0 {
		return lags, 0
	}
	return lags, t.regroup(x, lags, gain)
}

// regroup gives each channel whichever of the whole lags suits it best, since two emitters can cancel in its
// correlation with the reference. It takes the lags' gain, and returns the new one.
func (t *lagTrial) regroup(x radar.Snapshots, lags []float64, gain float64) float64 {
	const maxChannels, maxValues = 16, 4
	values := distinct(lags)
	if x.N > maxChannels || len(values) > maxValues {
		return gain
	}
	for i := range lags {
		for _, value := range values {
			was := lags[i]
			if value == was {
				continue
			}
			lags[i] = value
			if next := t.gainDB(x, lags); next > gain+minGainDB {
				gain = next
			} else {
				lags[i] = was
			}
		}
	}
	return gain
}

func distinct(values []float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(values)))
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

// areUnrelated reports that no mixture of one group's channels predicts another's. Several emitters can leave
// each pair of channels uncorrelated and still be heard by all.
func (t *lagTrial) areUnrelated(x radar.Snapshots, groups [][]int) bool {
	const minSharedDB = 3
	sharedDB, channels, pairs := 0.0, []int(nil), 0
	for _, group := range groups {
		t.samples = sample(t.samples[:0], x, group)
		sharedDB += t.determinantDB(t.samples, len(group))
		pairs += len(group) * len(channels)
		channels = append(channels, group...)
	}
	t.samples = sample(t.samples[:0], x, channels)
	return sharedDB-t.determinantDB(t.samples, len(channels)) < minSharedDB+chanceDB(x, pairs)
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
