package health

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/radar"
)

// weakChannels is what decides whether a channel that hears little is dead, or lies where an emitter and its echo cancel.
type weakChannels struct {
	array    radar.Array
	channels []Channel
	// x has channels of unit power, and powers holds what each had.
	x      radar.Snapshots
	powers []float64
	// typical is the median power.
	typical float64
	weak    []bool
	// shifted reports that some channel hears the same as another at another time, as it does a late echo.
	shifted bool
}

// inFade reports that a weak channel has a sound receiver's noise, and that the others show the standing wave.
func (w *weakChannels) inFade(i int) bool {
	const unevenDB, rippleDB, manyNulls, audible = 6, 3.5, 3, 3
	const oneEmitter, oneWave, closeFit, looseFit = 0.85, 0.96, 0.95, 0.9
	hears := w.channels[i].Coherence >= incoherentShare
	if w.powers[i] > w.typical/2 {
		return false
	}
	if len(w.channels) == 2 {
		return w.mayFadeInPair(i)
	}
	floor, low, high, nulls := math.Inf(1), math.Inf(1), 0.0, 0
	for k, power := range w.powers {
		if w.weak[k] {
			nulls++
		} else {
			floor, low, high = min(floor, w.noise(k)), min(low, power), max(high, power)
		}
	}
	if !(w.noise(i) >= floor/8) {
		return false
	}
	// A weak signal is lost in the noise of a shallow fade.
	shallow := radar.DB(w.typical/w.powers[i]) <= deadDB
	if (hears || shallow) && radar.DB(high/low) >= unevenDB {
		return true
	}
	near := w.nearest(i)
	response, share, ownShare := w.response(near)
	steering := scanSteering(w.array, near)
	if nulls >= manyNulls {
		return twoWavesCancel(response, steering, looseFit)
	}
	// Two emitters do not fade in one place.
	another := share < oneEmitter || !hears && (1-share)*w.typical > audible*w.powers[i]
	echoes := w.fitOneWave(near, response, steering) < oneWave
	switch {
	case hears && (1-ownShare)*(w.powers[i]-w.noise(i)) > w.noise(i)+audible*(1-share)*w.powers[i]:
		return true // a bad antenna loses every signal alike, and a fade only one
	case another || !hears && !echoes:
		return false
	case echoes && radar.DB(high/low) >= rippleDB && (hears || shallow || w.hearsFaintly(i)):
		return true // three or more waves, which so few channels cannot resolve
	}
	return twoWavesCancel(response, steering, closeFit)
}

// mayFadeInPair is inFade for two channels, which show no standing wave.
func (w *weakChannels) mayFadeInPair(i int) bool {
	const maxDepthDB, minIndependent = 30, 24
	if radar.DB(w.typical/w.powers[i]) >= maxDepthDB || w.lostItsNoise(i) {
		return false
	}
	return w.channels[i].Coherence >= incoherentShare || w.shifted || w.hearsFaintly(i) || independentSamples(channelOf(w.x, i)) < minIndependent
}

// lostItsNoise reports that one of two channels is as far under the other where both hear only noise, which no fade explains.
func (w *weakChannels) lostItsNoise(i int) bool {
	const maxLevel, maxCoherence, maxRise = 0.25, 0.4, 3
	if w.channels[i].Coherence < coherentShare { // the quiet band may be a filter's stopband
		return false
	}
	quiet := dsp.QuietestBand(channelOf(w.x, 1-i), channelOf(w.x, i))
	return quiet.Reference < maxLevel && quiet.Coherence < maxCoherence && quiet.Channel < maxRise*quiet.Reference
}

// hearsFaintly reports that the others predict more of a channel than they could by chance.
func (w *weakChannels) hearsFaintly(i int) bool {
	const deviations = 5
	others := float64(min(len(w.channels), maxGroup) - 1)
	return w.channels[i].Coherence*independentSamples(channelOf(w.x, i)) > deviations*(1+math.Sqrt(others))
}

// noise returns the power of a channel that the others do not predict.
func (w *weakChannels) noise(i int) float64 { return w.powers[i] * (1 - w.channels[i].Coherence) }

