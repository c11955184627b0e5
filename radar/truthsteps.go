package radar

import (
	"math"
	"math/cmplx"
	"slices"

	"beamtop/internal/dsp"
	"beamtop/internal/list"
)

// These methods follow a truth through what a receiver does to the samples.
// Each returns nil if no truth describes the result, and takes nil as well.

// view is how a value sees the signals. A white, circular Gaussian signal is uncorrelated
// with itself at another lag and with its mirror image, so each view holds a signal of its own.
type view struct {
	lag      int
	mirrored bool
}

// maxViews bounds the growth of a truth's factors.
const maxViews = 16

func distinctViews(views []view) []view {
	var distinct []view
	for _, v := range views {
		if !slices.Contains(distinct, v) {
			distinct = append(distinct, v)
		}
	}
	return distinct
}

// byView parts each signal into one for each view.
func (t *Truth) byView(signals Snapshots) Snapshots {
	if t.views == nil {
		return signals
	}
	parted := Snapshots{N: signals.N}
	for _, v := range distinctViews(t.views) {
		for i, z := range signals.Data {
			if t.views[i%signals.N] != v {
				z = 0
			}
			parted.Data = append(parted.Data, z)
		}
	}
	return parted
}

// reviewed returns the truth with each value's view changed.
func (t *Truth) reviewed(change func(value int, v *view)) *Truth {
	changed := *t
	changed.optimum, changed.views = 0, make([]view, len(t.target))
	copy(changed.views, t.views)
	for i := range changed.views {
		change(i, &changed.views[i])
	}
	switch count := len(distinctViews(changed.views)); {
	case count == 1:
		changed.views = nil
	case count > maxViews || !t.hasZeroMean():
		return nil
	}
	return &changed
}

func (t *Truth) hasZeroMean() bool {
	return t.targetLaw.mean() == 0 && (t.emitterLaw.mean() == 0 || t.emitters.Len() == 0)
}

// Mapped returns the truth after a step that a receiver applies to every snapshot, such as choosing channels.
// The step must leave white noise white. It cannot be followed if the noise is uneven or channels are delayed.
func (t *Truth) Mapped(step func(Snapshots) Snapshots) *Truth {
	if t == nil || t.noise != nil || t.views != nil {
		return nil
	}
	return t.mapSignals(step)
}

func (t *Truth) mapSignals(step func(Snapshots) Snapshots) *Truth {
	mapped, n := *t, len(t.target)
	mapped.optimum = 0
	mapped.target = step(Snapshots{n, slices.Clone(t.target)}).Data
	mapped.emitters = step(Snapshots{n, slices.Clone(t.emitters.Data)})
	if t.dc != nil {
		mapped.dc = step(Snapshots{n, slices.Clone(t.dc)}).Data
	}
	return &mapped
}

// Chosen returns the truth of some of a snapshot's values, in the order given.
// mirrored says which of those are conjugated, and is nil if none is.
func (t *Truth) Chosen(values []int, mirrored []bool) *Truth {
	if t == nil {
		return nil
	}
	isMirrored := func(i int) bool { return mirrored != nil && mirrored[i] }
	chosen := t.mapSignals(func(x Snapshots) Snapshots {
		out := Snapshots{len(values), make([]complex128, 0, len(values)*x.Len())}
		for k := range x.Len() {
			for i, value := range values {
				z := x.At(k)[value]
				if isMirrored(i) {
					z = cmplx.Conj(z)
				}
				out.Data = append(out.Data, z)
			}
		}
		return out
	})
	chosen.noise, chosen.views, chosen.corrections = list.Pick(t.noise, values), list.Pick(t.views, values), list.Pick(t.corrections, values)
	for i, correction := range chosen.corrections {
		if isMirrored(i) {
			chosen.corrections[i] = cmplx.Conj(correction)
		}
	}
	return chosen.reviewed(func(i int, v *view) { v.mirrored = v.mirrored != isMirrored(i) })
}

// Aligned returns the truth after each value is brought forward by its delay, in samples. They must differ by whole samples.
func (t *Truth) Aligned(delays []float64) *Truth {
	if t == nil || !dsp.AreWhole(delays) {
		return nil
	}
	return t.reviewed(func(i int, v *view) { v.lag -= int(math.Round(delays[i] - delays[0])) })
}

// WithoutDC returns the truth after each value's mean is taken away. No signal may have a mean of its own.
func (t *Truth) WithoutDC() *Truth {
	if t == nil || !t.hasZeroMean() {
		return nil
	}
	centred := *t
	centred.optimum, centred.dc = 0, nil
	return &centred
}
