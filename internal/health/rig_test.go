package health

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// A rig's streams have streamLength samples, and repeat.
const streamLength, dwellLength = 4096, 512

// rig makes the channels of an array with errors of 1 dB and 5° rms.
type rig struct {
	rng      *rand.Rand
	manifold *radar.Manifold
	gains    []complex128
	channels [][]complex128
}

// eachRig runs a test on lines and circles of some sizes, with a few seeds each.
func eachRig(t *testing.T, sizes []int, test func(t *testing.T, r *rig)) {
	t.Helper()
	seeds := uint64(4)
	if testing.Short() {
		seeds, sizes = 1, sizes[:1]
	}
	for _, n := range sizes {
		for seed := range seeds {
			array := radar.Line(n, 0.5)
			if n > 2 && seed%2 == 1 {
				array = radar.Circle(n, 0.2/math.Sin(math.Pi/float64(n)))
			}
			t.Run(fmt.Sprintf("N %d, seed %d", n, seed), func(t *testing.T) { test(t, newRig(array, seed)) })
		}
	}
}

func newRig(array radar.Array, seed uint64) *rig {
	r := &rig{rng: rand.New(rand.NewPCG(seed, uint64(len(array)))), manifold: radar.Spatial(array)}
	for range array {
		r.gains = append(r.gains, cmplx.Rect(amplitude(r.rng.NormFloat64()), 5*math.Pi/180*r.rng.NormFloat64()))
		r.channels = append(r.channels, r.noise(1))
	}
	return r
}

func amplitude(db float64) float64 { return math.Pow(10, db/20) }

// noise returns Gaussian samples of unit power that fill a share of the band.
func (r *rig) noise(band float64) []complex128 {
	x := make([]complex128, streamLength)
	for k := range x {
		x[k] = complex(r.rng.NormFloat64(), r.rng.NormFloat64()) / math.Sqrt2
	}
	if band == 1 {
		return x
	}
	return filtered(x, func(f float64) complex128 {
		if math.Abs(f) > band/2 {
			return 0
		}
		return cmat.Real(1 / math.Sqrt(band))
	})
}

func tone(cycles float64) []complex128 {
	x := make([]complex128, streamLength)
	for k := range x {
		x[k] = cmplx.Rect(1, 2*math.Pi*cycles*float64(k))
	}
	return x
}

func filtered(x []complex128, response func(cycles float64) complex128) []complex128 {
	fft := fourier.NewCmplxFFT(len(x))
	spectrum := fft.Coefficients(nil, x)
	for k := range spectrum {
		spectrum[k] *= response(fft.Freq(k)) / streamLength
	}
	return fft.Sequence(spectrum, spectrum)
}

func delayed(x []complex128, lag float64) []complex128 {
	return filtered(x, func(f float64) complex128 { return cmplx.Rect(1, -2*math.Pi*f*lag) })
}

func (r *rig) steer(azimuth float64) []complex128 {
	return r.manifold.Steer(nil, radar.Direction{Azimuth: azimuth})
}

// hear adds a plane wave.
func (r *rig) hear(signal []complex128, gain complex128, azimuth float64) {
	for i, a := range r.steer(azimuth) {
		cmat.Axpy(r.channels[i], gain*a*r.gains[i], signal)
	}
}

// evidence returns a dwell of the rig's channels, whose noise is taken to be known.
func (r *rig) evidence(dwell int) *Evidence {
	n := len(r.channels)
	d := &radar.Dwell{Snapshots: radar.Snapshots{N: n}, Training: dwellLength / 2}
	for k := range dwellLength {
		for _, channel := range r.channels {
			d.Data = append(d.Data, channel[dwell*dwellLength+k])
		}
	}
	e := &Evidence{Raw: d, Dwell: d, Manifold: r.manifold, Subspace: radar.Subspace{Noise: 1, Count: dwellLength, Vectors: radar.Snapshots{N: n}}}
	for i := range n {
		e.Channels = append(e.Channels, i)
	}
	var covariance cmat.Hermitian
	var eigen cmat.Eigen
	covariance.Reset(n)
	covariance.AddOuter(1.0/dwellLength, d.Data, n)
	if !eigen.Factorize(&covariance) {
		return e
	}
	e.Subspace.Values = eigen.Values
	for i := 0; i < n && eigen.Values[i] > 4; i++ {
		e.Subspace.Vectors.Data = append(e.Subspace.Vectors.Data, make([]complex128, n)...)
		eigen.Vector(e.Subspace.Vectors.At(i), i)
	}
	return e
}

// run returns the findings of each dwell, after any changes to its evidence.
func (r *rig) run(changes ...func(*Evidence)) (all [][]Finding) {
	var m Monitor
	for dwell := range streamLength / dwellLength {
		e := r.evidence(dwell)
		for _, change := range changes {
			change(e)
		}
		findings, _ := m.Examine(e)
		all = append(all, findings)
	}
	return all
}

// summary lists the faults, and the advisories about channels, as "code" or "code:channel".
func summary(findings []Finding) string {
	var words []string
	for _, f := range findings {
		switch {
		case f.Channel != NoChannel:
			words = append(words, fmt.Sprintf("%s:%d", f.Code, f.Channel))
		case f.Code.IsFault() || f.Code == DCOffset || strings.Contains(f.Message, "conjugate_channels="):
			words = append(words, string(f.Code))
		}
	}
	return strings.Join(words, " ")
}

// expect checks that each dwell has just the wanted summary, and a message with some words.
func expect(t *testing.T, dwells [][]Finding, want, words string) {
	t.Helper()
	for i, findings := range dwells {
		said := words == "" || slices.ContainsFunc(findings, func(f Finding) bool { return strings.Contains(f.Message, words) })
		if summary(findings) != want || !said {
			t.Errorf("dwell %d of %d: got %v, want %q saying %q", i, len(dwells), findings, want, words)
			return
		}
	}
}
