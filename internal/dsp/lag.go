// Package dsp holds signal processing along time that more than one package needs.
package dsp

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/cmat"
)

// MinLagSamples is the shortest run of samples in which a lag is sought.
const MinLagSamples = 48

// Lag is how one channel's samples lie in time against a reference's.
type Lag struct {
	// Samples is how late the channel is. It is NaN unless the two share a signal that is wide enough to show it.
	Samples float64
	// Phase is the channel's, in radians from the reference's, at zero frequency once the lag is taken out.
	Phase float64
	// Loss is the share of the common signal that one complex gain fails to explain, and Misfit the share
	// that a gain and the lag together still fail to. Echoes and mixtures of emitters leave a large Misfit.
	Loss, Misfit float64
	// Scatter is the Misfit that noise alone would leave.
	Scatter float64
	// Shifted reports a correlation peak away from zero lag, even if it is too weak or too narrow to give Samples.
	Shifted bool
}

// Measured reports that the channels share a wide signal.
func (l Lag) Measured() bool { return !math.IsNaN(l.Samples) }

// MaxMisfit is the most that a true delay with this Loss leaves unexplained. It falls faster than the Loss,
// because over a small enough turn of phase an echo looks like a delay too. An echo seldom looks like a
// slip, which is whole samples, so a slip may come with a weak one.
func (l Lag) MaxMisfit() float64 {
	const nearlyWhole, long = 0.1, 4
	scale := math.Pow(l.Loss, 1.5)
	if l.Shifted && (math.Abs(l.Samples-math.Round(l.Samples)) <= nearlyWhole || math.Abs(l.Samples) >= long) {
		return 0.2 * scale
	}
	return min(0.1*scale, 0.025*scale+2*l.Scatter)
}

// IsDelay reports that the channel differs from the reference by a delay that matters, and by little else.
func (l Lag) IsDelay() bool {
	const minSamples, minLoss = 0.15, 0.04
	return math.Abs(l.Samples) >= minSamples && l.Loss >= minLoss && l.Misfit <= l.MaxMisfit()
}

// LagEstimator measures lags, reusing its workspace. The zero value is ready to use.
//
// The whole part comes from the cross-correlation with the phase transform (Knapp and Carter, 1976), and the
// fraction from the slope of the cross-spectrum's phase.
type LagEstimator struct {
	transforms         map[int]*fourier.CmplxFFT
	reference, channel []complex128
	// whitened is the reference's spectrum at unit magnitude, or empty until it is needed.
	whitened, work []complex128
	spectrum       crossSpectrum
}

// Lags returns the lag of each of n interleaved channels behind the reference channel, which has a lag of 0.
// The samples must be finite and consecutive. Lags of up to half their number are found.
func (e *LagEstimator) Lags(samples []complex128, n, reference int) []Lag {
	lags := make([]Lag, n)
	e.reference, e.whitened = centred(e.reference, samples[min(reference, len(samples)):], n), e.whitened[:0]
	e.spectrum.forget()
	for i := range lags {
		switch {
		case i == reference:
		case len(e.reference) < MinLagSamples:
			lags[i] = Lag{Samples: math.NaN()}
		default:
			e.channel = centred(e.channel, samples[i:], n)
			lags[i] = e.lag()
		}
	}
	return lags
}

func (e *LagEstimator) lag() Lag {
	const aligned = 0.02
	near := e.fit(0)
	if near.Measured() && near.Loss < aligned {
		return near
	}
	shift := e.wholeLag()
	if shift == 0 {
		return near
	}
	far := e.fit(shift)
	far.Shifted = true
	return far
}

// centred returns every stride'th sample, less their mean.
func centred(dst, samples []complex128, stride int) []complex128 {
	dst = dst[:0]
	var sum complex128
	for i := 0; i < len(samples); i += stride {
		dst = append(dst, samples[i])
		sum += samples[i]
	}
	mean := sum * cmat.Real(1/float64(len(dst)))
	for i := range dst {
		dst[i] -= mean
	}
	return dst
}

// wholeLag returns the lag of the correlation's peak, or 0 unless that peak stands clear of chance and alone.
func (e *LagEstimator) wholeLag() int {
	const overChance, rival = 18, 0.1
	if len(e.whitened) == 0 {
		e.whitened = e.whiten(e.whitened, e.reference)
	}
	e.work = e.whiten(e.work, e.channel)
	for k, z := range e.whitened {
		e.work[k] *= cmplx.Conj(z)
	}
	size, count := len(e.work), len(e.channel)
	e.transform(size).Sequence(e.work, e.work)
	// The power is scaled so that chance gives it a mean of about 1.
	scale := float64(count) / float64(size) / float64(size)
	power := func(lag int) float64 { return scale * cmat.Abs2(e.work[(lag+size)%size]) }
	best, peak := 0, 0.0
	for lag := -count / 2; lag <= count/2; lag++ {
		if p := power(lag); p > peak {
			best, peak = lag, p
		}
	}
	// An echo reaches both channels, so its peak has a twin on the other side of zero.
	const chance = 3
	if peak < overChance || max(power(0), power(-best)) > rival*peak+chance {
		return 0
	}
	// A periodic signal has a peak in every period.
	const mainLobe, repeat = 32, 0.6
	for lag := -count / 2; lag <= count/2; lag++ {
		if (lag < best-mainLobe || lag > best+mainLobe) && power(lag) > repeat*peak {
			return 0
		}
	}
	return best
}

// whiten returns the spectrum of x with each bin at unit magnitude, padded so that no lag that is sought wraps round.
func (e *LagEstimator) whiten(dst, x []complex128) []complex128 {
	dst = cmat.Resize(dst, 1<<bits.Len(uint(len(x)+len(x)/2)))
	clear(dst[copy(dst, x):])
	// Square ends would spread a strong tone over every bin.
	edge := len(x) / 16
	for i := range edge {
		taper := cmat.Real(hann(i, 2*edge))
		dst[i] *= taper
		dst[len(x)-1-i] *= taper
	}
	for k, z := range e.transform(len(dst)).Coefficients(dst, dst) {
		if power := cmat.Abs2(z); power > 0 {
			dst[k] *= cmat.Real(1 / math.Sqrt(power))
		}
	}
	return dst
}

func hann(i, size int) float64 { return 0.5 - 0.5*math.Cos(2*math.Pi*(float64(i)+0.5)/float64(size)) }

func (e *LagEstimator) transform(size int) *fourier.CmplxFFT {
	if e.transforms == nil {
		e.transforms = map[int]*fourier.CmplxFFT{}
	}
	if e.transforms[size] == nil {
		e.transforms[size] = fourier.NewCmplxFFT(size)
	}
	return e.transforms[size]
}
