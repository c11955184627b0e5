package dsp

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
)

// dcMemory is the time constant of the mean, in samples. The notch is 3 dB down at 1/(2π·dcMemory) of the sample rate.
const dcMemory = 4096

// DCRemover takes each channel's constant offset from a stream of interleaved snapshots.
//
// From each snapshot it subtracts the mean of those before: their plain mean at first, and then a recursive one. The
// difference is scaled for the mean's own variance, as in Helmert's transformation. So an offset is gone from the first
// snapshot of the output on, white signals keep their covariance, and the output does not depend on how the input is cut.
// The first snapshot only starts the mean, and is not passed on.
type DCRemover struct {
	mean []complex128
	// age counts the snapshots in the mean, up to dcMemory, and variance is the mean's for white input of power 1.
	age      int
	variance float64
}

// NewDCRemover returns the remover for some channels.
func NewDCRemover(channels int) *DCRemover { return &DCRemover{mean: make([]complex128, channels)} }

// Reset forgets the offsets. Call it when the receiver is retuned.
func (r *DCRemover) Reset() {
	clear(r.mean)
	r.age, r.variance = 0, 0
}

// Clone returns a remover that goes on from the same place.
func (r *DCRemover) Clone() *DCRemover {
	clone := *r
	clone.mean = slices.Clone(r.mean)
	return &clone
}

// Apply takes the next snapshots, overwrites the first of them with the output, and returns that.
// A snapshot that is all zero or not finite passes as it is, and leaves the mean alone.
func (r *DCRemover) Apply(x []complex128) []complex128 {
	n, done := len(r.mean), 0
	for snapshot := range slices.Chunk(x, n) {
		out := x[done : done+n]
		switch energy := cmat.Energy(snapshot); {
		case energy == 0 || math.IsNaN(energy) || math.IsInf(energy, 0):
			copy(out, snapshot)
		case r.age == 0:
			copy(r.mean, snapshot)
			r.age, r.variance = 1, 1
			continue
		default:
			r.step(out, snapshot)
		}
		done += n
	}
	return x[:done]
}

func (r *DCRemover) step(dst, snapshot []complex128) {
	r.age = min(r.age+1, dcMemory)
	gain, scale := 1/float64(r.age), 1/math.Sqrt(1+r.variance)
	for i, z := range snapshot {
		z -= r.mean[i]
		r.mean[i] += complex(gain*real(z), gain*imag(z))
		dst[i] = complex(scale*real(z), scale*imag(z))
	}
	r.variance = (1-gain)*(1-gain)*r.variance + gain*gain
}
