package radar

import (
	"math"
	"math/rand/v2"
	"sync"

	"beamtop/internal/cmat"
)

// Station is a transmitter that fills only part of a scene's band. Its signal is Gaussian, and runs on from dwell to dwell.
type Station struct {
	// Offset is its centre, from the stream's, and Width its width at half amplitude, in Hz. With no width it is a bare carrier.
	Offset, Width      float64
	Azimuth, Elevation float64
	// SNRDB is its power while it sends, over the noise of the whole stream.
	SNRDB float64
	// It sends for the first Duty of every Period seconds, or always if Period is 0.
	Duty, Period float64
}

// onAir is a station as an array receives it.
type onAir struct {
	Station
	// signal is the steering vector times root power.
	signal     []complex128
	sampleRate float64
	seed       uint64
}

func (s *Scene) addStations(t *Truth, m *Manifold) {
	for i, station := range s.Stations {
		signal := m.Detuned(station.Offset, s.Carrier).Steer(nil, Direction{Azimuth: station.Azimuth, Elevation: station.Elevation})
		cmat.Scale(signal, cmat.Real(math.Sqrt(FromDB(station.SNRDB))))
		t.stations = append(t.stations, onAir{station, signal, s.SampleRate, rand.NewPCG(s.Seed, uint64(i)).Uint64()})
	}
}

// AddStations adds the scene's stations to snapshots that start at sample first of the stream.
// The truth leaves the stations out, so it does not describe the result.
func (t *Truth) AddStations(x Snapshots, first int64) {
	const block = 1024 // snapshots that stay in the cache
	var wave, symbols []complex128
	for from := 0; from < x.Len(); from += block {
		part := x.Slice(from, min(from+block, x.Len()))
		wave = cmat.Resize(wave, part.Len())
		for _, station := range t.stations {
			start := first + int64(from)
			symbols = station.envelope(wave, start, symbols)
			station.modulate(wave, start)
			for i, z := range wave {
				cmat.Axpy(part.At(i), z, station.signal)
			}
		}
	}
}

// A station's envelope is white symbols at the rate of its width, each with a pulse of
// pulseTaps symbols, which is tabulated at pulsePhases places between one and the next.
const pulseTaps, pulsePhases = 16, 1024

// pulses holds a Blackman-windowed sinc at each phase, with a mean energy of 1.
var pulses = sync.OnceValue(func() []complex128 {
	taps := make([]complex128, pulsePhases*pulseTaps)
	for i := range taps {
		at := float64(i%pulseTaps+1-pulseTaps/2) - (float64(i/pulseTaps)+0.5)/pulsePhases
		angle := 2 * math.Pi * at / pulseTaps
		taps[i] = cmat.Real(math.Sin(math.Pi*at) / (math.Pi * at) * (0.42 + 0.5*math.Cos(angle) + 0.08*math.Cos(2*angle)))
	}
	cmat.Scale(taps, cmat.Real(math.Sqrt(pulsePhases/cmat.Energy(taps))))
	return taps
})

// envelope fills dst from sample first on, with a mean power of 1. It reuses symbols, and returns it.
func (s *onAir) envelope(dst []complex128, first int64, symbols []complex128) []complex128 {
	if s.Width == 0 {
		phaseRamp(dst, rand.New(rand.NewPCG(s.seed, 0)).Float64(), 0)
		return symbols
	}
	step := s.Width / s.sampleRate * pulsePhases
	place := func(i int) int64 { return int64(float64(first+int64(i)) * step) }
	oldest := place(0) / pulsePhases
	symbols = cmat.Resize(symbols, int(place(len(dst))/pulsePhases-oldest)+pulseTaps)
	var state rand.PCG
	rng := rand.New(&state)
	for k := range symbols {
		state.Seed(uint64(oldest)+uint64(k), 1)
		state.Seed(s.seed, state.Uint64())
		symbols[k] = circularGaussian(rng)
	}
	taps := pulses()
	for i := range dst {
		at := place(i)
		dst[i] = cmat.Dot(taps[at%pulsePhases*pulseTaps:][:pulseTaps], symbols[at/pulsePhases-oldest:])
	}
	return symbols
}

// modulate moves an envelope that starts at sample first to the station's frequency, and keys it on and off.
func (s *onAir) modulate(wave []complex128, first int64) {
	cycles := s.Offset / s.sampleRate
	carrier, turn := phasor(math.Mod(cycles*float64(first), 1)), phasor(cycles)
	for i := range wave {
		wave[i] *= carrier
		carrier *= turn
	}
	if s.Period == 0 || s.Duty >= 1 {
		return
	}
	// A burst rises and falls over a few symbols, or it would splatter over the whole band.
	const edgeSymbols, maxEdge = 4, 0.1
	edge := min(edgeSymbols/s.Width/s.Period, maxEdge*s.Duty)
	for i := range wave {
		periods := float64(first+int64(i)) / s.sampleRate / s.Period
		phase := periods - math.Floor(periods)
		switch inside := min(phase, s.Duty-phase); {
		case inside <= 0:
			wave[i] = 0
		case inside < edge:
			wave[i] *= cmat.Real((1 - math.Cos(math.Pi*inside/edge)) / 2)
		}
	}
}
