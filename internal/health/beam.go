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
	// Survey is that of the whole dwell, or nil if there was no noise to judge it by.
	Survey *radar.Survey
	// Wanted is the signal that the SINR is measured for, or else that of Survey. It may be nil.
	Wanted *radar.WantedSignal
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
	if e.Survey == nil {
		return
	}
	look := e.Manifold.Steer(nil, e.Look)
	// A strong target a little off the look shows only along its own steering vector.
	if s := e.Survey.Wanted; isClear(s, e, look) && m.training.holdsSignal(e.trainingSet(), e.Subspace.Noise, look, s.Steering()) {
		m.now.targetHold = targetHoldDwells
	}
	if isClear(e.Wanted, e, look) {
		m.checkNulling(e, e.Wanted.Output(radar.Conventional(look)))
	}
	m.checkSurvey(e)
	if m.now.targetHold > 0 {
		m.add(TargetInTraining, NoChannel, "a signal in the beam is in the training data; use auto, or train without it")
	}
}

func (e *Evidence) trainingSet() radar.Snapshots {
	if e.Training.Data == nil {
		return e.Dwell.TrainingSet()
	}
	return e.Training
}

// isClear reports that there is a wanted signal, and that a conventional beam hears it well over the noise.
func isClear(s *radar.WantedSignal, e *Evidence, look []complex128) bool {
	const overNoise = 4
	return s != nil && s.Output(radar.Conventional(look))*float64(len(look)) > overNoise*e.Subspace.Noise
}

// checkSurvey names what keeps the peaks from being taken at their word.
func (m *Monitor) checkSurvey(e *Evidence) {
	spoilt := slices.ContainsFunc(m.findings, func(f Finding) bool { return f.Code.SpoilsSignals() })
	switch v := e.Survey; {
	case spoilt: // the fault is the cause, and has its own remedy
	case v.Crowded:
		count := e.Subspace.Vectors.Len()
		if e.Subspace.Crowded {
			count = e.Dwell.N
		}
		m.add(Crowded, NoChannel, "%d or more signals reach %d elements, so bearings and SINR are uncertain; %s", count, e.Dwell.N, crowdedRemedy(e))
	case v.NoPlaneWave:
		m.add(NoPlaneWave, NoChannel, "a strong signal is only %.0f%% a plane wave; unless it has an echo, check cable order, mirroring and calibration",
			100*v.WorstFit)
	}
}

func crowdedRemedy(e *Evidence) string {
	switch {
	case e.Dwell.Cells != nil:
		return "narrow the receiver's band"
	case e.Wide != nil:
		return "lower --bandwidth, or narrow the band in the Band view (B)"
	}
	return "choose a band in the Band view (B), or with --offset and --bandwidth"
}

// checkNulling names the filters that pass far less of the wanted signal than the conventional one, which passes the power given.
func (m *Monitor) checkNulling(e *Evidence, wanted float64) {
	const minLossDB, maxNamed, minOverNoise = 10, 3, 0.1
	var names []string
	minLost := math.Inf(1)
	for _, filter := range e.Filters {
		// Far under the noise, what is left of the signal cannot be measured.
		output := max(e.Wanted.Output(filter.Weights), minOverNoise*e.Subspace.Noise*cmat.Energy(filter.Weights))
		if lost := radar.DB(wanted / output); lost > minLossDB {
			names, minLost = append(names, filter.Name), min(minLost, lost)
		}
	}
	who := strings.Join(names, ", ")
	switch {
	case len(names) == 0:
		return
	case len(names) > maxNamed && len(names) == len(e.Filters):
		who = "every filter"
	case len(names) > maxNamed:
		who = names[0] + " and " + text.Count(len(names)-1, "other")
	}
	m.add(SelfNulling, NoChannel, "the signal in the beam loses %.0f dB or more in %s; calibrate, or re-aim", math.Floor(minLost), who)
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
	maxSnapshots := maxWindowSnapshots
	if x.N > wide {
		maxSnapshots = wide
	}
	x = x.Slice(0, min(x.Len(), maxSnapshots))
	p.covariance.Set(1/float64(x.Len()), x.Data, x.N)
	p.v = cmat.Resize(p.v, x.N)
	first := max(noise, 1e-13*p.covariance.Trace())
	return slices.ContainsFunc(steerings, func(a []complex128) bool { return p.grows(first, a) })
}

func (p *trainingProbe) grows(first float64, look []complex128) bool {
	const steps, minGrowth = 3, 5
	alpha := first
	for range steps {
		if !p.solver.Solve(p.v, &p.covariance, alpha, look) {
			return false
		}
		alpha *= real(cmat.Dot(p.v, look)) / cmat.Energy(p.v)
	}
	return alpha > (1+minGrowth*steps)*first
}
