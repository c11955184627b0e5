package health

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

const (
	// A channel is dead this far under the median, given leastForLevel snapshots.
	deadDB        = 15
	leastForLevel = 12
)

// checkChannels measures and judges each channel. It spoils x.
func (m *Monitor) checkChannels(e *Evidence, x radar.Snapshots) []Channel {
	channels := describe(e)
	if x.Len() == 0 {
		return channels
	}
	for i := range channels {
		c := &channels[i]
		switch c.Clipped = clippedShare(x.Data[i:], x.N, e.Raw.FullScale); {
		case isClipping(c.Clipped):
			m.add(Clipping, c.Index, "channel %d is clipping in %.1f%% of its samples; lower the gain", c.Index, 100*c.Clipped)
		case e.Raw.Clipped>>c.Index&1 != 0:
			m.add(Clipping, c.Index, "the receiver reports that channel %d is clipping; lower the gain", c.Index)
		}
	}
	powers := standardize(channels, x)
	strays := m.coherence.measure(channels, x)
	if e.Silent || x.Len() < leastForLevel {
		return channels
	}
	typical := median(powers)
	m.checkCollapse(medianCoherence(channels), typical, x.Len())
	for i, c := range channels {
		switch under := radar.DB(typical / powers[i]); {
		case powers[i] == 0:
			m.add(DeadChannel, c.Index, "channel %d never changes; check its receiver and cable, or set input.drop=%[1]d", c.Index)
		case under > deadDB:
			m.add(DeadChannel, c.Index, "channel %d is %.0f dB under the others; check its antenna and cable, or set input.drop=%[1]d", c.Index, under)
		case strays[i] && !m.has(Unsynced):
			m.add(DeadChannel, c.Index, "channel %d does not hear what the others do; check its antenna, cable and sync, or set input.drop=%[1]d", c.Index)
		}
	}
	m.checkDuplicates(channels, x, powers)
	return channels
}

// describe returns the channels with what needs no samples.
func describe(e *Evidence) []Channel {
	unknown := math.NaN()
	channels := make([]Channel, len(e.Channels))
	for i, index := range e.Channels {
		channels[i] = Channel{index, unknown, unknown, unknown, unknown, unknown, unknown}
		if index < len(e.Raw.Gains) {
			channels[i].GainDB = e.Raw.Gains[index]
		}
		if e.Subspace.Vectors.Len() == 0 {
			continue
		}
		strongest := e.Subspace.Vectors.At(0)
		if turn := strongest[i] * cmplx.Conj(strongest[0]); cmplx.Abs(turn) > 1e-9 {
			channels[i].Phase = cmplx.Phase(turn) * 180 / math.Pi
		}
	}
	return channels
}

// standardize sets the channels' levels, gives each channel of x no mean and
// unit power, and returns the power that each had without its mean.
func standardize(channels []Channel, x radar.Snapshots) []float64 {
	const rounding = 1e-24
	powers, count := make([]float64, x.N), float64(x.Len())
	for i := range channels {
		var mean complex128
		for k := i; k < len(x.Data); k += x.N {
			mean += x.Data[k]
		}
		mean *= cmat.Real(1 / count)
		for k := i; k < len(x.Data); k += x.N {
			x.Data[k] -= mean
			powers[i] += cmat.Abs2(x.Data[k]) / count
		}
		total, scale := powers[i]+cmat.Abs2(mean), 0.0
		if total > 0 {
			channels[i].LevelDB = radar.DB(total)
		}
		if mean != 0 {
			channels[i].DCDB = radar.DB(cmat.Abs2(mean) / total)
		}
		if powers[i] > rounding*total {
			scale = 1 / math.Sqrt(powers[i])
		} else {
			powers[i] = 0
		}
		for k := i; k < len(x.Data); k += x.N {
			x.Data[k] *= cmat.Real(scale)
		}
	}
	return powers
}

// checkCollapse tells lost alignment from an emitter that has stopped, which takes its power with it.
func (m *Monitor) checkCollapse(coherence, power float64, count int) {
	switch before := m.now.coherentPower; {
	case count < leastToJudge:
	case coherence >= coherentShare:
		m.now.coherentPower = power
	case power < before/2:
		m.now.coherentPower = 0
	case before > 0 && coherence < incoherentShare && !m.has(Unsynced):
		m.add(Unsynced, NoChannel, "the channels kept their level but lost coherence, so sync is probably lost; restart the receiver")
	}
}

// checkDuplicates finds channels with the very same samples, which two receivers' noise rules out.
func (m *Monitor) checkDuplicates(channels []Channel, x radar.Snapshots, powers []float64) {
	type fingerprint struct {
		power float64
		first complex128
	}
	seen := make(map[fingerprint]int, len(channels))
	for i, c := range channels {
		key := fingerprint{powers[i], x.Data[i]}
		twin, found := seen[key]
		if !found {
			seen[key] = i
		} else if powers[i] > 0 && same(x, twin, i) {
			m.add(DuplicateChannel, c.Index, "channel %d is a copy of channel %d; check the sender's connections, or set input.drop=%[1]d",
				c.Index, channels[twin].Index)
		}
	}
}

func same(x radar.Snapshots, i, j int) bool {
	for k := range x.Len() {
		if snapshot := x.At(k); snapshot[i] != snapshot[j] {
			return false
		}
	}
	return true
}
