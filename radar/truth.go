package radar

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"beamtop/internal/cmat"
)

// Truth is a scene in one dwell: what its snapshots are drawn from, and what
// filters are scored against. The noise power is 1. It is not safe for concurrent use.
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
		for k := range t.emitters.Len() {
			cmat.Axpy(snapshot, size*t.emitterLaw.draw(rng), t.emitters.At(k))
		}
		// Always drawn, so that contamination changes nothing else in the dwell.
		amplitude := t.targetLaw.draw(rng)
		if phase += t.contamination; phase >= 1 {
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

// factor returns F such that the interference has the second moment FFᴴ.
// Amplitudes with a mean make the interferers partly coherent.
func (t *Truth) factor() Snapshots {
	mean := t.emitterLaw.mean()
	if mean == 0 {
		return t.emitters
	}
	f := Snapshots{t.emitters.N, slices.Clone(t.emitters.Data)}
	cmat.Scale(f.Data, cmat.Real(math.Sqrt(1-mean*mean)))
	coherent := make([]complex128, f.N)
	for k := range t.emitters.Len() {
		cmat.Axpy(coherent, cmat.Real(mean), t.emitters.At(k))
	}
	f.Data = append(f.Data, coherent...)
	return f
}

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
	return 1 + (t.contamination*cmat.Energy(t.target)+cmat.Energy(t.emitters.Data))/float64(len(t.target))
}

func (t *Truth) uncorrectedSINR(w []complex128) float64 {
	return cmat.Abs2(cmat.Dot(w, t.target)) / (t.factor().outputEnergy(w) + cmat.Energy(w))
}

// Optimum returns sᴴR⁻¹s, the highest SINR that any weights can reach.
func (t *Truth) Optimum() float64 {
	if t.optimum == 0 {
		var r cmat.Covariance
		var solver cmat.LoadedSolver
		r.Set(1, t.factor().Data, len(t.target))
		w := make([]complex128, len(t.target))
		t.optimum = math.NaN()
		if solver.Solve(w, &r, 1, t.target) {
			// Scoring the weights is second-order in their rounding error, where sᴴw is first-order.
			t.optimum = t.uncorrectedSINR(w)
		}
	}
	return t.optimum
}

// Mapped returns the truth after a step that a receiver applies to every
// snapshot, such as choosing channels. The step must leave the noise white.
func (t *Truth) Mapped(step func(Snapshots) Snapshots) *Truth {
	mapped := *t
	mapped.optimum = 0
	mapped.target = step(Snapshots{len(t.target), slices.Clone(t.target)}).Data
	mapped.emitters = step(Snapshots{t.emitters.N, slices.Clone(t.emitters.Data)})
	return &mapped
}
