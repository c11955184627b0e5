package engine

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/presets"
)

func start(t *testing.T, e *Engine) *Loop {
	ctx, stop := context.WithCancel(context.Background())
	l := NewLoop(e)
	wait := l.Start(ctx)
	t.Cleanup(func() { stop(); wait() })
	return l
}

func await(t *testing.T, l *Loop, what string, holds func(*State) bool) *State {
	t.Helper()
	for limit := time.After(30 * time.Second); ; {
		s := l.State()
		if holds(s) {
			return s
		}
		select {
		case <-s.Superseded:
		case <-limit:
			t.Fatalf("never %s; the state is %+v", what, s)
		}
	}
}

func set(t *testing.T, l *Loop, key, value string) {
	t.Helper()
	if err := l.Change(func(_ *presets.Settings, v presets.Stack) (presets.Stack, error) {
		return v.With(presets.ConsoleLayer, key, value)
	}); err != nil {
		t.Fatal(err)
	}
}

func TestLoopRunsWithNoViewerAndKeepsEveryPoint(t *testing.T) {
	testkit.Slow(t)
	l := start(t, open(t, "", "dwell.rate=1e6", "array.elements=2"))
	s := await(t, l, "past the history's length", func(s *State) bool { return s.Frame != nil && s.Frame.Dwell > 3*historyLength })
	if len(s.History) < historyLength || len(s.History) > 2*historyLength {
		t.Errorf("%d points", len(s.History))
	}
	for i, point := range s.History {
		if want := s.Frame.Dwell - len(s.History) + 1 + i; point.Dwell != want {
			t.Fatalf("point %d is of dwell %d, want %d", i, point.Dwell, want)
		}
	}
}

func TestEndedFileStillFollowsTheLook(t *testing.T) {
	l := start(t, open(t, fileOf(t, draw("dwell.snapshots=300").Snapshots), "dwell.snapshots=100", "dwell.rate=1000"))
	await(t, l, "ended", func(s *State) bool { return s.Mode == Ended })
	set(t, l, "look.azimuth", "30")
	s := await(t, l, "steered", func(s *State) bool { return s.Frame.Look() == 30 })
	if gain := s.Frame.Scanner().Gain(s.Frame.Filter("frost").Weights, 30); s.Mode != Ended || len(s.History) != 3 || gain < 0.999 || gain > 1.001 {
		t.Errorf("mode %v, %d points, gain %g", s.Mode, len(s.History), gain)
	}
}

func TestChangeThatDoesNotFitIsUndone(t *testing.T) {
	testkit.Slow(t)
	l := start(t, open(t, fileOf(t, draw().Snapshots)))
	await(t, l, "started", func(s *State) bool { return s.Frame != nil })
	set(t, l, "array.elements", "5")
	s := await(t, l, "refused", func(s *State) bool { return s.Refused != "" })
	if s.Settings.Given("array.elements") || s.Mode == Failed || !strings.Contains(s.Refused, "16 channels") {
		t.Errorf("%+v", s)
	}
}

func TestJumpsLandOnTheSameDwellsAsPlaying(t *testing.T) {
	file := fileOf(t, draw("dwell.snapshots=1000").Snapshots)
	settings := []string{"dwell.snapshots=100", "dwell.rate=1000", "noise.power_db=0"}
	var played []*Frame
	for e := open(t, file, settings...); len(played) < 10; {
		played = append(played, next(t, e))
	}
	l := start(t, open(t, file, settings...))
	await(t, l, "ended", func(s *State) bool { return s.Mode == Ended })
	l.SetTransport(Transport{Held: true})
	for _, c := range [][2]int{{3, 3}, {4, 4}, {-5, 0}, {99, 9}} {
		if err := l.Jump(func(int) int { return c[0] }); err != nil {
			t.Fatal(err)
		}
		f := await(t, l, "there", func(s *State) bool { return s.Frame.Dwell == c[1] }).Frame
		if !slices.Equal(f.Filter("rsmi-opt").Weights, played[c[1]].Filter("rsmi-opt").Weights) {
			t.Errorf("dwell %d differs from the one played", c[1])
		}
	}
	l.SetTransport(Transport{Looping: true})
	await(t, l, "looped", func(s *State) bool { return s.Frame.Dwell < 9 && s.Mode == Running })
}

func TestHeldDwellIsRunAgainOnTheSameSamples(t *testing.T) {
	l := start(t, open(t, "", "dwell.rate=100"))
	l.SetTransport(Transport{Held: true})
	change := func(key, value string) *Frame {
		set(t, l, key, value)
		return await(t, l, "run again", func(s *State) bool { return s.Frame != nil && s.Frame.Settings == s.Settings }).Frame
	}
	first := change("rsmi.iterations", "3")
	dirty := change("scene.contamination", "1")
	back := change("scene.contamination", "0")
	sinr := func(f *Frame) float64 { return f.Filter("rsmi-fixed").SINRDB }
	if back.Dwell != first.Dwell || sinr(back) != sinr(first) || sinr(dirty) > sinr(first)-2 {
		t.Errorf("dwells %d and %d; SINR %g, %g, %g", first.Dwell, back.Dwell, sinr(first), sinr(dirty), sinr(back))
	}
}
