package health

import (
	"slices"
	"testing"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

// survey fills in what the scanner makes of a dwell, for a look at broadside.
func survey(e *Evidence) {
	var decomposer radar.Decomposer
	e.Subspace = decomposer.Decompose(e.Dwell.Snapshots, 1)
	e.Survey = radar.NewScanner(e.Manifold, e.Look).Survey(e.Subspace)
	e.Wanted = e.Survey.Wanted
}

func TestFindingsOfTheBeam(t *testing.T) {
	emitters := func(azimuths ...float64) func(*rig) {
		return func(r *rig) {
			for _, azimuth := range azimuths {
				r.hear(r.noise(1), 10, azimuth)
			}
		}
	}
	miswired := func(r *rig) { emitters(40)(r); r.channels[0], r.channels[1] = r.channels[1], r.channels[0] }
	clipped := func(e *Evidence) { e.Raw.Clipped = 1 }
	conventional := func(e *Evidence) {
		e.Filters = []Filter{{"conventional", radar.Conventional(e.Manifold.Steer(nil, e.Look))}}
	}
	nulling := func(e *Evidence) {
		conventional(e)
		w, signal := slices.Clone(e.Filters[0].Weights), e.Subspace.Vectors.At(0)
		cmat.Axpy(w, -cmat.Dot(signal, w), signal)
		e.Filters = append(e.Filters, Filter{"smi", w})
	}
	for _, c := range []struct {
		name   string
		code   Code
		want   bool
		scene  func(*rig)
		change func(*Evidence)
	}{
		{"a filter that nulls the target", SelfNulling, true, emitters(0), nulling},
		{"a filter that nulls a jammer", SelfNulling, false, emitters(40), nulling},
		{"a filter that keeps the target", SelfNulling, false, emitters(0), conventional},
		{"a target", TargetInTraining, true, emitters(0), conventional},
		{"a jammer", TargetInTraining, false, emitters(40), conventional},
		{"one signal fewer than the elements", Crowded, true, emitters(-55, -20, 15, 50), conventional},
		{"two fewer", Crowded, false, emitters(-55, 15, 50), conventional},
		{"many signals and a fault", Crowded, false, emitters(-55, -20, 15, 50), clipped},
		{"swapped cables", NoPlaneWave, true, miswired, conventional},
		{"a fair array", NoPlaneWave, false, emitters(40), conventional},
		{"swapped cables and a fault", NoPlaneWave, false, miswired, clipped},
	} {
		r := newRig(radar.Line(5, 0.5), 1)
		c.scene(r)
		e := r.evidence(0)
		survey(e)
		c.change(e)
		var m Monitor
		if findings, _ := m.Examine(e); m.has(c.code) != c.want {
			t.Errorf("%s: got %v, want %s to be %t", c.name, findings, c.code, c.want)
		}
	}
}
