package stage

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/cmat"
	"beamtop/radar"
	"beamtop/source"
)

// planTransmitters makes a virtual array of transmitters that take turns: transmitter t's receivers become the channels from t × receivers on.
//
// A mover's phase goes on between the turns. Where channels are the values of a snapshot that is undone here. In the
// time domain each channel is filtered alone, so it is left for the detector, which knows each echo's exact Doppler.
func planTransmitters(b *block, o *source.Options) (func(*radar.Dwell), error) {
	turns := o.Range.Transmitters
	switch {
	case turns <= 1:
		return nil, nil
	case b.pulses%turns != 0:
		return nil, source.Mismatch("%d pulses cannot be shared by %d transmitters; check pulses.count and pulses.transmitters", b.pulses, turns)
	}
	receivers := b.channels
	b.pulses, b.channels = b.pulses/turns, b.channels*turns
	out, align := *b, o.Domain != radar.Time && b.pulses > 1
	loop, fft, train := make([]complex128, out.samples*out.channels), fourier.NewCmplxFFT(out.pulses), make([]complex128, out.pulses)
	return func(d *radar.Dwell) {
		for pulse := range slices.Chunk(d.Data, len(loop)) {
			copy(loop, pulse)
			for i := range turns * out.samples {
				copy(pulse[i%out.samples*out.channels+i/out.samples*receivers:][:receivers], loop[i*receivers:])
			}
		}
		d.N = out.channels
		for turn := 1; align && turn < turns; turn++ {
			phases := delayPhases(out.pulses, float64(turn)/float64(turns))
			for i := range out.samples * receivers {
				filterTrain(d.Data[i/receivers*out.channels+turn*receivers+i%receivers:], len(loop), phases, fft, train)
			}
		}
	}, nil
}

// delayPhases returns what delays a train by a share of its interval, for each of its Doppler bins. It undoes the scale of two transforms too.
func delayPhases(bins int, share float64) []complex128 {
	phases := make([]complex128, bins)
	for k := range phases {
		phases[k] = cmplx.Rect(1/float64(bins), -2*math.Pi*share*math.Remainder(float64(k)/float64(bins), 1))
	}
	return phases
}

// filterTrain multiplies the spectrum of some values, which lie stride apart. A blank pulse stays blank.
func filterTrain(values []complex128, stride int, response []complex128, fft *fourier.CmplxFFT, work []complex128) {
	for i := range work {
		work[i] = values[i*stride]
	}
	for k := range fft.Coefficients(work, work) {
		work[k] *= response[k]
	}
	for i, z := range fft.Sequence(work, work) {
		if cmat.Abs2(values[i*stride]) > 0 {
			values[i*stride] = z
		}
	}
}
