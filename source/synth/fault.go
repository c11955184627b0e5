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
func inject(d *radar.Dwell, options *source.Options, index int, level float64, rng *rand.Rand) {
	for _, fault := range options.Scene.Faults {
		switch {
		case index < fault.From:
		case fault.Kind == radar.BlankSamples:
			blank(d, options.Manifold.Pulses())
		case !applyFault(d, fault, level, rng):
			d.Truth = nil
		}
	}
}

// blank sets an eighth of a dwell's pulses to zero, or in space an eighth of its snapshots.
func blank(d *radar.Dwell, pulses int) {
	eighth := func(x []complex128, parts int) []complex128 {
		size := len(x) / parts
		return x[parts/4*size:][:max(parts/8, 1)*size]
	}
	if pulses == 0 {
		clear(eighth(d.Data, d.Len()))
		return
	}
	for i := range d.Len() {
		clear(eighth(d.At(i), pulses))
	}
	d.Truth = nil
}

// applyFault applies one fault to a dwell whose rms level is given, and reports whether the truth still holds.
func applyFault(d *radar.Dwell, fault radar.Fault, level float64, rng *rand.Rand) bool {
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
