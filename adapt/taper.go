package adapt

import (
	"math"

	"beamtop/internal/cmat"
)

// Taper names the window of the conventional filter.
type Taper string

// The tapers. Chebyshev and Taylor take their sidelobe level from Params.
const (
	NoTaper   Taper = "none"
	Hann      Taper = "hann"
	Hamming   Taper = "hamming"
	Blackman  Taper = "blackman"
	Chebyshev Taper = "chebyshev"
	Taylor    Taper = "taylor"
)

// window keeps a taper's values until its settings change.
type window struct {
	taper      Taper
	sidelobeDB float64
	values     []float64
}

// of returns the taper's n values, at any scale.
func (w *window) of(n int, p Params) []float64 {
	if len(w.values) == n && w.taper == p.Taper && w.sidelobeDB == p.SidelobeDB {
		return w.values
	}
	w.taper, w.sidelobeDB, w.values = p.Taper, p.SidelobeDB, cmat.Resize(w.values, n)
	terms, period := cosineSeries(p.Taper, n, math.Pow(10, p.SidelobeDB/20))
	for i := range w.values {
		angle := 2 * math.Pi * (float64(i) - float64(n-1)/2) / float64(period)
		w.values[i] = 0
		for k, term := range terms {
			w.values[i] += term * math.Cos(float64(k)*angle)
		}
	}
	return w.values
}

// cosineSeries gives a taper as harmonics about its centre, with a period in
// samples. ratio is the main lobe's amplitude over the sidelobes'.
// Hann and Blackman have their zeros just outside, so that no sample is wasted.
func cosineSeries(taper Taper, n int, ratio float64) (terms []float64, period int) {
	switch {
	case n == 1:
	case taper == Hann:
		return []float64{0.5, 0.5}, n + 1
	case taper == Hamming:
		return []float64{0.54, 0.46}, n - 1
	case taper == Blackman:
		return []float64{0.42, 0.5, 0.08}, n + 1
	case taper == Chebyshev:
		return chebyshevSeries(n, ratio), n
	case taper == Taylor:
		return taylorSeries(n, ratio), n
	}
	return []float64{1}, n
}

// chebyshevSeries samples Dolph's pattern (1946), a Chebyshev polynomial of degree n − 1.
func chebyshevSeries(n int, ratio float64) []float64 {
	degree := float64(n - 1)
	peak := math.Cosh(math.Acosh(ratio) / degree)
	terms := make([]float64, (n+1)/2)
	for k := range terms {
		if x := peak * math.Cos(math.Pi*float64(k)/float64(n)); x > 1 {
			terms[k] = math.Cosh(degree * math.Acosh(x))
		} else {
			terms[k] = math.Cos(degree * math.Acos(x))
		}
	}
	terms[0] /= 2
	return terms
}

// taylorSeries samples Taylor's pattern (1955), with the usual n̄ ≥ 2A² + ½.
func taylorSeries(n int, ratio float64) []float64 {
	square := func(x float64) float64 { return x * x }
	a2 := square(math.Acosh(ratio) / math.Pi)
	nBar := math.Ceil(2*a2 + 0.5)
	stretch := square(nBar) / (a2 + square(nBar-0.5))
	terms := []float64{1}
	for k := 1.0; k < min(nBar, float64(n)); k++ {
		term := -math.Cos(math.Pi * k)
		for null := 1.0; null < nBar; null++ {
			term *= 1 - k*k/(stretch*(a2+square(null-0.5)))
			if null != k {
				term /= 1 - square(k/null)
			}
		}
		terms = append(terms, term)
	}
	return terms
}
