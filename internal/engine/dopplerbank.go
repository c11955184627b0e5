package engine

import (
	"math"
	"slices"

	"beamtop/adapt"
	"beamtop/internal/cmat"
	"beamtop/internal/setting"
	"beamtop/presets"
	"beamtop/radar"
)

// dopplerBank is the selected filter steered to each Doppler. It has filters
// of its own, so that those of the bank keep what they have learnt.
type dopplerBank struct {
	manifold *radar.Manifold
	// looks holds each row's direction, in rising order of Doppler; lookRow is the look's own.
	looks    []radar.Direction
	steering [][]complex128
	lookRow  int
	// binWidth and resolution are in Hz, and NaN in the space domain.
	binWidth, resolution float64

	// unambiguous is how far from zero, in Hz, the pulses that are there can tell Dopplers apart.
	unambiguous float64

	// The look's row is made by selected, and the others by the filter named others.
	selected, others string
	filter, other    adapt.Filter
	input            adapt.Input
	// costly reports that selected does far more than one factorization for each row.
	costly bool
}

const (
	// A look this near a bin, in bins, takes its place.
	sameBin = 0.1
	// bankWork bounds bins × N³ for a filter that does far more than one factorization for each bin.
	bankWork = 1 << 21
	// standIn makes the other bins when that is too much.
	standIn = "rsmi-opt"
)

func newDopplerBank(s *presets.Settings, m *radar.Manifold) *dopplerBank {
	b := planDopplerBank(s, m)
	for _, look := range b.looks {
		b.steering = append(b.steering, m.Steer(nil, look))
	}
	return b
}

// planDopplerBank returns a bank with its rows and filters chosen, but no steering vectors.
func planDopplerBank(s *presets.Settings, m *radar.Manifold) *dopplerBank {
	kind, _ := adapt.Lookup(s.Filters[0])
	b := &dopplerBank{
		manifold: m, looks: []radar.Direction{s.Look}, binWidth: math.NaN(), resolution: math.NaN(),
		selected: kind.Name, others: kind.Name, filter: kind.New(), other: kind.New(), input: adapt.Input{Manifold: m, Params: s.Params},
	}
	if m.Domain() != radar.Space {
		bins := m.Pulses()
		if s.Given(setting.DetectBins) {
			bins = s.Detection.Bins
		}
		b.resolution = s.PRF / float64(m.Pulses())
		b.unambiguous = s.PRF / 2 / float64(pulseStep(m))
		b.spread(s.PRF, bins)
	}
	b.costly = kind.Costly
	if b.costly && float64(len(b.looks)-1)*math.Pow(float64(m.N()), 3) > bankWork {
		quicker, _ := adapt.Lookup(standIn)
		b.others, b.other = standIn, quicker.New()
	}
	return b
}

// pulseStep returns the greatest common divisor of the steps between a snapshot's pulses: 2 if every other one is missing.
func pulseStep(m *radar.Manifold) int {
	step := 0
	for i := range m.N() / max(len(m.Array()), 1) {
		for rest := m.Pulse(i) - m.Pulse(0); rest > 0; {
			step, rest = rest, step%rest
		}
	}
	return max(step, 1)
}

// spread puts bins about the look, which is the only row so far.
func (b *dopplerBank) spread(prf float64, bins int) {
	look := b.looks[0]
	look.Doppler = math.Remainder(look.Doppler, prf)
	b.looks, b.binWidth = nil, b.resolution
	if bins > 0 {
		b.binWidth = prf / float64(bins)
	}
	for k := range bins {
		bin := look
		bin.Doppler = float64(k-bins/2) * b.binWidth
		if math.Abs(math.Remainder(bin.Doppler-look.Doppler, prf)) > sameBin*b.binWidth {
			b.looks = append(b.looks, bin)
		}
		if bin.Doppler < look.Doppler {
			b.lookRow = len(b.looks)
		}
	}
	b.looks = slices.Insert(b.looks, b.lookRow, look)
}

// adapt returns the weights of each row, nil where the filter fails, and why the look's did.
func (b *dopplerBank) adapt(training radar.Snapshots, noise float64) (weights [][]complex128, failure error) {
	b.input.Noise = noise
	b.input.SetTraining(training)
	weights = make([][]complex128, len(b.looks))
	for row, look := range b.looks {
		filter := b.other
		if row == b.lookRow {
			filter = b.filter
		} else if math.Abs(look.Doppler) > b.unambiguous*(1+1e-9) {
			continue // it would list the targets of a slower row, fixed echoes among them
		}
		b.input.Look, b.input.Steering = look, b.steering[row]
		filter.Reset()
		if result, err := filter.Adapt(&b.input); err == nil {
			weights[row] = slices.Clone(result.Weights)
		} else if row == b.lookRow {
			failure = err
		}
	}
	return weights, failure
}

// leak returns the most that w passes, over what own does, of a target within half a bin of a row. Both are at unit noise gain.
func (b *dopplerBank) leak(row int, own, w []complex128) float64 {
	var a []complex128
	largest := 0.0
	for _, offset := range [...]float64{-0.5, -0.25, 0, 0.25, 0.5} {
		target := b.looks[row]
		target.Doppler += offset * min(b.binWidth, b.resolution)
		a = b.manifold.Steer(a, target)
		largest = max(largest, cmat.Abs2(cmat.Dot(w, a))/cmat.Abs2(cmat.Dot(own, a)))
	}
	return largest * cmat.Energy(own) / cmat.Energy(w)
}
