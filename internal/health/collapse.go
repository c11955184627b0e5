package health

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// coherentState is what the channels were like when they were last coherent.
type coherentState struct {
	// power is a typical channel's, or 0 if there is nothing to remember.
	power float64
	// whole is the character of one channel, and noise that of the part which the others did not predict.
	whole, noise character
	channel      int
}

// character tells waveforms apart whatever their level: the autocorrelation at two lags, and how steady the envelope is.
type character struct {
	near, far  complex128
	steadiness float64
	count      int
}

// maxCharacterSnapshots bounds the work of describing a waveform.
const maxCharacterSnapshots = 1024

func characterOf(samples []complex128) character {
	const farLag = 3
	c := character{count: len(samples)}
	var recent [farLag + 1]complex128
	power, fourth := 0.0, 0.0
	for k, z := range samples {
		recent[k%len(recent)] = z
		c.near += z * cmplx.Conj(recent[(k+farLag)%len(recent)])
		c.far += z * cmplx.Conj(recent[(k+1)%len(recent)])
		power += cmat.Abs2(z)
		fourth += cmat.Abs2(z) * cmat.Abs2(z)
	}
	c.near, c.far = c.near*cmat.Real(1/power), c.far*cmat.Real(1/power)
	// The kurtosis is 2 for noise and 1 for a constant envelope.
	c.steadiness = max(1-fourth*float64(c.count)/(2*power*power), 0)
	return c
}

func (c character) distance(other character) float64 {
	steadier := c.steadiness - other.steadiness
	return math.Sqrt(cmat.Abs2(c.near-other.near) + cmat.Abs2(c.far-other.far) + steadier*steadier)
}

// hasCollapsed reports that channels which were coherent no longer are, though they kept their level.
func (m *Monitor) hasCollapsed(channels []Channel, x radar.Snapshots, power float64) bool {
	const minProvenShare = 0.7
	before, coherence := &m.now.coherent, medianCoherence(channels)
	switch {
	case x.Len() < minCoherenceSnapshots:
	case coherence >= coherentShare:
		x = x.Slice(0, min(x.Len(), maxCharacterSnapshots))
		from, size := m.coherence.from, float64(len(m.coherence.residual))
		noise := waveform(x, from, m.coherence.residual)
		// A few independent samples of noise are fitted by chance, by even half as many channels.
		if count := independentSamples(noise); (1-coherence)*count < (1-minProvenShare)*(count-2*size) {
			*before = coherentState{power, characterOf(channelOf(x, from)), characterOf(noise), from}
		}
	case power < before.power/2 || power > 2*before.power:
		*before = coherentState{}
	default:
		return before.power > 0 && coherence < incoherentShare
	}
	return false
}

// checkCollapse tells lost sync from an emitter that has stopped while the receiver's AGC kept the level.
// It takes a sign that the signal is still there: at another time in another channel, or in the waveform.
func (m *Monitor) checkCollapse(e *Evidence, x radar.Snapshots) {
	const minApart, overChance = 0.15, 5
	before := m.now.coherent
	now := characterOf(channelOf(x.Slice(0, min(x.Len(), maxCharacterSnapshots)), before.channel))
	chance := overChance / math.Sqrt(float64(min(now.count, before.whole.count)))
	persists := now.distance(before.noise) > max(minApart, chance, 3*now.distance(before.whole))
	persists = persists || m.aligner.shifted
	if x.N == 2 { // a second emitter or an echo is enough to take the coherence away
		persists = m.aligner.lags != nil
	}
	if (persists || !canAlign(e)) && !m.has(Unsynced) {
		m.add(Unsynced, NoChannel, "the channels kept their level but lost coherence, so sync is probably lost; restart the receiver")
	}
}
