package engine

import (
	"context"
	"strings"
	"testing"
	"time"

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
	if err := l.Change(func(s *presets.Settings) (presets.Values, error) { return s.Values.With(key, value) }); err != nil {
		t.Fatal(err)
	}
}

func TestLoopRunsWithNoViewerAndKeepsEveryPoint(t *testing.T) {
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
	l := start(t, open(t, fileOf(t, draw().Snapshots)))
	await(t, l, "started", func(s *State) bool { return s.Frame != nil })
	set(t, l, "array.elements", "5")
	s := await(t, l, "refused", func(s *State) bool { return s.Refused != "" })
	if s.Settings.Given("array.elements") || s.Mode == Failed || !strings.Contains(s.Refused, "16 channels") {
		t.Errorf("%+v", s)
	}
}
