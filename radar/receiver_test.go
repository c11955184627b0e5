package radar

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// receiver makes snapshots without the package's scenes or steering vectors, so that it shares none of their assumptions.
type receiver struct {
	rng *rand.Rand
	// positions are in wavelengths, forward and to the right.
	positions [][2]float64
	gains     []complex128
	noise     []float64
}

func newReceiver(seed uint64, positions [][2]float64) *receiver {
	r := &receiver{rng: rand.New(rand.NewPCG(seed, 11)), positions: positions}
	for range positions {
		r.gains, r.noise = append(r.gains, 1), append(r.noise, 1)
	}
	return r
}

func lineReceiver(seed uint64, n int, spacing float64) (*receiver, *Manifold) {
	var positions [][2]float64
	for i := range n {
		positions = append(positions, [2]float64{0, spacing * float64(i)})
	}
	return newReceiver(seed, positions), Spatial(Line(n, spacing))
}

func circleReceiver(seed uint64, n int, radius float64) (*receiver, *Manifold) {
	var positions [][2]float64
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		positions = append(positions, [2]float64{radius * cos, radius * sin})
	}
	return newReceiver(seed, positions), Spatial(Circle(n, radius))
}

func (r *receiver) between(low, high float64) float64 { return low + (high-low)*r.rng.Float64() }

// spoil gives the channels gains within some dB, phases of some degrees rms, and noise within some dB.
func (r *receiver) spoil(gainDB, degrees, noiseDB float64) {
	for i := range r.gains {
		r.gains[i] = cmplx.Rect(math.Pow(10, r.between(-gainDB, gainDB)/20), degrees*math.Pi/180*r.rng.NormFloat64())
		r.noise[i] = math.Pow(10, r.between(-noiseDB, noiseDB)/10)
	}
}

// wave returns the response to a signal of some dB that comes from the first azimuth, with echoes 3 dB down from the rest.
func (r *receiver) wave(db float64, azimuths ...float64) []complex128 {
	v := make([]complex128, len(r.positions))
	amplitude := complex(math.Pow(10, db/20), 0)
	for _, azimuth := range azimuths {
		sin, cos := math.Sincos(azimuth * math.Pi / 180)
		for i, p := range r.positions {
			v[i] += amplitude * r.gains[i] * cmplx.Rect(1, 2*math.Pi*(p[0]*cos+p[1]*sin))
		}
		amplitude = cmplx.Rect(0.7*math.Pow(10, db/20), r.between(0, 2*math.Pi))
	}
	return v
}

func (r *receiver) gaussian() complex128 {
	return complex(r.rng.NormFloat64()/math.Sqrt2, r.rng.NormFloat64()/math.Sqrt2)
}

// receive returns snapshots of independent signals in noise.
func (r *receiver) receive(count int, waves ...[]complex128) Snapshots {
	x := Snapshots{len(r.positions), make([]complex128, count*len(r.positions))}
	for t := range count {
		for i, power := range r.noise {
			x.At(t)[i] = complex(math.Sqrt(power), 0) * r.gaussian()
		}
		for _, wave := range waves {
			s := r.gaussian()
			for i, z := range wave {
				x.At(t)[i] += s * z
			}
		}
	}
	return x
}

// sinr returns the true SINR of w for the first wave.
func (r *receiver) sinr(w []complex128, waves [][]complex128) float64 {
	outputs, unwanted := make([]float64, len(waves)), 0.0
	for k, wave := range waves {
		var y complex128
		for i, z := range wave {
			y += cmplx.Conj(w[i]) * z
		}
		outputs[k] = math.Pow(cmplx.Abs(y), 2)
	}
	for _, output := range outputs[1:] {
		unwanted += output
	}
	for i, power := range r.noise {
		unwanted += power * math.Pow(cmplx.Abs(w[i]), 2)
	}
	return outputs[0] / unwanted
}

// lowPass keeps a tenth of the band, at unit gain for white noise, and drops the samples that the filter needs to fill.
func lowPass(x Snapshots) Snapshots {
	const half = 30
	taps, energy := make([]float64, 2*half+1), 0.0
	for k := range taps {
		at := math.Pi * (float64(k-half) + 1e-9)
		taps[k] = math.Sin(0.1*at) / at * (0.54 + 0.46*math.Cos(at/half))
		energy += taps[k] * taps[k]
	}
	out := Snapshots{x.N, make([]complex128, (x.Len()-2*half)*x.N)}
	for i := range out.Data {
		for k, tap := range taps {
			out.Data[i] += complex(tap/math.Sqrt(energy), 0) * x.Data[i+k*x.N]
		}
	}
	return out
}

// decompose estimates the noise of x, and finds its subspace.
func decompose(estimator *NoiseEstimator, x Snapshots) Subspace {
	noise := estimator.Update(x)
	return (&Decomposer{Shape: estimator.Shape()}).Decompose(x, noise.Power)
}
