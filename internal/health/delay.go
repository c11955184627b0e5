package health

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"

	"beamtop/internal/dsp"
	"beamtop/radar"
)

// isDelayed reports that some channel is late, and that none is distorted, as an echo leaves most of them.
func isDelayed(lags []dsp.Lag) bool {
	allowed := 0.0
	for _, lag := range lags {
		if lag.IsDelay() {
			allowed = max(allowed, lag.MaxMisfit())
		}
	}
	return allowed > 0 && !slices.ContainsFunc(lags, func(l dsp.Lag) bool { return l.Misfit > 2*allowed && !l.Shifted })
}

// isTravelTime reports that the lags may be those of a wave crossing the array.
// improper means that the samples may be real ones, as of sound, whose carrier says nothing of their bandwidth.
func isTravelTime(e *Evidence, lags []dsp.Lag, reference int, improper bool) bool {
	const slack = 0.1 // samples
	array := e.Manifold.Array()
	if e.SampleRate > 0 && e.Carrier > 0 && !improper {
		for i, lag := range lags {
			if lag.IsDelay() && math.Abs(lag.Samples) > distance(array[i], array[reference])*e.SampleRate/e.Carrier+slack {
				return false
			}
		}
		return true
	}
	// The samples that a wavelength takes are unknown, so every direction is tried with the number that fits it best.
	const maxPerWavelength, steps = 2, 360
	paths := make([]float64, len(lags))
	for step := range steps {
		sin, cos := math.Sincos(2 * math.Pi * float64(step) / steps)
		for i, p := range array {
			paths[i] = (p.X-array[reference].X)*cos + (p.Y-array[reference].Y)*sin
		}
		perWavelength, fits := fitPaths(lags, paths)
		if fits && (improper || perWavelength <= maxPerWavelength && phasesFit(lags, paths)) {
			return true
		}
	}
	return false
}

func distance(p, q radar.Point) float64 { return math.Hypot(math.Hypot(p.X-q.X, p.Y-q.Y), p.Z-q.Z) }

// fitPaths fits the lags to the wavelengths by which each element is nearer the emitter than the reference is.
func fitPaths(lags []dsp.Lag, paths []float64) (perWavelength float64, fits bool) {
	const maxUnexplained = 0.03
	var cross, path, lag float64
	for i, l := range lags {
		if l.Measured() {
			cross, path, lag = cross-l.Samples*paths[i], path+paths[i]*paths[i], lag+l.Samples*l.Samples
		}
	}
	return cross / path, cross > 0 && cross*cross >= (1-maxUnexplained)*path*lag
}

// phasesFit reports that the channels' phases are roughly those of the paths.
func phasesFit(lags []dsp.Lag, paths []float64) bool {
	const minFit = 0.85
	sum, count := complex128(0), 0.0
	for i, l := range lags {
		if l.Measured() {
			sum += cmplx.Rect(1, l.Phase-2*math.Pi*paths[i])
			count++
		}
	}
	return cmplx.Abs(sum) >= minFit*count
}

// roundLags gives channels that are about equally late one figure, in twentieths of a sample or whole if it nearly is.
func roundLags(lags []dsp.Lag) []float64 {
	const alike, nearlyWhole, steps = 0.1, 0.08, 20
	measured, rounded := make([]float64, len(lags)), make([]float64, len(lags))
	for i, lag := range lags {
		if lag.IsDelay() || lag.Shifted && lag.Measured() {
			measured[i] = lag.Samples
		}
	}
	for rest := slices.Sorted(slices.Values(measured)); len(rest) > 0; {
		size, sum := 0, 0.0
		for ; size < len(rest) && rest[size] <= rest[0]+alike; size++ {
			sum += rest[size]
		}
		value := sum / float64(size)
		if math.Abs(value-math.Round(value)) <= nearlyWhole {
			value = math.Round(value)
		}
		for i, lag := range measured {
			if lag >= rest[0] && lag <= rest[size-1] {
				rounded[i] = math.Round(value*steps) / steps
			}
		}
		rest = rest[size:]
	}
	return rounded
}

// commonest returns the value that most channels have, or the lowest of several such.
func commonest(values []float64) float64 {
	counts := map[float64]int{}
	for _, v := range values {
		counts[v]++
	}
	return slices.MinFunc(values, func(a, b float64) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
}

// checkAlignment reports what the last search found.
func (m *Monitor) checkAlignment(e *Evidence) {
	found := &m.aligner.misalignment
	if found.mirrored != nil {
		m.reportMirrored(e, found.mirrored)
	}
	// When most channels have lost each other, their lags will not hold still.
	if m.has(Unsynced) && len(e.Channels) > 2 {
		return
	}
	if found.lags != nil {
		m.reportLags(e, found.lags)
	}
	for _, group := range found.slipped {
		for _, i := range group {
			m.add(ChannelDelay, e.Channels[i], "channels %s agree only with each other, as if they had slipped by an unknown lag; restart the receiver",
				joinChannels(sourceChannels(e, group)))
		}
	}
}

// reportLags gives the whole value of input.delays, of which the lags are what is still missing.
func (m *Monitor) reportLags(e *Evidence, lags []float64) {
	usual, total := commonest(lags), make([]float64, e.Raw.N)
	copy(total, e.Input.Delays)
	for i, lag := range lags {
		total[e.Channels[i]] += lag - usual
	}
	earliest, words := slices.Min(total), make([]string, len(total))
	for i, delay := range total {
		words[i] = formatSamples(delay - earliest)
	}
	setting := strings.Join(words, ",")
	for i, lag := range lags {
		if lag == usual {
			continue
		}
		amount, unit, way := formatSamples(math.Abs(lag-usual)), "samples", "late"
		if amount == "1" {
			unit = "sample"
		}
		if lag < usual {
			way = "early"
		}
		m.add(ChannelDelay, e.Channels[i], "channel %d is %s %s %s; set input.delays=%s", e.Channels[i], amount, unit, way, setting)
	}
}

func formatSamples(v float64) string { return strconv.FormatFloat(math.Round(100*v)/100, 'f', -1, 64) }

// reportMirrored gives the whole value of input.conjugate_channels.
func (m *Monitor) reportMirrored(e *Evidence, mirrored []int) {
	swapped := sourceChannels(e, mirrored)
	var total []int
	for channel := range e.Raw.N {
		if slices.Contains(swapped, channel) != slices.Contains(e.Input.ConjugateChannels, channel) {
			total = append(total, channel)
		}
	}
	who := "channels " + joinChannels(swapped) + " have"
	if len(swapped) == 1 {
		who = "channel " + joinChannels(swapped) + " has"
	}
	m.add(NoPlaneWave, NoChannel, "%s I and Q swapped against the others; set input.conjugate_channels=%s", who, cmp.Or(joinChannels(total), "none"))
}

func sourceChannels(e *Evidence, indices []int) []int {
	channels := make([]int, len(indices))
	for k, i := range indices {
		channels[k] = e.Channels[i]
	}
	slices.Sort(channels)
	return channels
}

func joinChannels(channels []int) string {
	words := make([]string, len(channels))
	for i, channel := range channels {
		words[i] = strconv.Itoa(channel)
	}
	return strings.Join(words, ",")
}
