package radar

import (
	"math"
	"slices"

	"beamtop/internal/cmat"
)

// Method is a way to estimate the input's spectrum.
type Method string

// The methods. Each reads 0 dB on noise alone.
const (
	// Bartlett is the output of a conventional beam, over the noise that it passes.
	Bartlett Method = "Bartlett"
	// Capon is the output of the optimum filter, over the same noise.
	Capon Method = "Capon"
	// MUSIC says how nearly a direction lies in the signal subspace. It is not a power.
	MUSIC Method = "MUSIC"
)

// spectrum is that of a subspace, with every eigenvalue below it taken as the noise.
type spectrum struct {
	scanner *Scanner
	method  Method
	// vectors are the eigenvectors, weighted for the method.
	vectors Snapshots
}

func (s *Scanner) spectrum(method Method, sub Subspace) spectrum {
	vectors := Snapshots{sub.Vectors.N, slices.Clone(sub.Vectors.Data)}
	for i := range vectors.Len() {
		weight := 1.0
		switch method {
		case Bartlett:
			weight = sub.Values[i]/sub.Noise - 1
		case Capon:
			weight = 1 - sub.Noise/sub.Values[i]
		case MUSIC:
		}
		cmat.Scale(vectors.At(i), cmat.Real(math.Sqrt(weight)))
	}
	return spectrum{s, method, vectors}
}

func (s spectrum) height(response float64) float64 {
	if s.method == Bartlett {
		return 1 + response/float64(s.vectors.N)
	}
	return 1 / max(1-response/float64(s.vectors.N), roundingLevel)
}

func (s spectrum) at(x float64) float64 { return s.height(s.scanner.at(s.vectors, x)) }

// sweep returns the heights on the scanner's grid.
func (s spectrum) sweep() []float64 {
	heights := s.scanner.sweep(s.vectors)
	for i, response := range heights {
		heights[i] = s.height(response)
	}
	return heights
}

// Spectrum returns the highest value of the spectrum of sub in each column, in dB. The peaks keep sharp ones from being missed.
func (s *Scanner) Spectrum(method Method, sub Subspace, peaks []Peak, window Window) []float64 {
	spectrum := s.spectrum(method, sub)
	columns := newColumns(window, spectrum.at)
	for i, height := range spectrum.sweep() {
		columns.include(s.grid[i], height)
	}
	for _, p := range peaks {
		columns.include(p.At, spectrum.at(p.At))
	}
	return columns.highs()
}
