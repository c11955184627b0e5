package doctor

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/source"
	"beamtop/source/catalog"
)

// script is an engine that gives a frame for each list of findings, after a delay. Then it ends, or is silent if end is nil.
type script struct {
	findings [][]health.Finding
	first    time.Time
	status   source.Status
	end      error
}

func (s *script) Status() source.Status { return s.status }

func (s *script) Next(ctx context.Context) (*engine.Frame, error) {
	switch {
	case len(s.findings) > 0 && !time.Now().Before(s.first):
		frame := &engine.Frame{Health: s.findings[0]}
		s.findings = s.findings[1:]
		return frame, nil
	case s.end != nil:
		return nil, s.end
	}
	<-ctx.Done()
	return nil, ctx.Err()
}

func TestFindingsAreGatheredOverFiveDwells(t *testing.T) {
	advice := health.Finding{Code: health.GratingLobes, Channel: health.NoChannel}
	dead := func(channel int, message string) health.Finding {
		return health.Finding{Code: health.DeadChannel, Channel: channel, Message: message}
	}
	e := &script{findings: [][]health.Finding{{advice}, {dead(1, "old")}, {dead(2, "once")}, {dead(1, "new")}, nil, {dead(3, "too late")}}}
	d := testkit.Must(Diagnose(t.Context(), e, Options{}))
	if want := []health.Finding{dead(2, "once"), dead(1, "new"), advice}; !reflect.DeepEqual(d.findings, want) || d.Faults() != 2 || d.dwells != 5 {
		t.Errorf("got %+v", d)
	}
}

func TestOnlyAnEmptySourcesEndIsAFault(t *testing.T) {
	if d := testkit.Must(Diagnose(t.Context(), &script{end: io.EOF}, Options{})); d.Faults() != 1 || d.findings[0].Code != health.NoData {
		t.Errorf("empty: %+v", d)
	}
	if d := testkit.Must(Diagnose(t.Context(), &script{findings: make([][]health.Finding, 2), end: io.EOF}, Options{})); d.Faults() != 0 || d.dwells != 2 {
		t.Errorf("short: %+v", d)
	}
	if _, err := Diagnose(t.Context(), &script{end: io.ErrUnexpectedEOF}, Options{}); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("truncated: %v", err)
	}
}

func TestHowLongALinkIsHeard(t *testing.T) {
	calibrating := source.Status{Bytes: 1, Sync: source.Calibrating, Detail: "calibrating"}
	for name, c := range map[string]struct {
		status       source.Status
		extend       bool
		delay, heard time.Duration
		faults       int
		checklist    bool
	}{
		"silent":            {source.Status{State: source.Waiting}, true, time.Hour, 5 * time.Second, 1, true},
		"calibrates":        {calibrating, true, 20 * time.Second, 20 * time.Second, 0, false},
		"calibrates always": {calibrating, true, time.Hour, 35 * time.Second, 1, false},
		"timeout given":     {calibrating, false, 20 * time.Second, 5 * time.Second, 1, false},
	} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			e := &script{findings: make([][]health.Finding, examinedDwells), first: start.Add(c.delay), status: c.status}
			d := testkit.Must(Diagnose(t.Context(), e, Options{Source: "kraken://mast", Live: true, Timeout: 5 * time.Second, Extend: c.extend}))
			if heard := time.Since(start); heard != c.heard || d.Faults() != c.faults || (d.checklist != nil) != c.checklist {
				t.Errorf("%s: after %v: %+v", name, heard, d)
			}
		})
	}
}

func TestAllowanceForASlowOrCalibratingDAQ(t *testing.T) {
	slow := source.Status{MaxSilence: 20 * time.Second}
	calibrating := source.Status{MaxSilence: 20 * time.Second, Sync: source.Calibrating}
	synced := source.Status{MaxSilence: time.Second, Sync: source.Synced}
	for _, c := range []struct {
		extends  bool
		statuses []source.Status
		want     time.Duration
	}{
		{true, []source.Status{slow}, 20 * time.Second},
		{true, []source.Status{slow, calibrating, synced}, 50 * time.Second},
		{true, []source.Status{calibrating, {State: source.Disconnected}}, 0},
		{false, []source.Status{slow, calibrating}, 0},
	} {
		l := listening{extends: c.extends}
		for _, status := range c.statuses {
			l.allow(status)
		}
		if l.allowance != c.want {
			t.Errorf("%+v is allowed %v", c, l.allowance)
		}
	}
}

func TestTextAndJSONTellOfTheSameFault(t *testing.T) {
	opened := testkit.Must(catalog.Open(""))
	defer opened.Close()
	e := testkit.Must(engine.New(opened, presets.Values{"array.elements": "4", "dwell.snapshots": "256", "scene.interferers": "30", "scene.faults": "dead-channel:2"}.Stack()))
	d := testkit.Must(Diagnose(t.Context(), e, Options{Source: "a\x1b[2J"}))
	var text, line strings.Builder
	if err := errors.Join(d.WriteText(&text), d.WriteJSON(&line)); err != nil {
		t.Fatal(err)
	}
	if got := text.String(); !strings.Contains(got, "FAULT  dead-channel: channel 2") || strings.Contains(got, "No fault") || strings.Contains(got, "\x1b") {
		t.Errorf("got %q", got)
	}
	var got struct {
		Healthy  bool
		Channels []struct{ Channel int }
		Health   []health.Finding
	}
	if err := json.Unmarshal([]byte(line.String()), &got); err != nil || got.Healthy || len(got.Channels) != 4 || got.Health[0] != d.findings[0] {
		t.Errorf("%v: %s", err, line.String())
	}
}
