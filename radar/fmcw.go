package radar

import (
	"math"
	"math/rand/v2"

	"beamtop/internal/cmat"
)

// Target is a point echo in a scene of FMCW sweeps.
type Target struct {
	// Range is where it starts, in metres, and Speed is its range rate in m/s. It leaves one end of the range axis and comes back at the other.
	Range, Speed float64
	// Motion swings the azimuth.
	Azimuth float64
	Motion
	// SNRDB is over the noise of one sample.
	SNRDB float64
}

// FMCW is a radar that sends frames of linear sweeps, from transmitters that take turns.
type FMCW struct {
	// Samples counts those of one sweep, and Sweeps those of each transmitter in a frame.
	Samples, Sweeps, Transmitters int
	// Array is the virtual one: the receivers as they stand for each transmitter in turn.
	Array Array
	// SampleRate, Carrier at mid-sweep, and the PRF of each transmitter are in Hz. Slope is in Hz/s.
	SampleRate, Carrier, PRF, Slope float64
	// Period is the seconds from one frame to the next, and WaveSpeed is in m/s.
	Period, WaveSpeed float64
	// Real means that the receivers have no Q.
	Real bool
}

// Receivers returns how many channels the radar samples.
func (f *FMCW) Receivers() int { return len(f.Array) / f.Transmitters }

// DrawFrame fills x with the frame that has an index, in noise of power 1: a snapshot of the receivers for each sample of each sweep.
// The scene must have an FMCW.
func (s *Scene) DrawFrame(x *Snapshots, index int, rng *rand.Rand) {
	f, receivers := s.FMCW, s.FMCW.Receivers()
	x.Resize(receivers, f.Sweeps*f.Transmitters*f.Samples)
	for i := range x.Data {
		x.Data[i] = circularGaussian(rng)
	}
	gains := &Truth{target: make([]complex128, len(f.Array))}
	for i := range gains.target {
		gains.target[i] = 1
	}
	s.addErrors(gains, len(f.Array))
	reach := f.WaveSpeed * f.SampleRate / (2 * math.Abs(f.Slope))
	if f.Real {
		reach /= 2
	}
	beat := make([]complex128, f.Samples)
	for _, target := range s.Targets {
		signature := Spatial(f.Array).Steer(nil, Direction{Azimuth: target.Azimuth + target.offset(index)})
		for i, gain := range gains.target {
			signature[i] *= gain * cmat.Real(math.Sqrt(FromDB(target.SNRDB)))
		}
		start := math.Mod(math.Mod(target.Range+target.Speed*f.Period*float64(index), reach)+reach, reach)
		for sweep := range f.Sweeps * f.Transmitters {
			delay := 2 * (start + target.Speed*float64(sweep)/(f.PRF*float64(f.Transmitters))) / f.WaveSpeed
			step := delay * math.Abs(f.Slope) / f.SampleRate
			phaseRamp(beat, math.Mod(delay*f.Carrier, 1)-step*float64(f.Samples)/2, step)
			for sample, z := range beat {
				cmat.Axpy(x.At(sweep*f.Samples+sample), z, signature[sweep%f.Transmitters*receivers:][:receivers])
			}
		}
	}
	for i := 0; f.Real && i < len(x.Data); i++ {
		x.Data[i] = cmat.Real(math.Sqrt2 * real(x.Data[i]))
	}
}
