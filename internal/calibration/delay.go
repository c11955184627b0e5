package calibration

import (
	"cmp"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/cmat"
	"beamtop/internal/dsp"
	"beamtop/radar"
)

const (
	// A delay this near a whole number of samples, or within some standard errors of it, is taken to be that number.
	// A fraction makes every channel pass a low-pass filter, and an error this small leaves a full band 35 dB of null.
	minFraction   = 0.01
	clearOfChance = 5
	refinements   = 2
)

// delays returns how late each channel is behind the first, and whether the emitter showed that for all of them.
// If it did not, they are the setup's.
func (m *Measurement) delays() (delays []float64, measured bool) {
	delays = slices.Clone(m.setup.Delays)
	if m.hasCells || len(m.stretches) == 0 {
		return delays, false
	}
	x := slices.MaxFunc(m.stretches, func(a, b radar.Snapshots) int { return cmp.Compare(a.Len(), b.Len()) })
	var estimator dsp.LagEstimator
	for i, lag := range estimator.Lags(aligned(x, delays).Data, x.N, 0) {
		if !lag.Measured() {
			return m.setup.Delays, false
		}
		delays[i] += lag.Samples - m.setup.Delays[0]
	}
	standardErrors := make([]float64, x.N)
	for range refinements {
		y := aligned(x, delays)
		if y.Len() < dsp.MinLagSamples {
			return m.setup.Delays, false
		}
		fft := fourier.NewCmplxFFT(1 << bits.Len(uint(y.Len()-1)))
		reference := spectrum(fft, y, 0)
		for i := 1; i < x.N; i++ {
			lag, standardError := phaseSlope(spectrum(fft, y, i), reference)
			if !(math.Abs(lag) < float64(y.Len())) { // also if NaN
				return m.setup.Delays, false
			}
			// Padding makes neighbouring bins alike, so they count for less.
			delays[i], standardErrors[i] = delays[i]+lag, standardError*math.Sqrt(float64(fft.Len())/float64(y.Len()))
		}
	}
	for i, delay := range delays {
		delays[i] = simplest(delay, max(clearOfChance*standardErrors[i], minFraction), m.setup.Transit)
	}
	return delays, true
}

// simplest returns 0, or else a whole number, if a delay is within a tolerance of it.
func simplest(delay, tolerance, transit float64) float64 {
	switch whole := math.Round(delay); {
	case math.Abs(delay) <= tolerance+transit:
		return 0
	case math.Abs(delay-whole) <= tolerance:
		return whole
	}
	return thousandths(delay)
}

// spectrum returns that of one channel, without its mean.
func spectrum(fft *fourier.CmplxFFT, x radar.Snapshots, channel int) []complex128 {
	samples := make([]complex128, fft.Len())
	var mean complex128
	for k := range x.Len() {
		mean += x.At(k)[channel] / cmat.Real(float64(x.Len()))
	}
	for k := range x.Len() {
		samples[k] = x.At(k)[channel] - mean
	}
	return fft.Coefficients(samples, samples)
}

// phaseSlope returns the small lag of one spectrum behind another, by a Newton step towards the peak
// of their correlation. Its standard error comes from the scatter of the bins. It overwrites the first spectrum.
func phaseSlope(cross, reference []complex128) (lag, standardError float64) {
	frequency := func(k int) float64 { return math.Remainder(float64(k)/float64(len(cross)), 1) }
	var gain complex128
	for k, z := range reference {
		cross[k] *= cmplx.Conj(z)
		gain += cross[k]
	}
	cmat.Scale(cross, 1/gain)
	centre := 0.0
	for k, z := range cross {
		centre += frequency(k) * real(z)
	}
	var slope, curvature, scatter float64
	for k, z := range cross {
		turn := 2 * math.Pi * (frequency(k) - centre)
		slope, curvature, scatter = slope+turn*imag(z), curvature+turn*turn*real(z), scatter+turn*turn*imag(z)*imag(z)
	}
	return -slope / curvature, math.Sqrt(scatter) / math.Abs(curvature)
}
