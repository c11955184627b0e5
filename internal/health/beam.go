package health

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"beamtop/internal/cmat"
	"beamtop/internal/text"
	"beamtop/radar"
)

// Beam is the evidence of what is in the beam, and of what the filters did with it.
type Beam struct {
	Peaks []radar.Peak
	// Filters holds the filters that gave weights, the selected one first.
	Filters []Filter
}

// Filter is a filter's weights.
type Filter struct {
	Name    string
	Weights []complex128
}

// lobeCache keeps the grating-lobes message of a manifold and a look.
type lobeCache struct {
	manifold *radar.Manifold
	look     radar.Direction
	lobes    radar.Ambiguity
}

func (m *Monitor) checkLobes(e *Evidence) {
	if m.lobes.manifold != e.Manifold || m.lobes.look != e.Look {
		m.lobes = lobeCache{e.Manifold, e.Look, e.Manifold.Ambiguity(e.Look)}
	}
	if a := m.lobes.lobes; a.Spacing > 0 {
		m.add(GratingLobes, NoChannel, "elements %.2f lambda apart cannot tell %s° from %s°; move them closer, or check spacing and carrier",
			a.Spacing, text.Fixed(a.Azimuths[0], 0), text.Fixed(a.Azimuths[1], 0))
	}
}

// targetHoldDwells keeps target-in-training steady when the target fades.
const targetHoldDwells = 5

func (m *Monitor) checkTraining(e *Evidence) {
	if n := e.Dwell.N; e.Dwell.Training < n {
		remedy := fmt.Sprintf("raise dwell.training to %d or more", 2*n)
		if e.Dwell.Cells != nil && e.Dwell.Len() < 2*n {
			remedy = "use more cells, or fewer pulses or channels"
		}
		m.add(TooFewSnapshots, NoChannel, "only %s for %d weights; %s", text.Count(e.Dwell.Training, "training snapshot"), n, remedy)
	}
	m.now.targetHold = max(m.now.targetHold-1, 0)
	look := e.Manifold.Steer(nil, e.Look)
	if signal, power := signalInBeam(e, look); signal != nil {
		// A strong target a little off the look shows only along its own steering vector.
		if m.training.holdsSignal(e.Dwell.TrainingSet(), e.Subspace.Noise, look, signal) {
			m.now.targetHold = targetHoldDwells
		}
		m.checkNulling(e, power)
	}
	if m.now.targetHold > 0 {
		m.add(TargetInTraining, NoChannel, "a signal in the beam is in the training data; use auto, or train without it")
	}
}

// signalInBeam returns the steering vector of a signal near the look, or nil,
// and the power that a conventional beam passes of it.
func signalInBeam(e *Evidence, look []complex128) ([]complex128, float64) {
	const nearLook, explained, overNoise = 0.7, 0.7, 4
	sub, n := e.Subspace, float64(len(look))
	if len(sub.Values) == 0 || len(sub.Values) == len(look) && sub.Values[len(look)-1] > overNoise*sub.Noise {
		return nil, 0 // with more signals than channels, peaks are not signals
	}
	for _, peak := range e.Peaks {
		a := e.Manifold.Steer(nil, e.Manifold.Along(e.Look, peak.At))
		gain := cmat.Abs2(cmat.Dot(a, look)) / (n * n)
		if gain < nearLook || peak.Power*n < overNoise*sub.Noise {
			continue
		}
		// A peak that only borrows its power from a stronger signal has no eigenvalue of its own.
		share := 0.0
		for i := 0; i < sub.Vectors.Len() && sub.Values[i] > peak.Power*n/10; i++ {
			share += cmat.Abs2(cmat.Dot(sub.Vectors.At(i), a)) / n
		}
		if share >= explained {
			return a, gain * peak.Power
		}
	}
	return nil, 0
}

// checkNulling names the filters whose whole output is far weaker than the signal that they should pass.
func (m *Monitor) checkNulling(e *Evidence, wanted float64) {
	const tellingDB, mostNamed = 10, 3
	var names []string
	least, sub := math.Inf(1), e.Subspace
	for _, filter := range e.Filters {
		output := sub.Noise * cmat.Energy(filter.Weights)
		for i := range sub.Vectors.Len() {
			output += (sub.Values[i] - sub.Noise) * cmat.Abs2(cmat.Dot(filter.Weights, sub.Vectors.At(i)))
		}
		if lost := radar.DB(wanted / output); lost > tellingDB {
			names, least = append(names, filter.Name), min(least, lost)
		}
	}
	who := strings.Join(names, ", ")
	switch {
	case len(names) == 0:
		return
	case len(names) > mostNamed && len(names) == len(e.Filters):
		who = "every filter"
	case len(names) > mostNamed:
		who = names[0] + " and " + text.Count(len(names)-1, "other")
	}
	m.add(SelfNulling, NoChannel, "the signal in the beam loses %.0f dB or more in %s; calibrate, or re-aim", math.Floor(least), who)
}

// trainingProbe runs the loading rule of rsmi-opt on a bounded part of the training data.
type trainingProbe struct {
	covariance cmat.Covariance
	solver     cmat.LoadedSolver
	v          []complex128
}

// holdsSignal relies on each step raising the loading by about the noise power when the training is clean.
func (p *trainingProbe) holdsSignal(x radar.Snapshots, noise float64, steerings ...[]complex128) bool {
	const wide = 128
	most := mostSnapshots
	if x.N > wide {
		most = wide
	}
	x = x.Slice(0, min(x.Len(), most))
	p.covariance.Set(1/float64(x.Len()), x.Data, x.N)
	p.v = cmat.Resize(p.v, x.N)
	first := max(noise, 1e-13*p.covariance.Trace())
	return slices.ContainsFunc(steerings, func(a []complex128) bool { return p.grows(first, a) })
}

func (p *trainingProbe) grows(first float64, look []complex128) bool {
	const steps, telling = 3, 5
	alpha := first
	for range steps {
		if !p.solver.Solve(p.v, &p.covariance, alpha, look) {
			return false
		}
		alpha *= real(cmat.Dot(p.v, look)) / cmat.Energy(p.v)
	}
	return alpha > (1+telling*steps)*first
}