// nearest returns a channel and then its nearest neighbours. A few are enough, and two waves describe a few best.
func (w *weakChannels) nearest(i int) []int {
	const count = 7
	order := make([]int, len(w.array))
	for k := range order {
		order[k] = k
	}
	away := func(k int) float64 {
		if k == i {
			return -1
		}
		return distance(w.array[k], w.array[i])
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(away(a), away(b)) })
	return order[:min(count, len(order))]
}

// response returns what some channels hear of the signal in the strongest of them, with unit norm,
// and that signal's share of all that they have in common, and of the first one's part in that.
func (w *weakChannels) response(near []int) (response []complex128, share, firstShare float64) {
	strongest := slices.MaxFunc(near, func(a, b int) int { return cmp.Compare(w.powers[a], w.powers[b]) })
	response = make([]complex128, len(near))
	for k := range w.x.Len() {
		snapshot := w.x.At(k)
		for j, i := range near {
			response[j] += snapshot[i] * cmplx.Conj(snapshot[strongest])
		}
	}
	common := 0.0
	for j, i := range near {
		response[j] *= cmat.Real(math.Sqrt(w.powers[i]) / float64(w.x.Len()))
		common += w.powers[i] * w.channels[i].Coherence
	}
	power := cmat.Energy(response)
	firstShare = cmat.Abs2(response[0]) / w.channels[strongest].Coherence / (w.powers[near[0]] - w.noise(near[0]))
	cmat.Scale(response, cmat.Real(1/math.Sqrt(power)))
	return response, power / w.channels[strongest].Coherence / common, firstShare
}

// scanSteering returns unit steering vectors of some elements, all round the horizon.
func scanSteering(array radar.Array, near []int) radar.Snapshots {
	const steps = 96
	onLine := !slices.ContainsFunc(array, func(p radar.Point) bool { return p.X != array[0].X })
	steering := radar.Snapshots{N: len(near), Data: make([]complex128, 0, steps*len(near))}
	for step := range steps {
		y, x := math.Sincos(2 * math.Pi * float64(step) / steps)
		if onLine {
			x, y = 0, 2*float64(step)/(steps-1)-1
		}
		for _, i := range near {
			steering.Data = append(steering.Data, cmplx.Rect(1/math.Sqrt(float64(len(near))), 2*math.Pi*(array[i].X*x+array[i].Y*y)))
		}
	}
	return steering
}

// fitOneWave returns the share of the sound channels' response that one plane wave explains.
func (w *weakChannels) fitOneWave(near []int, response []complex128, steering radar.Snapshots) float64 {
	sound, count := slices.Clone(response), len(near)
	for j, i := range near {
		if w.weak[i] {
			sound[j] = 0
			count--
		}
	}
	best := 0.0
	for k := range steering.Len() {
		best = max(best, cmat.Abs2(cmat.Dot(steering.At(k), sound)))
	}
	return best / cmat.Energy(sound) * float64(len(near)) / float64(count)
}

// twoWavesCancel reports that the best pair of plane waves explains a response, and leaves little at its first element.
func twoWavesCancel(response []complex128, steering radar.Snapshots, minFit float64) bool {
	const maxLeft, minApart = 0.12, 0.01
	along := make([]complex128, steering.Len())
	for k := range along {
		along[k] = cmat.Dot(steering.At(k), response)
	}
	best, left := 0.0, complex128(0)
	for k := range along {
		a := steering.At(k)
		for l := range k {
			b := steering.At(l)
			overlap := cmat.Dot(a, b)
			apart, rest := 1-cmat.Abs2(overlap), along[l]-cmplx.Conj(overlap)*along[k]
			if fit := cmat.Abs2(along[k]) + cmat.Abs2(rest)/apart; apart > minApart && fit > best {
				best, left = fit, along[k]*a[0]+rest*cmat.Real(1/apart)*(b[0]-overlap*a[0])
			}
		}
	}
	return best >= minFit && cmat.Abs2(left)*float64(len(response)) <= maxLeft
}
