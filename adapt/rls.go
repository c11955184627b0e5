package adapt

import (
	"errors"
	"math"
	"math/cmplx"

	"beamtop/internal/cmat"
)

// rls is recursive least squares in QR form: Givens rotations fold each
// snapshot into the square root of a fading covariance, which therefore cannot
// turn indefinite (McWhirter and Shepherd, 1989).
type rls struct {
	root triangle
	// floor is the root's first diagonal, below which nothing fades.
	floor float64
	// look is U⁻ᴴa. Rotating it along gives each snapshot's output with no solving.
	look, incoming, weights []complex128
	curve                   learningCurve
}

func (r *rls) Reset() { r.root.n = 0 }

// rlsStart is the covariance before the first snapshot, as a share of the noise.
const rlsStart = 1e-6

var errFaded = errors.New("the covariance is singular: a channel is dead or repeated, there is no noise, or rls.forgetting is too low")

func (r *rls) Adapt(in *Input) (Result, error) {
	if err := in.check(); err != nil {
		return Result{}, err
	}
	if !isPositive(in.Noise) {
		return Result{}, errNoNoise
	}
	a := in.Steering
	if r.root.n != len(a) {
		r.floor = math.Sqrt(rlsStart * in.Noise)
		r.root.reset(len(a), r.floor)
		r.curve.reset()
	}
	r.look = append(r.look[:0], a...)
	r.root.whiten(r.look)
	fade := math.Sqrt(in.params().Forgetting)
	for i := range in.training.Len() {
		if x := in.training.At(i); !(cmat.Energy(x) < smallestEnergy) {
			r.curve.add(r.absorb(x, fade))
		}
	}
	r.weights = append(r.weights[:0], a...)
	r.root.solve(r.weights)
	if !unitGain(r.weights, a) {
		r.Reset()
		return Result{}, errNotFinite
	}
	if r.curve.seen > int64(len(a)) && r.root.minPivot() < 2*r.floor*r.floor {
		return Result{}, errFaded
	}
	return Result{Weights: r.weights, Learning: r.curve.points}, nil
}

// absorb takes in x, and returns the output power that the weights gave it beforehand.
func (r *rls) absorb(x []complex128, fade float64) float64 {
	r.incoming = append(r.incoming[:0], x...)
	cmat.Conjugate(r.incoming)
	var output complex128
	cosines, gain := 1.0, 0.0
	for i := range x {
		row, rest := r.root.row(i), r.incoming[i:]
		kept := max(fade, r.floor/real(row[0]))
		pivot := kept * real(row[0])
		length := math.Sqrt(pivot*pivot + cmat.Abs2(rest[0]))
		cos, sin := pivot/length, times(1/length, rest[0])
		row[0] = cmat.Real(length)
		for j := 1; j < len(row); j++ {
			old := times(kept, row[j])
			row[j], rest[j] = times(cos, old)+cmplx.Conj(sin)*rest[j], times(cos, rest[j])-sin*old
		}
		old := times(1/kept, r.look[i])
		r.look[i], output = times(cos, old)+cmplx.Conj(sin)*output, times(cos, output)-sin*old
		cosines, gain = cosines*cos, gain+cmat.Abs2(old)
	}
	return cmat.Abs2(times(1/(cosines*gain), output))
}

// times is cheaper than a product of two complex numbers.
func times(x float64, z complex128) complex128 { return complex(x*real(z), x*imag(z)) }
