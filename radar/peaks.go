package radar

import (
	"cmp"
	"math"
	"slices"

	"beamtop/internal/cmat"
)

// Peak is a direction or Doppler that holds a signal.
type Peak struct {
	// At is the coordinate on the manifold's axis.
	At float64
	// Power is the signal's estimated power per sample.
	Power float64
}

const (
	maxPeaks = 8
	// A peak stands this many times higher than the valleys that part it from higher ground.
	peakProminence  = 2
	peakRefineSteps = 20
)

// Peaks returns up to eight signals in sub, strongest first. Their places come
// from the Capon spectrum. Their powers come from a joint least-squares fit,
// because a small error in the array lowers a Capon peak by tens of dB.
func (s *Scanner) Peaks(sub Subspace) []Peak {
	var peaks []Peak
	steering := Snapshots{N: sub.Vectors.N}
	for _, candidate := range s.prominentPeaks(s.spectrum(Capon, sub)) {
		if len(peaks) == min(sub.Vectors.Len(), maxPeaks) {
			break
		}
		if a := s.steer(candidate.At); !s.isAlias(candidate.At, a, steering) {
			peaks = append(peaks, candidate)
			steering.Data = append(steering.Data, a...)
		}
	}
	fitPowers(peaks, steering, sub)
	slices.SortStableFunc(peaks, strongestFirst)
	return peaks
}

func strongestFirst(a, b Peak) int { return cmp.Compare(b.Power, a.Power) }

// isAlias reports whether the peak at x, with steering vector a, is a grating
// lobe of a known peak, or its skirt showing at the far end of a line array's span.
func (s *Scanner) isAlias(x float64, a []complex128, known Snapshots) bool {
	limit := 0.999
	if _, high := s.manifold.Span(); s.manifold.mirror && high-math.Abs(x) < 0.5 {
		limit = 0.1
	}
	for i := range known.Len() {
		if similarity(a, known.At(i)) > limit {
			return true
		}
	}
	return false
}

// prominentPeaks returns the spectrum's peaks, highest first, with their heights as Power.
func (s *Scanner) prominentPeaks(spectrum spectrum) []Peak {
	if spectrum.vectors.Len() == 0 {
		return nil
	}
	heights := spectrum.sweep()
	if s.manifold.Wraps() {
		heights = heights[:len(heights)-1]
	}
	var peaks []Peak
	for i, height := range heights {
		if height <= s.neighbour(heights, i-1) || height < s.neighbour(heights, i+1) || !s.isProminent(heights, i) {
			continue
		}
		low, high := s.bracket(i)
		x, depth := minimize(func(x float64) float64 { return -spectrum.at(x) }, low, high, peakRefineSteps)
		peaks = append(peaks, Peak{s.manifold.Coordinate(s.manifold.Along(s.look, x)), -depth})
	}
	slices.SortStableFunc(peaks, strongestFirst)
	return peaks
}

// neighbour returns heights[i], continuing round a circle or back from a mirror's end.
func (s *Scanner) neighbour(heights []float64, i int) float64 {
	period := len(heights)
	if !s.manifold.Wraps() {
		period = 2 * (len(heights) - 1)
	}
	i = (i%period + period) % period
	if i >= len(heights) {
		i = period - i
	}
	return heights[i]
}

func (s *Scanner) isProminent(heights []float64, i int) bool {
	// The highest point stands out however low it is: the rank says that a signal is there.
	if heights[i] == slices.Max(heights) {
		return true
	}
	fallsAway := func(step int) bool {
		for k := 1; k < 2*len(heights); k++ {
			switch h := s.neighbour(heights, i+k*step); {
			case h > heights[i]:
				return false
			case h < heights[i]/peakProminence:
				return true
			}
		}
		return false
	}
	return fallsAway(-1) && fallsAway(1)
}

// fitPowers sets each Power to the diagonal of A⁺ U(Λ − σ²)Uᴴ A⁺ᴴ.
func fitPowers(peaks []Peak, steering Snapshots, sub Subspace) {
	if len(peaks) == 0 {
		return
	}
	var gram cmat.Hermitian
	var cholesky cmat.Cholesky
	gram.SetInner(1, steering.Data, steering.N)
	// The ridge keeps two close peaks from taking huge powers that cancel.
	if !cholesky.Factorize(&gram, 1e-3*float64(steering.N)) {
		return
	}
	for k := range peaks {
		peaks[k].Power = 0
	}
	amplitudes := make([]complex128, len(peaks))
	for i := range sub.Vectors.Len() {
		for k := range amplitudes {
			amplitudes[k] = cmat.Dot(steering.At(k), sub.Vectors.At(i))
		}
		cholesky.Solve(amplitudes)
		for k, z := range amplitudes {
			peaks[k].Power += cmat.Abs2(z) * (sub.Values[i] - sub.Noise)
		}
	}
}
