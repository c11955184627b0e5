package health

import (
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

func TestFindingsOfAWholeDwell(t *testing.T) {
	testkit.Slow(t)
	for code, change := range map[Code]func(e *Evidence){
		NoData:          func(e *Evidence) { e.Silent = true },
		Unsynced:        func(e *Evidence) { e.Status.Sync = source.Unsynced },
		BadSamples:      func(e *Evidence) { e.Discarded = 1 },
		BlankSamples:    func(e *Evidence) { clear(e.Raw.Slice(40, 50).Data) },
		Clipping:        func(e *Evidence) { e.Raw.Clipped = 1 << 2 },
		DataLoss:        func(e *Evidence) { e.Status.LostUpstream = 1 },
		Overloaded:      func(e *Evidence) { e.Only = "auto" },
		GratingLobes:    func(e *Evidence) { e.Manifold = radar.Spatial(radar.Line(4, 1.2)) },
		TooFewSnapshots: func(e *Evidence) { e.Dwell.Training = 3 },
	} {
		if got := newRig(radar.Line(4, 0.5), 1).run(change)[0]; len(got) != 1 || got[0].Code != code {
			t.Errorf("got %v, want %s", got, code)
		}
	}
}

func TestSnapshotsHeldBackByARepairAreNotBad(t *testing.T) {
	expect(t, newRig(radar.Line(4, 0.5), 1).run(func(e *Evidence) {
		repaired := *e.Raw
		repaired.Snapshots = repaired.Slice(63, dwellLength)
		e.Dwell = &repaired
	}), "", "")
}

func TestBlanksAreNamedByTheirPlace(t *testing.T) {
	r := newRig(radar.Line(4, 0.5), 1)
	expect(t, r.run(func(e *Evidence) { clear(e.Raw.Slice(40, 50).Data) }), "blank-samples", "snapshots 40 to 49")

	r = newRig(radar.Line(16, 0.5), 1)
	for _, pulse := range r.channels[8:12] {
		clear(pulse)
	}
	r.manifold = radar.Temporal(16, 3200)
	expect(t, r.run(), "blank-samples", "pulses 8 to 11")
}

func TestCoarseNoiseIsNotBlank(t *testing.T) {
	expect(t, newRig(radar.Line(2, 0.5), 1).run(func(e *Evidence) {
		for k, z := range e.Raw.Data {
			e.Raw.Data[k] = complex(float64(int(0.7*real(z))), float64(int(0.7*imag(z))))
		}
	}), "", "")
}

func TestAConstantInTimeIsAFixedEcho(t *testing.T) {
	r := newRig(radar.Line(8, 0.5), 1)
	r.hear(tone(0), 10, 0)
	r.manifold = radar.Temporal(8, 3200)
	expect(t, r.run(), "", "")
}

func TestResetForgetsADelay(t *testing.T) {
	late, sound := newRig(radar.Line(4, 0.5), 1), newRig(radar.Line(4, 0.5), 2)
	late.hear(late.noise(1), 20, 25)
	late.channels[3] = delayed(late.channels[3], 1)
	var m Monitor
	before, _ := m.Examine(late.evidence(0))
	m.Reset()
	after, _ := m.Examine(sound.evidence(0))
	if summary(before) != "channel-delay:3" || len(after) > 0 {
		t.Errorf("%v, then %v", before, after)
	}
}
