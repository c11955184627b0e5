package study

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// fieldScenes lists the kinds of scene in the study of robustness. Each changes a fieldScene that starts as
// a perfect line of 12, half a wavelength apart, with the target on the look at 10° and jammers of 30 dB at −35° and 42°.
var fieldScenes = []struct {
	name   string
	change func(s *fieldScene)
}{
	{"no mismatch", func(*fieldScene) {}},
	{"look 0 to 4° off", func(s *fieldScene) { s.target = vectors{s.from(lineLook + s.uniform(-4, 4))} }},
	{"coherent scatter", func(s *fieldScene) { s.target = vectors{unitPower(sum(s.scatter()))} }},
	{"fading scatter", func(s *fieldScene) { s.target = s.scatter().scaled(1.0 / scatterPaths) }},
	{"bent wavefront", func(s *fieldScene) {
		phase := 0.0
		for i := range s.target[0] {
			phase += 0.2 * s.rng.NormFloat64()
			s.target[0][i] *= cmplx.Rect(1, phase)
		}
	}},
	{"target with an echo", func(s *fieldScene) { cmat.Axpy(s.target[0], s.turned(0.7), s.from(-12)) }},
	{"jammers with echoes", func(s *fieldScene) {
		for k, azimuth := range []float64{-60, 27} {
			cmat.Axpy(s.unwanted[k], s.turned(0.5*math.Sqrt(jammerPower)), s.from(azimuth))
		}
	}},
	{"repeater", func(s *fieldScene) { s.repeats = true }},
	{"gain errors of 10 %", func(s *fieldScene) { s.addGainErrors(0.1) }},
	{"position errors", func(s *fieldScene) {
		misplaced := slices.Clone(s.manifold.Array())
		for i := range misplaced {
			misplaced[i].Y += s.uniform(-0.05, 0.05)
		}
		s.actual = radar.Spatial(misplaced)
		s.target, s.unwanted = vectors{s.from(lineLook)}, s.jammers(lineJammers...)
	}},
	{"coupling of -10 dB", func(s *fieldScene) { s.couple(s.turned(0.3), s.turned(0.1)) }},
	{"element patterns differ by 5 %", func(s *fieldScene) {
		for _, v := range slices.Concat(s.target, s.unwanted) {
			vectors{v}.distort(s.gains(0.05))
		}
	}},
	{"uneven noise", func(s *fieldScene) {
		for i := range s.noise {
			s.noise[i] = radar.FromDB(s.uniform(-5, 5))
		}
	}},
	{"jammer in the beam", func(s *fieldScene) { s.unwanted = s.jammers(-35, 42, lineLook+3.5) }},
	{"jammer at the beam's edge", func(s *fieldScene) { s.unwanted = s.jammers(-35, 42, lineLook-5.5) }},
	{"seven jammers", func(s *fieldScene) { s.unwanted = s.jammers(-65, -35, -18, -4, 26, 42, 70) }},
	{"moving jammers", (*fieldScene).move},
	{"jammers 20 % wide", func(s *fieldScene) {
		s.widen(func(share float64) vectors {
			s.actual = s.manifold.Detuned(0.2*share, 1)
			return s.jammers(lineJammers...)
		})
	}},
	{"unequal cables", func(s *fieldScene) {
		delays := make([]float64, len(s.noise))
		for i := range delays {
			delays[i] = s.uniform(-0.15, 0.15) // samples
		}
		s.widen(func(share float64) vectors {
			gains := make([]complex128, len(delays))
			for i, delay := range delays {
				gains[i] = cmplx.Rect(1, 2*math.Pi*share*delay)
			}
			return s.jammers(lineJammers...).distort(gains)
		})
	}},
	{"impulses", func(s *fieldScene) { s.impulses = 0.03 }},
	{"pulsed jammers", func(s *fieldScene) { s.duty = 0.2 }},
	{"circle of 4", func(s *fieldScene) { s.onCircle(4, 0, 2) }},
	{"circle of 5", func(s *fieldScene) { s.onCircle(5, 0, 2) }},
	{"circle, jammers 35° up", func(s *fieldScene) { s.onCircle(5, 35, 2) }},
	{"circle, gain errors of 10 %", func(s *fieldScene) { s.onCircle(5, 0, 2); s.addGainErrors(0.1) }},
	{"circle, jammer in the beam", func(s *fieldScene) { s.onCircle(5, 0, 1); s.unwanted = append(s.unwanted, s.jammers(circleLook-22)...) }},
	{"circle of 4, four jammers", func(s *fieldScene) { s.onCircle(4, 0, 4) }},
	{"clutter", func(s *fieldScene) { s.inClutter(300) }},
	{"clutter, slow target", func(s *fieldScene) { s.inClutter(110) }},
	{"clutter, gain errors of 2 %", func(s *fieldScene) { s.inClutter(300); s.addGainErrors(0.02) }},
	{"target outside the sector", func(s *fieldScene) { s.target = vectors{s.from(lineLook + 6.5)} }},
}

const (
	lineLook, circleLook = 10, -20 // degrees
	jammerPower          = 1000
	scatterPaths         = 5
)

var lineJammers = []float64{-35, 42}

