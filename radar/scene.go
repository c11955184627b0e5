package radar

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"beamtop/internal/cmat"
)

// Amplitude is how a signal's amplitude varies from snapshot to snapshot.
// Each law has a mean square of 1, so the stated powers hold for all of them.
type Amplitude string

// The amplitude laws.
const (
	Gaussian Amplitude = "gaussian" // circular Gaussian
	Rayleigh Amplitude = "rayleigh" // real and positive, with no random phase
	Constant Amplitude = "constant"
)

// Motion swings a place to and fro: Swing·sin(2π·dwell/Period), in the place's units.
type Motion struct {
	Swing  float64
	Period float64 // dwells
}

func (m Motion) offset(dwell int) float64 {
	if m.Swing == 0 || m.Period == 0 {
		return 0
	}
	return m.Swing * math.Sin(2*math.Pi*float64(dwell)/m.Period)
}

// Interferer is a far-field point source.
type Interferer struct {
	Azimuth, Elevation float64
	// Share is the power relative to the other interferers.
	Share float64
	Motion
}

// ClutterMode is clutter with a Gaussian Doppler spectrum.
type ClutterMode struct {
	// Doppler is the centre and Width the half-power width, in Hz.
	Doppler, Width float64
	// Share is the power relative to the other modes.
	Share float64
	Motion
}

// Echo is a reflection of the target or an interferer. It has the same waveform, so the two are coherent.
type Echo struct {
	Azimuth, Elevation float64
	// GainDB and Phase, in degrees, are relative to the direct path, at the array's origin.
	GainDB, Phase float64
	// Of is 0 for the target, and otherwise counts the interferers from 1.
	Of float64
}

// Scene describes synthetic signals over noise of mean power 1. The space domain
// uses the interferers, the time domain the clutter, and space-time both.
type Scene struct {
	// SNRDB is target over noise, and SIRDB target over all interference.
	SNRDB, SIRDB float64
	// Contamination is the share of snapshots that hold the target, 0 to 1.
	Contamination float64
	// GainError e multiplies each value of every arriving signal by a fixed 1 + e·z, z circular Gaussian.
	GainError float64
	// GainErrorDB and PhaseError, in degrees, are the rms of a further fixed Gaussian error of each value.
	GainErrorDB, PhaseError float64
	Faults                  []Fault
	// PointingError moves the target off the look, along the manifold's axis.
	PointingError float64
	Interferers   []Interferer
	Clutter       []ClutterMode
	// Echoes, NoiseDB, DC and Delays are for the space domain. The powers above leave out the echoes.
	Echoes []Echo
	// NoiseDB is each channel's noise against the others', and Delays how many samples late each is. Past their ends they are 0.
	NoiseDB, Delays []float64
	// DC is the power of a constant that is the same on every channel.
	DC float64
	// RidgeSlope gives space-time clutter a Doppler of RidgeSlope · PRF/2 · sin(azimuth).
	RidgeSlope float64
	// Cells is how many range cells a dwell has, one snapshot each, or 0. Movers and Edges need some.
	Cells  int
	Movers []Mover
	Edges  []Edge
	// Stations are for the space domain, and need a SampleRate in Hz. The powers above leave them out.
	// Carrier, in Hz or 0, makes their steering follow their frequency. DwellRate is in dwells a second.
	Stations                       []Station
	SampleRate, Carrier, DwellRate float64
	// FMCW, if set, makes the scene one of raw sweeps, which hold Targets and the channels' errors and nothing else.
	FMCW    *FMCW
	Targets []Target
	// ClutterShape is that of the K or Weibull distribution.
	ClutterLaw   ClutterLaw
	ClutterShape float64
	// InterfererAmplitude and TargetAmplitude are Gaussian when empty.
	InterfererAmplitude, TargetAmplitude Amplitude
	// Seed fixes the gain errors.
	Seed uint64
}

// Moves reports whether the truth differs from dwell to dwell.
func (s *Scene) Moves() bool {
	return s.Suffers(TargetInTraining, math.MaxInt) || s.Suffers(SelfNulling, math.MaxInt) ||
		s.Suffers(DCOffset, math.MaxInt) || s.Suffers(ChannelDelay, math.MaxInt) ||
		slices.ContainsFunc(s.Movers, func(m Mover) bool { return m.Speed != 0 }) ||
		slices.ContainsFunc(s.Interferers, func(i Interferer) bool { return i.Swing != 0 }) ||
		slices.ContainsFunc(s.Clutter, func(c ClutterMode) bool { return c.Swing != 0 })
}

