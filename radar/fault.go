package radar

import (
	"math"
	"slices"
)

// FaultKind names something that a scene can be made to suffer.
type FaultKind string

// The kinds of fault.
const (
	DeadChannel      FaultKind = "dead-channel"  // faint noise alone
	NoisyChannel     FaultKind = "noisy-channel" // noise alone, at the others' level
	Clipping         FaultKind = "clipping"
	DuplicateChannel FaultKind = "duplicate-channel"
	BadSamples       FaultKind = "bad-samples"
	Unsynced         FaultKind = "unsynced"
	Incoherent       FaultKind = "incoherent" // unsynced, but the receiver does not say so
	DataLoss         FaultKind = "data-loss"
	NoData           FaultKind = "no-data"
	TargetInTraining FaultKind = "target-in-training"
	SelfNulling      FaultKind = "self-nulling"
	GratingLobes     FaultKind = "grating-lobes"
	TooFewSnapshots  FaultKind = "too-few-snapshots"
	ChannelDelay     FaultKind = "channel-delay" // one sample late
	DCOffset         FaultKind = "dc-offset"
	BlankSamples     FaultKind = "blank-samples"
)

// Fault is a fault that starts at dwell From, and lasts.
type Fault struct {
	Kind FaultKind
	// Channel counts only for the kinds that are about one channel.
	Channel, From int
}

// Suffers reports whether the scene has a kind of fault in a dwell.
func (s *Scene) Suffers(kind FaultKind, dwell int) bool {
	for _, fault := range s.Faults {
		if fault.Kind == kind && dwell >= fault.From {
			return true
		}
	}
	return false
}

// InDwell returns the scene with the faults that are properties of its signals.
func (s *Scene) InDwell(m *Manifold, look Direction, dwell int) *Scene {
	const strongDB = 40
	faulty := *s
	nulling := s.Suffers(SelfNulling, dwell)
	if nulling || s.Suffers(TargetInTraining, dwell) {
		faulty.Contamination = 1
	}
	if nulling {
		rise := max(strongDB-s.SNRDB, 0)
		faulty.SNRDB, faulty.SIRDB, faulty.PointingError = s.SNRDB+rise, s.SIRDB+rise, m.slightlyOff(look)
	}
	if s.Suffers(DCOffset, dwell) {
		faulty.DC = max(s.DC, s.signalPower())
	}
	for _, fault := range s.Faults {
		if fault.Kind == ChannelDelay && dwell >= fault.From && fault.Channel < m.N() {
			delays := make([]float64, m.N())
			copy(delays, faulty.Delays)
			delays[fault.Channel]++
			faulty.Delays = delays
		}
	}
	return &faulty
}

// slightlyOff returns the offset along the axis at which the conventional beam has fallen by half a dB.
func (m *Manifold) slightlyOff(look Direction) float64 {
	a, at := m.Steer(nil, look), look.Azimuth
	if m.domain != Space {
		at = look.Doppler
	}
	_, high := m.Span()
	offset := high * 1e-5
	for offset < high && similarity(a, m.Steer(nil, m.Along(look, at+offset))) > math.Pow(10, -0.05) {
		offset *= 1.05
	}
	return offset
}

// Power returns the mean power of a sample in a snapshot that holds the target. With echoes or uneven noise it is an upper bound for any channel.
func (s *Scene) Power() float64 {
	noise := 1.0
	if len(s.NoiseDB) > 0 {
		noise = FromDB(max(slices.Max(s.NoiseDB), 0) - min(slices.Min(s.NoiseDB), 0))
	}
	return noise - 1 + s.signalPower() + s.DC
}

// signalPower is Power with even noise and no DC.
func (s *Scene) signalPower() float64 {
	target, interference := 1.0, 1.0
	for _, echo := range s.Echoes {
		if amplitude := math.Sqrt(FromDB(echo.GainDB)); echo.Of == 0 {
			target += amplitude
		} else {
			interference += amplitude
		}
	}
	stations := 0.0
	for _, station := range s.Stations {
		stations += FromDB(station.SNRDB)
	}
	return 1 + stations + target*target*FromDB(s.SNRDB) + interference*interference*FromDB(s.SNRDB-s.SIRDB)
}
