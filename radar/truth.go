package radar

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"beamtop/internal/cmat"
)

// Truth is a scene in one dwell: what its snapshots are drawn from, and what
// filters are scored against. The mean noise power is 1. It is not safe for concurrent use.
type Truth struct {
	// Interference holds the direction of each interferer, or the centre of each clutter mode.
	Interference []Direction

	// target and emitters are steering vectors times root power.
	target                []complex128
	emitters              Snapshots
	targetLaw, emitterLaw Amplitude
	contamination         float64
	optimum               float64 // 0 until computed
	movers                []placed
	edges                 []Edge
	stations              []onAir
	// The first textured emitters are the clutter.
	textured     int
	clutterLaw   ClutterLaw
	clutterShape float64
	// noise holds each value's noise power, and is nil if all are 1. dc is each value's constant offset, or nil.
	noise []float64
	dc    []complex128
	// views says how each value sees the signals, and is nil if all see them alike.
	views []view
	// corrections, if any, multiply the snapshots, noise and all, before the filters see them.
	corrections []complex128
}

func (t *Truth) addEmitter(m *Manifold, d Direction, power float64) {
	a := m.Steer(nil, d)
	cmat.Scale(a, cmat.Real(math.Sqrt(power)))
	t.emitters.Data = append(t.emitters.Data, a...)
}

// Draw fills x with snapshots. Those that hold the target are spread evenly, so
// any split into training and held-out snapshots has the same contamination.
func (t *Truth) Draw(x Snapshots, rng *rand.Rand) { t.draw(x, rng, func(int) complex128 { return 1 }) }

// draw scales each snapshot's interference by level.
func (t *Truth) draw(x Snapshots, rng *rand.Rand, level func(snapshot int) complex128) {
	phase := rng.Float64()
	for i := range x.Len() {
		snapshot, size := x.At(i), level(i)
		for j := range snapshot {
			snapshot[j] = circularGaussian(rng)
		}
		for j, power := range t.noise {
			snapshot[j] *= cmat.Real(math.Sqrt(power))
		}
		if t.dc != nil {
			cmat.Axpy(snapshot, 1, t.dc)
		}
		clutterSize := size
		if t.textured > 0 {
			clutterSize *= cmat.Real(math.Sqrt(t.clutterLaw.texture(t.clutterShape, rng)))
		}
		for k := range t.emitters.Len() {
			scale := size
			if k < t.textured {
				scale = clutterSize
			}
			cmat.Axpy(snapshot, scale*t.emitterLaw.draw(rng), t.emitters.At(k))
		}
		// Always drawn, so that contamination changes nothing else in the dwell.
		amplitude := t.targetLaw.draw(rng)
		phase += t.contamination
		if phase >= 1 {
			phase--
			cmat.Axpy(snapshot, amplitude, t.target)
		}
	}
}

func circularGaussian(rng *rand.Rand) complex128 {
	return complex(rng.NormFloat64()/math.Sqrt2, rng.NormFloat64()/math.Sqrt2)
}

func (a Amplitude) draw(rng *rand.Rand) complex128 {
	switch a {
	case Constant:
		return 1
	case Rayleigh:
		return cmat.Real(math.Sqrt(rng.ExpFloat64()))
	default:
		return circularGaussian(rng)
	}
}

func (a Amplitude) mean() float64 {
	switch a {
	case Constant:
		return 1
	case Rayleigh:
		return math.Sqrt(math.Pi) / 2
	default:
		return 0
	}
}

// factor returns F such that the interference, DC included, has the second moment FFᴴ.
// Amplitudes with a mean make the interferers partly coherent.
func (t *Truth) factor() Snapshots {
	mean, f := t.emitterLaw.mean(), t.byView(t.emitters)
	if mean == 0 && t.dc == nil {
		return f
	}
	f.Data = slices.Clone(f.Data)
	cmat.Scale(f.Data, cmat.Real(math.Sqrt(1-mean*mean)))
	coherent := make([]complex128, f.N)
	copy(coherent, t.dc)
	for k := range t.emitters.Len() {
		cmat.Axpy(coherent, cmat.Real(mean), t.emitters.At(k))
	}
	f.Data = append(f.Data, coherent...)
	return f
}

