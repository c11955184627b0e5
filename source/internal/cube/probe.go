package cube

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/cmat"
	"beamtop/radar"
	"beamtop/source"
)

// probeValues is about how many values a probe reads.
const probeValues = 1 << 16

// probe shows look some dwells from all through the array, before any range processing. It passes over those that cannot be read.
func (p *plan) probe(signedBits int, look func(radar.Snapshots)) {
	const maxDwells = 8
	count := min(p.dwells(), maxDwells, max(probeValues/(p.n*p.count), 1))
	var reader Source
	for i := range count {
		middle := int((float64(i) + 0.5) / float64(count) * float64(p.dwells()))
		if reader.read(p, p.positionOf(middle), signedBits) == nil {
			look(reader.dwell)
		}
	}
}

// impropriety returns how like their own mirror images the channels are, from 0 to 1, or 0 if that could be chance.
// A receiver's I and Q give 0, and two real sensors that hear one signal give their correlation.
func (p *plan) impropriety(signedBits int) float64 {
	const lags, least = 9, 0.3
	if before, _ := p.cellPowers(signedBits); before != nil && flatness(before) < minRampFlatness {
		return 0 // a few fixed echoes would decide it
	}
	mirrored, power, count := make([]complex128, p.n*lags), 0.0, 0
	var channel []complex128
	p.probe(signedBits, func(x radar.Snapshots) {
		channel = cmat.Resize(channel, min(x.Len(), probeValues/x.N+lags))
		count += len(channel)
		for i := range x.N {
			var sum complex128
			for k := range channel {
				channel[k] = x.At(k)[i]
				sum += channel[k]
			}
			if cmplx.IsNaN(sum) || cmplx.IsInf(sum) {
				continue
			}
			for k := range channel {
				channel[k] -= sum / cmat.Real(float64(len(channel)))
				power += cmat.Abs2(channel[k])
				for lag := range min(lags, k+1) {
					mirrored[i*lags+lag] += channel[k] * channel[k-lag]
				}
			}
		}
	})
	most := 0.0
	for lag := range lags {
		sum := 0.0
		for i := range p.n {
			sum += cmplx.Abs(mirrored[i*lags+lag])
		}
		most = max(most, sum/power)
	}
	if !(most > max(least, 6/math.Sqrt(float64(count)))) {
		return 0
	}
	return min(most, 1)
}

// doubtPairs returns a warning if the samples do not look like I and Q, or else "".
func (p *plan) doubtPairs() string {
	if alike := p.impropriety(0); alike > 0 {
		return fmt.Sprintf("warning: they do not look like I and Q, since the two of a pair are %.0f%% alike", 100*alike)
	}
	return ""
}

// The power in the samples of a ramp is at least this flat. That in range cells falls with range, and peaks at each echo.
const minRampFlatness = 0.7

// rampSpectrum returns the power in each bin of a DFT along the cell axis if that gathers
// the power into far fewer cells, as it does for the ramps of an FMCW radar. Otherwise it is nil.
func (p *plan) rampSpectrum(signedBits int) []float64 {
	if before, after := p.cellPowers(signedBits); before != nil && flatness(before) > max(2*flatness(after), minRampFlatness) {
		return after
	}
	return nil
}

// cellPowers returns the power along the cell axis before and after a DFT, or nil if that axis is too short to tell anything by.
func (p *plan) cellPowers(signedBits int) (before, after []float64) {
	const minCells, maxCells = 16, 1 << 16
	cells := p.size(source.Cell)
	if cells < minCells || cells > maxCells {
		return nil, nil
	}
	before, after = make([]float64, cells), make([]float64, cells)
	fft, ramp := fourier.NewCmplxFFT(cells), make([]complex128, cells)
	p.probe(signedBits, func(x radar.Snapshots) {
		for pulse := range min(x.Len()/cells, 16) {
			for i := range min(x.N, 16) {
				var mean complex128
				for k := range ramp {
					ramp[k] = x.At(pulse*cells + k)[i]
					before[k], mean = before[k]+cmat.Abs2(ramp[k]), mean+ramp[k]/cmat.Real(float64(cells))
				}
				for k := range ramp {
					ramp[k] = (ramp[k] - mean) * cmat.Real(1-math.Cos(2*math.Pi*(float64(k)+0.5)/float64(cells)))
				}
				for k, z := range fft.Coefficients(ramp, ramp) {
					after[k] += cmat.Abs2(z)
				}
			}
		}
	})
	return before, after
}