// At returns the scene as it stands in one dwell, before any delays.
func (s *Scene) At(m *Manifold, look Direction, dwell int) *Truth {
	s = s.InDwell(m, look, dwell)
	t := &Truth{
		emitters: Snapshots{N: m.N()}, contamination: s.Contamination,
		emitterLaw: Gaussian, targetLaw: s.TargetAmplitude, clutterLaw: s.ClutterLaw, clutterShape: s.ClutterShape,
	}
	if m.domain == Space {
		look.Azimuth += s.PointingError
	} else {
		look.Doppler += s.PointingError
	}
	t.target = m.Steer(nil, look)
	cmat.Scale(t.target, cmat.Real(math.Sqrt(FromDB(s.SNRDB))))

	switch m.domain {
	case Space:
		s.addInterferers(t, m, dwell)
	case Time:
		s.addClutter(t, m, dwell)
		t.textured = t.emitters.Len()
	case SpaceTime:
		s.addRidge(t, m, look, dwell)
	}
	if s.Cells > 0 {
		s.addCells(t, m, look.Elevation, dwell)
	}
	if total := cmat.Energy(t.emitters.Data) / float64(m.N()); total > 0 {
		cmat.Scale(t.emitters.Data, cmat.Real(math.Sqrt(FromDB(s.SNRDB-s.SIRDB)/total)))
	}
	if m.domain == Space {
		s.addEchoes(t, m)
		s.addReceiver(t)
		s.addStations(t, m)
	}
	if s.GainError > 0 || s.GainErrorDB > 0 || s.PhaseError > 0 {
		s.addErrors(t, cmp.Or(len(m.array), m.N()))
	}
	return t
}

func (s *Scene) addEchoes(t *Truth, m *Manifold) {
	if len(s.Echoes) == 0 {
		return
	}
	signals := slices.Insert(slices.Collect(slices.Chunk(t.emitters.Data, m.N())), 0, t.target)
	var direct []float64
	for _, signal := range signals {
		direct = append(direct, math.Sqrt(cmat.Energy(signal)/float64(m.N())))
	}
	for _, echo := range s.Echoes {
		if of := int(echo.Of); of >= 0 && of < len(signals) {
			gain := cmat.Real(direct[of]*math.Sqrt(FromDB(echo.GainDB))) * phasor(echo.Phase/360)
			cmat.Axpy(signals[of], gain, m.Steer(nil, Direction{Azimuth: echo.Azimuth, Elevation: echo.Elevation}))
		}
	}
}

// addReceiver gives the channels their noise powers and their DC, which is alike in I and Q.
func (s *Scene) addReceiver(t *Truth) {
	n := len(t.target)
	if s.DC > 0 {
		t.dc = slices.Repeat([]complex128{cmat.Real(math.Sqrt(s.DC)) * phasor(0.125)}, n)
	}
	if len(s.NoiseDB) == 0 {
		return
	}
	t.noise = make([]float64, n)
	copy(t.noise, s.NoiseDB)
	mean := 0.0
	for i, db := range t.noise {
		t.noise[i] = FromDB(db)
		mean += t.noise[i] / float64(n)
	}
	for i := range t.noise {
		t.noise[i] /= mean
	}
}

// addErrors gives each of count elements, or pulses, its own gain.
func (s *Scene) addErrors(t *Truth, count int) {
	rng, polar := rand.New(rand.NewPCG(s.Seed, math.MaxUint64)), rand.New(rand.NewPCG(s.Seed, math.MaxUint64/3))
	signals := [][]complex128{t.target, t.emitters.Data}
	for _, mover := range t.movers {
		signals = append(signals, mover.signal)
	}
	for _, station := range t.stations {
		signals = append(signals, station.signal)
	}
	for first := range count {
		gain := 1 + cmat.Real(s.GainError)*circularGaussian(rng)
		gain *= cmat.Real(math.Sqrt(FromDB(s.GainErrorDB*polar.NormFloat64()))) * phasor(s.PhaseError*polar.NormFloat64()/360)
		for _, values := range signals {
			for i := first; i < len(values); i += count {
				values[i] *= gain
			}
		}
	}
}

func (s *Scene) addInterferers(t *Truth, m *Manifold, dwell int) {
	t.emitterLaw = s.InterfererAmplitude
	for _, source := range s.Interferers {
		d := Direction{Azimuth: source.Azimuth + source.offset(dwell), Elevation: source.Elevation}
		t.addEmitter(m, d, source.Share)
		t.Interference = append(t.Interference, d)
	}
}

// addClutter makes each mode from independent tones that sample its spectrum.
// The correlation matrix itself is singular in floating point; the tones
// reproduce it to rounding error, and need no factorization when a mode moves.
func (s *Scene) addClutter(t *Truth, m *Manifold, dwell int) {
	const reach = 8.6 // standard deviations at which a Gaussian is below rounding error
	const white = 10  // a deviation past which a wider mode is no whiter, and only slower to sum
	for _, mode := range s.Clutter {
		centre := mode.Doppler + mode.offset(dwell)
		t.Interference = append(t.Interference, Direction{Doppler: centre})
		deviation := min(mode.Width/m.prf/math.Sqrt(8*math.Ln2), white) // cycles a pulse
		if deviation < 1e-12 {
			t.addEmitter(m, Direction{Doppler: centre}, mode.Share)
			continue
		}
		// Tones 1/period apart repeat the correlation every period lags, by when it has died away.
		period := math.Ceil(float64(m.pulses) + reach/(2*math.Pi*deviation))
		half := int(reach * deviation * period)
		powers := make([]float64, int(min(float64(2*half+1), period)))
		for k := -half; k <= half; k++ {
			z := float64(k) / (period * deviation)
			powers[(k+half)%len(powers)] += math.Exp(-z*z/2) / (period * deviation * math.Sqrt(2*math.Pi))
		}
		for i, power := range powers {
			t.addEmitter(m, Direction{Doppler: centre + float64(i-half)/period*m.prf}, mode.Share*power)
		}
	}
}