// targetFactor is factor for the target.
func (t *Truth) targetFactor() Snapshots { return t.byView(Snapshots{len(t.target), t.target}) }

// SINR returns |wᴴs|² / wᴴRw for the true target s and the true interference plus noise R.
func (t *Truth) SINR(w []complex128) float64 {
	if t.corrections != nil {
		w = slices.Clone(w)
		for i, c := range t.corrections {
			w[i] *= cmplx.Conj(c)
		}
	}
	return t.uncorrectedSINR(w)
}

// Corrected returns the truth after each value of every snapshot is multiplied by its correction.
func (t *Truth) Corrected(corrections []complex128) *Truth {
	corrected := *t
	corrected.corrections = corrections
	return &corrected
}

// Power returns the mean power of a sample.
func (t *Truth) Power() float64 {
	energy := t.contamination*cmat.Energy(t.target) + cmat.Energy(t.emitters.Data) + cmat.Energy(t.dc)
	for _, station := range t.stations {
		energy += cmat.Energy(station.signal)
	}
	return 1 + energy/float64(len(t.target))
}

func (t *Truth) uncorrectedSINR(w []complex128) float64 {
	noise := cmat.Energy(w)
	if t.noise != nil {
		noise = 0
		for i, power := range t.noise {
			noise += power * cmat.Abs2(w[i])
		}
	}
	return t.targetFactor().outputEnergy(w) / (t.factor().outputEnergy(w) + noise)
}

// Optimum returns the highest SINR that any weights can reach, which is sᴴR⁻¹s.
func (t *Truth) Optimum() float64 {
	if t.optimum == 0 {
		t.optimum = math.NaN()
		if w := t.bestWeights(); w != nil {
			// Scoring the weights is second-order in their rounding error, where sᴴw is first-order.
			t.optimum = t.uncorrectedSINR(w)
		}
	}
	return t.optimum
}

// bestWeights returns R⁻¹S·v, or nil if R cannot be inverted. S is the target's
// factor, which has one column unless views differ, and v the leading eigenvector of SᴴR⁻¹S.
func (t *Truth) bestWeights() []complex128 {
	n, s := len(t.target), t.whitened(t.targetFactor())
	var r cmat.Covariance
	var solver cmat.LoadedSolver
	r.Set(1, t.whitened(t.factor()).Data, n)
	solved := Snapshots{n, make([]complex128, len(s.Data))}
	var gram cmat.Hermitian
	gram.Reset(s.Len())
	for i := range s.Len() {
		if !solver.Solve(solved.At(i), &r, 1, s.At(i)) {
			return nil
		}
		for j := range i + 1 {
			gram.Data[i*gram.N+j] = cmat.Dot(s.At(i), solved.At(j))
		}
	}
	if s.Len() == 1 {
		return t.whitened(solved).Data
	}
	var eigen cmat.Eigen
	if !eigen.Factorize(&gram) {
		return nil
	}
	v, w := make([]complex128, s.Len()), make([]complex128, n)
	eigen.Vector(v, 0)
	for i, z := range v {
		cmat.Axpy(w, z, solved.At(i))
	}
	return t.whitened(Snapshots{n, w}).Data
}

// whitened returns x with each value divided by the amplitude of its noise.
func (t *Truth) whitened(x Snapshots) Snapshots {
	if t.noise == nil {
		return x
	}
	x.Data = slices.Clone(x.Data)
	for i := range x.Data {
		x.Data[i] /= cmat.Real(math.Sqrt(t.noise[i%x.N]))
	}
	return x
}
