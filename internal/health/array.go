package health

import (
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

const (
	// A channel is dead this far under the median, given minLevelSnapshots snapshots.
	deadDB            = 15
	minLevelSnapshots = 12
)

// checkChannels measures and judges each channel. Levels are those of the source, and agreement is that after the repairs.
func (m *Monitor) checkChannels(e *Evidence) []Channel {
	channels, raw := describe(e), m.raw.add(e.Raw.Snapshots, e.Channels, e.Again)
	repaired, latest := raw, m.raw.latest()
	if e.Dwell != e.Raw {
		repaired = m.repaired.add(e.Dwell.Snapshots, nil, e.Again)
		latest = m.repaired.latest()
	}
	if raw.Len() == 0 || repaired.Len() == 0 {
		return channels
	}
	m.checkOffset(e, latest)
	m.checkClipping(e, channels, raw)
	powers := standardize(channels, raw)
	if e.Dwell != e.Raw {
		standardize(make([]Channel, len(channels)), repaired)
	}
	strays := m.coherence.measure(channels, repaired)
	if e.Silent || raw.Len() < minLevelSnapshots {
		return channels
	}
	collapsed := m.hasCollapsed(channels, repaired, median(powers))
	m.aligner.follow(e, channels, collapsed)
	if collapsed {
		m.checkCollapse(e, repaired)
	}
	m.checkAlignment(e)
	m.checkDead(&weakChannels{array: e.Manifold.Array(), channels: channels, x: repaired, powers: powers, shifted: m.aligner.shifted}, strays)
	m.checkDuplicates(channels, raw, powers)
	return channels
}

func (m *Monitor) checkClipping(e *Evidence, channels []Channel, x radar.Snapshots) {
	for i := range channels {
		c := &channels[i]
		c.Clipped = clippedShare(x.Data[i:], x.N, e.Raw.FullScale)
		switch {
		case isClipping(c.Clipped):
			m.add(Clipping, c.Index, "channel %d is clipping in %.1f%% of its samples; lower the gain", c.Index, 100*c.Clipped)
		case e.Raw.Clipped>>c.Index&1 != 0:
			m.add(Clipping, c.Index, "the receiver reports that channel %d is clipping; lower the gain", c.Index)
		}
	}
}

// checkDead names the channels that are far under the others or share nothing with them, unless that has another cause.
func (m *Monitor) checkDead(w *weakChannels, strays []bool) {
	w.typical, w.weak = median(w.powers), make([]bool, len(strays))
	under := func(i int) float64 { return radar.DB(w.typical / w.powers[i]) }
	for i := range w.weak {
		w.weak[i] = under(i) > deadDB || strays[i] && !m.has(Unsynced) && !m.aligner.explains(i)
	}
	for i, c := range w.channels {
		switch {
		case w.powers[i] == 0:
			m.add(DeadChannel, c.Index, "channel %d never changes; check its receiver and cable, or set input.drop=%[1]d", c.Index)
		case !w.weak[i]:
		case w.inFade(i):
			if under(i) > deadDB {
				m.add(NoPlaneWave, NoChannel, "channel %d is %.0f dB down, as in a fade; if it is so for every emitter, check its antenna and cable", c.Index, under(i))
			}
		case under(i) > deadDB:
			m.add(DeadChannel, c.Index, "channel %d is %.0f dB under the others; check its antenna and cable, or set input.drop=%[1]d", c.Index, under(i))
		default:
			m.add(DeadChannel, c.Index, "channel %d does not hear what the others do; check its antenna, cable and sync, or set input.drop=%[1]d", c.Index)
		}
	}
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
