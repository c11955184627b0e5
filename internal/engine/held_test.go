package engine

import (
	"context"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"beamtop/internal/health"
	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
	"beamtop/source/synth"
)

// receiver is a live source that draws a scene, and whose channel 2 can be silenced. It reuses its samples, as a link does.
type receiver struct {
	scene   *source.Options
	dwell   radar.Dwell
	index   int
	dead    atomic.Bool
	explode atomic.Int32
}

func (r *receiver) Next(context.Context, *source.Options) (*radar.Dwell, error) {
	time.Sleep(time.Millisecond)
	if r.explode.Add(-1) >= 0 {
		panic("the receiver blew up")
	}
	r.index++
	drawn := testkit.Must(new(synth.Generator).Dwell(r.index, r.scene))
	r.dwell = radar.Dwell{Snapshots: radar.Snapshots{N: drawn.N, Data: append(r.dwell.Data[:0], drawn.Data...)}, Training: drawn.Training, SampleRate: 1e6}
	for i := 0; r.dead.Load() && i < drawn.Len(); i++ {
		r.dwell.At(i)[2] = 0
	}
	return new(r.dwell), nil
}

func (*receiver) Status() source.Status { return source.Status{State: source.Running} }

func (*receiver) Close() error { return nil }

func startReceiver(t *testing.T, pairs ...string) (*receiver, *Loop) {
	s := testkit.Must(values("array.elements=4", "dwell.snapshots=2048", "scene.interferers=azimuth=30").Resolve())
	r := &receiver{scene: s.SourceOptions()}
	r.scene.Manifold = testkit.Must(s.SceneLayout()).Manifold
	l := start(t, testkit.Must(New(&catalog.Opened{Source: r, Class: catalog.Live}, values(append(pairs, "filters=rsmi-fixed", "noise.power_db=0")...))))
	await(t, l, "started", func(s *State) bool { return s.Frame != nil && s.Frame.Dwell > 3 })
	return r, l
}

func holdLive(t *testing.T, l *Loop, by *Holder) *Frame {
	l.SetTransport(Transport{Held: true, Holder: by})
	return await(t, l, "held", func(s *State) bool { return s.Unheld() != s }).Frame
}

func TestLiveDwellsAreFilteredDuringAHold(t *testing.T) {
	r, l := startReceiver(t)
	holder := &Holder{Name: "desk"}
	held := holdLive(t, l, holder)
	r.dead.Store(true)
	s := await(t, l, "found", func(s *State) bool { return has(s.Unheld().Frame, health.DeadChannel) })
	if c := s.Condition(s.Advanced); s.Frame != held || has(held, health.DeadChannel) || !c.Flowing || c.Name != "held" {
		t.Errorf("viewers see dwell %d in place of %d; the condition is %v", s.Frame.Dwell, held.Dwell, c)
	}
	if l.Release(&Holder{Name: "desk"}) || !l.Release(holder) {
		t.Error("the hold is not its holder's alone to release")
	}
	s = await(t, l, "resumed", func(s *State) bool { return s.Unheld() == s })
	if first := s.History[0].Dwell; s.Frame.Dwell-first+1 != len(s.History) {
		t.Errorf("%d points from dwell %d to %d", len(s.History), first, s.Frame.Dwell)
	}
}

func TestAHeldLiveDwellIsRunAgainOnItsOwnSamples(t *testing.T) {
	testkit.Slow(t)
	for _, pairs := range [][]string{nil, {"band.width=400 kHz"}, {"domain=time", "input.fold=256", "pulses.count=8"}} {
		r, l := startReceiver(t, pairs...)
		held := holdLive(t, l, nil)
		r.dead.Store(true)
		change := func(value string) *Frame {
			set(t, l, "rsmi.loading_db", value)
			return await(t, l, "run again", func(s *State) bool { return s.Frame.Settings == s.Settings }).Frame
		}
		heavy, back := change("60"), change("default")
		suppression := func(f *Frame) float64 { return f.Filters[0].SuppressionDB }
		// A band's filter starts empty, so the dwell is a little shorter.
		tolerance := map[bool]float64{false: 1e-9, true: 0.5}[held.BandWidth > 0]
		if back.Dwell != held.Dwell || !(math.Abs(suppression(back)-suppression(held)) <= tolerance) || suppression(heavy) == suppression(held) {
			t.Errorf("%v: dwell %d has %g dB, then %g dB, and dwell %d has %g dB", pairs, held.Dwell, suppression(held), suppression(heavy), back.Dwell, suppression(back))
		}
		set(t, l, "input.channels", "0,1,7")
		if s := await(t, l, "refused", func(s *State) bool { return s.Refused != "" }); !s.Held || s.Settings.Given("input.channels") {
			t.Errorf("%v: %+v", pairs, s)
		}
	}
}

func TestTheLoopRestartsAfterAPanicAndKeepsItsStack(t *testing.T) {
	testkit.Slow(t)
	r, l := startReceiver(t)
	for range 2 * maxCrashes { // each is followed by a frame, so they never add up
		before := l.State().Crash
		r.explode.Store(1)
		crash := await(t, l, "crashed", func(s *State) bool { return s.Crash != before }).Crash
		if crash.Final || crash.Cause != "the receiver blew up" || !strings.Contains(crash.Stack, "(*receiver).Next") {
			t.Fatalf("%+v", crash)
		}
		l.SetTransport(Transport{}) // cuts the pause short
		await(t, l, "running again", func(s *State) bool { return s.Mode == Running })
	}
	r.explode.Store(math.MaxInt32)
	if s := await(t, l, "given up", func(s *State) bool { return s.Crash.Final }); s.Mode != Failed || s.Err == nil {
		t.Errorf("%+v", s)
	}
}