// flatness returns the geometric mean of some powers over their mean.
func flatness(powers []float64) float64 {
	var logs, sum float64
	for _, power := range powers {
		logs, sum = logs+math.Log(power), sum+power
	}
	count := float64(len(powers))
	return math.Exp(logs/count) / (sum / count)
}

// mirrorOddities says in what way the spectrum is mirrored, if it is.
func (p *plan) mirrorOddities(o *source.Options) (oddities []string) {
	if p.real {
		return []string{"the spectrum is its own mirror image, since the samples are real"}
	}
	if alike := p.impropriety(o.Range.SignedBits); alike > 0 {
		image := 20 * math.Log10(alike/(1+math.Sqrt(1-alike*alike)))
		oddities = append(oddities, fmt.Sprintf("the spectrum has a mirror image about %.0f dB below it: "+
			"I and Q are out of balance, or are two real signals, for which give --real", math.Abs(image)))
	}
	if spectrum := p.rampSpectrum(o.Range.SignedBits); spectrum != nil && !o.Range.Conjugate {
		// The two bins on each side of zero hold what is left of the constant.
		var positive, negative float64
		for k := 2; k < len(spectrum)/2; k++ {
			positive, negative = positive+spectrum[k], negative+spectrum[len(spectrum)-k]
		}
		if negative > 2*positive {
			oddities = append(oddities, fmt.Sprintf("the spectrum of a ramp looks mirrored: its upper half holds %.0f dB more than its lower half; "+
				"input.conjugate=true moves the echoes to the low cells, and turns each Doppler round", 10*math.Log10(negative/positive)))
		}
	}
	return oddities
}

// valueOddities says what is odd in the stored numbers, whatever their axes.
func valueOddities(a Array, o *source.Options) (oddities []string) {
	const spots = 16
	total := int64(Count(a.Shape))
	run := make([]complex128, min(total, probeValues/spots))
	var parts []float64
	bad := 0
	for spot := range int64(spots) {
		first := min(spot*max(total/spots, int64(len(run))), total-int64(len(run)))
		if spot*int64(len(run)) >= total || a.Values.ReadValues(run, first) != nil {
			continue
		}
		for _, z := range run {
			switch {
			case cmplx.IsNaN(z) || cmplx.IsInf(z):
				bad++
			case a.Real:
				parts = append(parts, real(z))
			default:
				parts = append(parts, real(z), imag(z))
			}
		}
	}
	if bad > 0 {
		oddities = append(oddities, "some values are NaN or infinite, and their snapshots are left out")
	}
	switch {
	case len(parts) == 0:
	case slices.Min(parts) == slices.Max(parts):
		oddities = append(oddities, fmt.Sprintf("every value that was looked at is %g", parts[0]))
	case o.Range.SignedBits == 0 && len(parts) >= 64:
		if oddity := unsignedOddity(parts); oddity != "" {
			oddities = append(oddities, oddity)
		}
	}
	return oddities
}

// unsignedOddity recognises integers that crowd both ends of an unsigned range, or its middle.
func unsignedOddity(values []float64) string {
	const minBits, maxBits = 8, 32
	if slices.ContainsFunc(values, func(x float64) bool { return x < 0 || x >= 1<<maxBits || x != math.Trunc(x) }) {
		return ""
	}
	top, mean := slices.Max(values), 0.0
	width := bits.Len64(uint64(top))
	var quarters [4]float64
	for _, x := range values {
		quarters[uint64(x)<<2>>width] += 1 / float64(len(values))
		mean += x / float64(len(values))
	}
	switch middle := math.Ldexp(1, width-1); {
	case width < minBits:
	case min(quarters[0], quarters[3]) > 0.2 && quarters[1]+quarters[2] < 0.2 && top > 1.98*middle:
		return fmt.Sprintf("the values look like signed integers that were saved as unsigned; set input.signed_bits=%d", width)
	case math.Abs(mean-middle) < middle/8:
		return fmt.Sprintf("the values look like offset binary of %d bits: none is negative, and their mean is %.0f; "+
			"in snapshots input.remove_dc=true takes the offset away, and in pulses it is clutter at zero Doppler", width, mean)
	}
	return ""
}
