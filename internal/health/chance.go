package health

import (
	"math"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// independentSamples returns about how many independent samples a waveform is worth, by Bartlett's formula.
// Filtered noise is worth far fewer than it has, and such channels resemble each other by chance.
func independentSamples(z []complex128) float64 {
	const maxLag, maxSamples = 8, 1024
	part, span := z[:min(len(z), maxSamples)], 1.0
	energy := cmat.Energy(part)
	for lag := 1; lag <= maxLag && lag < len(part) && energy > 0; lag++ {
		span += 2 * cmat.Abs2(cmat.Dot(part[lag:], part[:len(part)-lag])) / (energy * energy)
	}
	return float64(len(z)) / span
}

// repeatsAfter reports that a waveform is much the same after a long lag, as a sweep is after its period.
// Such a lag only turns each emitter's phase.
func repeatsAfter(z []complex128, lag int) bool {
	const minLag, minLikeness = 48, 0.3
	if lag < minLag || lag >= len(z) {
		return false
	}
	early, late := z[:len(z)-lag], z[lag:]
	return cmat.Abs2(cmat.Dot(early, late)) > minLikeness*cmat.Energy(early)*cmat.Energy(late)
}

// waveform returns wᴴx over the channels from the given one on.
func waveform(x radar.Snapshots, from int, w []complex128) []complex128 {
	z := make([]complex128, x.Len())
	for k := range z {
		z[k] = cmat.Dot(w, x.At(k)[from:][:len(w)])
	}
	return z
}

func channelOf(x radar.Snapshots, i int) []complex128 { return waveform(x, i, []complex128{1}) }

// chanceDB returns how far so many pairs of unrelated channels like those of x lower the determinant of their correlation.
func chanceDB(x radar.Snapshots, pairs int) float64 {
	return radar.DB(math.E) * float64(pairs) / independentSamples(channelOf(x, 0))
}
