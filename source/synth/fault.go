package synth

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"beamtop/internal/cmat"
	"beamtop/radar"
	"beamtop/source"
)

// inject applies the faults of a receiver that have started by a dwell. One that
// changes the samples' covariance takes the truth away, which no longer describes them.
func inject(d *radar.Dwell, faults []radar.Fault, index int, rng *rand.Rand) error {
	level := math.Sqrt(d.Truth.Power())
	for _, fault := range faults {
		if fault.Channel >= d.N {
			return source.Mismatch("scene.faults names channel %d, but the scene has 0 to %d", fault.Channel, d.N-1)
		}
		if index >= fault.From && !spoil(d, fault, level, rng) {
			d.Truth = nil
		}
	}
	return nil
}

// spoil applies one fault to a dwell whose rms level is given, and reports whether the truth still holds.
func spoil(d *radar.Dwell, fault radar.Fault, level float64, rng *rand.Rand) bool {
	const faint, clipAt = 0.03, 0.4
	rewrite := func(value func(snapshot []complex128) complex128) {
		for i := range d.Len() {
			d.At(i)[fault.Channel] = value(d.At(i))
		}
	}
	noise := func(rms float64) func([]complex128) complex128 {
		return func([]complex128) complex128 {
			return complex(rng.NormFloat64(), rng.NormFloat64()) * cmat.Real(rms/math.Sqrt2)
		}
	}
	switch fault.Kind {
	case radar.DeadChannel:
		rewrite(noise(faint))
	case radar.NoisyChannel:
		rewrite(noise(level))
	case radar.Clipping:
		clip := func(v float64) float64 { return max(-clipAt*level, min(v, clipAt*level)) }
		rewrite(func(x []complex128) complex128 {
			return complex(clip(real(x[fault.Channel])), clip(imag(x[fault.Channel])))
		})
	case radar.DuplicateChannel:
		rewrite(func(x []complex128) complex128 { return x[max(fault.Channel-1, 1-fault.Channel)] })
	case radar.Unsynced, radar.Incoherent:
		misalign(d.Snapshots)
	case radar.NoData:
		clear(d.Data)
	case radar.BadSamples:
		d.At(rng.IntN(d.Len()))[fault.Channel] = cmplx.NaN()
		return true
	case radar.DataLoss:
		d.Gaps = []radar.Gap{{Missing: int64(d.Len()), Cause: "injected by scene.faults"}}
		return true
	default:
		return true
	}
	return false
}

// misalign shifts each channel in time by as many samples as its index.
func misalign(x radar.Snapshots) {
	column := make([]complex128, x.Len())
	for channel := range x.N {
		for i := range column {
			column[i] = x.At((i + channel) % len(column))[channel]
		}
		for i, z := range column {
			x.At(i)[channel] = z
		}
	}
}