// vectors holds independent sources, each with its amplitude.
type vectors [][]complex128

func (v vectors) scaled(power float64) vectors {
	for _, x := range v {
		cmat.Scale(x, cmat.Real(math.Sqrt(power)))
	}
	return v
}

func (v vectors) distort(gains []complex128) vectors {
	for _, x := range v {
		for i := range x {
			x[i] *= gains[i]
		}
	}
	return v
}

func sum(v vectors) []complex128 {
	for _, x := range v[1:] {
		cmat.Axpy(v[0], 1, x)
	}
	return v[0]
}

func unitPower(x []complex128) []complex128 {
	return vectors{x}.scaled(float64(len(x)) / cmat.Energy(x))[0]
}

func newFieldScene(rng *rand.Rand) *fieldScene {
	s := &fieldScene{rng: rng, duty: 1}
	s.begin(radar.Spatial(radar.Line(12, 0.5)), radar.Direction{Azimuth: lineLook})
	s.unwanted = s.jammers(lineJammers...)
	return s
}

func (s *fieldScene) begin(m *radar.Manifold, look radar.Direction) {
	s.manifold, s.actual, s.look = m, m, look
	s.target, s.unwanted, s.noise = vectors{m.Steer(nil, look)}, nil, slices.Repeat([]float64{1}, m.N())
}

func (s *fieldScene) uniform(low, high float64) float64 { return low + (high-low)*s.rng.Float64() }

// turned returns an amplitude at a random phase.
func (s *fieldScene) turned(amplitude float64) complex128 {
	return cmplx.Rect(amplitude, s.uniform(0, 2*math.Pi))
}

func (s *fieldScene) from(azimuth float64) []complex128 {
	return s.actual.Steer(nil, radar.Direction{Azimuth: azimuth})
}

func (s *fieldScene) jammers(azimuths ...float64) (v vectors) {
	for _, azimuth := range azimuths {
		v = append(v, s.from(azimuth))
	}
	return v.scaled(jammerPower)
}

// scatter returns the direct path and others 1.5° rms about it, at random phases.
func (s *fieldScene) scatter() vectors {
	v := vectors{s.from(lineLook)}
	for len(v) < scatterPaths {
		v = append(v, s.from(lineLook+1.5*s.rng.NormFloat64()))
		cmat.Scale(v[len(v)-1], s.turned(1))
	}
	return v
}

func (s *fieldScene) gains(rms float64) []complex128 {
	gains := make([]complex128, len(s.noise))
	for i := range gains {
		gains[i] = 1 + s.gaussian(rms*rms)
	}
	return gains
}

func (s *fieldScene) addGainErrors(rms float64) {
	slices.Concat(s.target, s.unwanted).distort(s.gains(rms))
}

// couple has each element of a line pass some of its signal to those one, two or more places away.
func (s *fieldScene) couple(strengths ...complex128) {
	for _, v := range slices.Concat(s.target, s.unwanted) {
		alone := slices.Clone(v)
		for k, strength := range strengths {
			cmat.Axpy(v[k+1:], strength, alone[:len(v)-k-1])
			cmat.Axpy(v, strength, alone[k+1:])
		}
	}
}

// widen makes the interference of parts spread evenly over a band, each at a share of it from −0.5 to 0.5.
func (s *fieldScene) widen(part func(share float64) vectors) {
	const parts = 11
	s.unwanted = nil
	for k := range parts {
		s.unwanted = append(s.unwanted, part(float64(k)/(parts-1)-0.5).scaled(1.0/parts)...)
	}
}

// move has the jammers cross 1.5° during training. The weights meet them over the next 1.5°.
func (s *fieldScene) move() {
	const sweep = 1.5
	s.during = func(share float64) vectors { return s.jammers(lineJammers[0]+sweep*share, lineJammers[1]+sweep*share) }
	s.widen(func(share float64) vectors { return s.during(1.5 + share) })
}

// onCircle has elements 0.45 wavelength apart, and jammers at an elevation anywhere over 45° from the look.
func (s *fieldScene) onCircle(n int, elevation float64, jammers int) {
	s.begin(radar.Spatial(radar.Circle(n, 0.225/math.Sin(math.Pi/float64(n)))), radar.Direction{Azimuth: circleLook})
	for range jammers {
		s.unwanted = append(s.unwanted, s.actual.Steer(nil, radar.Direction{Azimuth: circleLook + s.uniform(45, 315), Elevation: elevation}))
	}
	s.unwanted.scaled(jammerPower)
}

// inClutter has 16 pulses at 1 kHz, and clutter of 40 dB with a Gaussian spectrum 50 Hz wide.
func (s *fieldScene) inClutter(doppler float64) {
	const sigma, step, power = 50 / 2.355, 0.5, 1e4
	s.begin(radar.Temporal(16, 1000), radar.Direction{Doppler: doppler})
	for z := -6.0; z <= 6; z += step {
		tone := vectors{s.actual.Steer(nil, radar.Direction{Doppler: z * sigma})}
		s.unwanted = append(s.unwanted, tone.scaled(power*step*math.Exp(-z*z/2)/math.Sqrt(2*math.Pi))...)
	}
}
