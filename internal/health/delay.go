package health

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"beamtop/internal/dsp"
	"beamtop/radar"
)

// isDelayed reports that some channel is late, and that the rest are not distorted, as an echo leaves most of them.
func isDelayed(lags []dsp.Lag) bool {
	allowed, unmeasured := 0.0, 0
	for _, lag := range lags {
		if lag.IsDelay() {
			allowed = max(allowed, lag.MaxMisfit())
		} else if !lag.Measured() {
			unmeasured++
		}
	}
	return allowed > 0 && unmeasured <= (len(lags)+1)/4 &&
		!slices.ContainsFunc(lags, func(l dsp.Lag) bool { return l.Misfit > max(allowed, 2*l.Scatter) })
}

// wholeLags returns the whole lag that each channel seems to have.
func wholeLags(lags []dsp.Lag) []float64 {
	whole := make([]float64, len(lags))
	for i, lag := range lags {
		whole[i] = float64(lag.Peak)
		if lag.IsDelay() {
			whole[i] = math.Round(lag.Samples)
		}
	}
	return whole
}

// isTravelTime reports that the lags may be those of a wave crossing the array.
// improper means that the samples may be real ones, as of sound, whose carrier says nothing of their bandwidth.
func isTravelTime(e *Evidence, lags []dsp.Lag, reference int, improper bool) bool {
	array := e.Manifold.Array()
	if e.SampleRate > 0 && e.Carrier > 0 {
		const slack = 0.1 // samples
		within := true
		for i, lag := range lags {
			reach := distance(array[i], array[reference]) * e.SampleRate / e.Carrier
			within = within && !(lag.IsDelay() && math.Abs(lag.Samples) > reach+slack)
		}
		if within || !improper {
			return within
		}
	}
	// Many different lags may be a plane wave's through noise and echoes. Two are more likely a step.
	minFit := 0.97
	if len(distinct(roundLags(lags, dsp.Lag.Measured))) > 2 {
		minFit = 0.8
	}
	// The samples that a wavelength takes are unknown, so every direction is tried with the number that fits it best.
	const maxPerWavelength, steps = 1.8, 360
	paths := make([]float64, len(lags))
	for step := range steps {
		sin, cos := math.Sincos(2 * math.Pi * float64(step) / steps)
		for i, p := range array {
			paths[i] = (p.X-array[reference].X)*cos + (p.Y-array[reference].Y)*sin
		}
		perWavelength, fit := fitPaths(lags, paths)
		if perWavelength > 0 && fit >= minFit && (improper || perWavelength <= maxPerWavelength && phasesFit(lags, paths)) {
			return true
		}
	}
	return false
}

func distance(p, q radar.Point) float64 { return math.Hypot(math.Hypot(p.X-q.X, p.Y-q.Y), p.Z-q.Z) }

// fitPaths fits the lags to the wavelengths by which each element is nearer the emitter, and returns the share explained.
func fitPaths(lags []dsp.Lag, paths []float64) (perWavelength, fit float64) {
	var leads, known []float64
	for i, l := range lags {
		if l.Measured() {
			leads, known = append(leads, -l.Samples), append(known, paths[i])
		}
	}
	offset, slope := stat.LinearRegression(known, leads, nil, false)
	return slope, stat.RSquared(known, leads, nil, offset, slope)
}

// phasesFit reports that the channels' phases are roughly those of the paths.
func phasesFit(lags []dsp.Lag, paths []float64) bool {
	const minFit = 0.8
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
// Lags that are not trusted count as 0.
func roundLags(lags []dsp.Lag, trusted func(dsp.Lag) bool) []float64 {
	const alike, nearlyWhole, steps = 0.1, 0.08, 20
	measured, rounded := make([]float64, len(lags)), make([]float64, len(lags))
	for i, lag := range lags {
		if trusted(lag) {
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

// groupsOf returns the channels that have each of the lags.
func groupsOf(lags []float64) [][]int {
	values := distinct(lags)
	groups := make([][]int, len(values))
	for i, lag := range lags {
		k := slices.Index(values, lag)
		groups[k] = append(groups[k], i)
	}
	return groups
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
