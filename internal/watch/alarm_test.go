package watch

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/source"
	"beamtop/source/catalog"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

// rig is a station whose clock and frames the test supplies.
type rig struct {
	*Station
	clock  time.Time
	shown  engine.State
	dwell  int
	folder string
}

func settingsOf(pairs ...string) *presets.Settings {
	chosen := presets.Values{"filters": "frost"}
	for _, pair := range pairs {
		key, value, _ := strings.Cut(pair, "=")
		chosen = testkit.Must(chosen.With(key, value))
	}
	return testkit.Must(presets.Resolve(chosen))
}

func newRig(t *testing.T, folder string, pairs ...string) *rig {
	t.Helper()
	r := &rig{clock: noon, shown: engine.State{Mode: engine.Running, Class: catalog.Live, Settings: settingsOf(pairs...)}}
	r.open(t, Options{Folder: folder})
	return r
}

func (r *rig) open(t *testing.T, options Options) {
	options.State, options.Now = func() *engine.State { return &r.shown }, func() time.Time { return r.clock }
	station := Open(options)
	station.narrator.condition = engine.Condition{Name: "running"}
	r.Station, r.folder, r.shown.Frame, r.shown.Advanced = station, options.Folder, new(engine.Frame), r.clock
	t.Cleanup(func() { _ = station.Close() })
}

// restart opens another station on what a kill would leave.
func (r *rig) restart(t *testing.T) {
	options := r.options
	options.Folder = copyOf(t, r.folder)
	r.open(t, options)
}

func (r *rig) frame(sinr float64, codes ...health.Code) *engine.Frame {
	r.dwell++
	r.shown.Advanced = r.clock
	f := &engine.Frame{Dwell: r.dwell, Settings: r.shown.Settings, OptimumDB: math.NaN(), Filters: []engine.Figures{{Name: "frost", SINRDB: sinr}}}
	for _, code := range codes {
		f.Health = append(f.Health, health.Finding{Code: code, Channel: health.NoChannel, Message: "why"})
	}
	return f
}

func (r *rig) wait(seconds int) {
	for range seconds {
		r.clock = r.clock.Add(time.Second)
		r.tick()
		r.Sync()
	}
}

// feed gives a dwell a second.
func (r *rig) feed(sinrs ...float64) {
	for _, sinr := range sinrs {
		r.Observe(nil, r.frame(sinr))
		r.wait(1)
	}
}

func (r *rig) wantStory(t *testing.T, want ...string) {
	t.Helper()
	var got []string
	for _, e := range slices.Backward(r.Events()) {
		if e.Kind == Source {
			continue
		}
		got = append(got, strings.TrimSpace(fmt.Sprint(e.Time.Sub(noon).Seconds(), " ", e.Kind, " ", e.Alarm, " ", e.Who)))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestLowSINRHasHoldAndHysteresis(t *testing.T) {
	r := newRig(t, "", "alarm.sinr_db=10", "alarm.hold=2", "alarm.clear=1")
	r.feed(20, 4, 4, 10, 4, 4, 4)
	r.Acknowledge("desk", r.Alarms(), nil)
	r.Acknowledge("other", r.Alarms(), nil)
	r.feed(10.5, 10.5, 10.5, 11, 9, 11, 11)
	r.feed(math.NaN(), math.Inf(-1), math.NaN())
	r.wantStory(t, "6 raised low-sinr", "7 acknowledged low-sinr desk", "13 cleared low-sinr", "16 raised low-sinr")
	if a := r.Alarms(); len(a) != 1 || !a[0].Raised || a[0].AcknowledgedBy != "" || !strings.Contains(a[0].Message, "no SINR") {
		t.Errorf("%+v", a)
	}
}

func TestALowerBoundRaisesNothing(t *testing.T) {
	r := newRig(t, "", "alarm.sinr_db=10", "alarm.hold=0")
	f := r.frame(4)
	f.Filters[0].AtLeast = true
	r.Observe(nil, f)
	r.wantStory(t)
}

func TestOnlyChosenFindingsRaise(t *testing.T) {
	for list, want := range map[string][]string{
		"none": {"0 fault"}, "faults": {"0 raised dead-channel"}, "clipping, grating-lobes": {"0 raised grating-lobes", "0 fault"},
	} {
		r := newRig(t, "", "alarm.health="+list, "alarm.hold=0")
		r.Observe(nil, r.frame(20, health.DeadChannel, health.GratingLobes))
		r.wantStory(t, want...)
	}
}

func TestEveryFindingCanRaise(t *testing.T) {
	for _, code := range health.Codes() {
		list := string(code)
		if code.IsFault() {
			list = "faults"
		}
		r := newRig(t, "", "alarm.health="+list, "alarm.hold=0")
		r.Observe(nil, r.frame(20, code))
		r.wantStory(t, "0 raised "+string(code))
	}
}

func TestSilenceRaisesAndProvesNothingElse(t *testing.T) {
	r := newRig(t, "", "alarm.no_dwells=10 s", "alarm.health=no-data", "alarm.sinr_db=10", "alarm.clear=1")
	r.feed(4)
	r.shown.Mode, r.shown.Status.State = engine.Disconnected, source.Disconnected
	r.wait(19)
	r.shown.Mode, r.shown.Status = engine.Running, source.Status{}
	r.feed(4, 20)
	r.wantStory(t, "4 raised no-data", "10 raised no-dwells", "21 cleared no-dwells", "21 cleared no-data")
}

func TestAHeldSceneMakesNoDwells(t *testing.T) {
	r := newRig(t, "", "alarm.no_dwells=3", "alarm.health=faults")
	r.shown.Class, r.shown.Held = catalog.Synthetic, true
	r.wait(5)
	r.shown.Settings = settingsOf()
	r.wait(1)
	r.wantStory(t, "3 raised no-dwells", "6 cleared no-dwells")
}

func TestEveryWayOfGoingBlindIsNoData(t *testing.T) {
	for _, mode := range []engine.Mode{engine.Failed, engine.Stale, engine.Ended, engine.Running} {
		r := newRig(t, "", "alarm.health=faults")
		r.shown.Mode, r.shown.Why, r.shown.Status.State = mode, "why", source.Running
		r.wait(10) // an engine that says that it runs has hung
		if a := r.Alarms()[0]; a.Name != "no-data" || !a.Raised || a.Message == "" || r.Events()[1].Kind != Source {
			t.Errorf("%v: %+v, %+v", mode, a, r.Events())
		}
	}
}

// kill gives a dwell a second, in which some channels are dead.
func (r *rig) kill(seconds int, channels ...int) {
	for range seconds {
		f := r.frame(20)
		for _, channel := range channels {
			f.Health = append(f.Health, health.Finding{Code: health.DeadChannel, Channel: channel, Message: fmt.Sprint("channel ", channel)})
		}
		r.Observe(nil, f)
		r.wait(1)
	}
}

func TestAnotherChannelRaisesAnAlarmAnew(t *testing.T) {
	r := newRig(t, "", "alarm.health=dead-channel")
	r.kill(3, 1)
	r.Acknowledge("desk", r.Alarms(), nil)
	r.kill(1, 1, 2) // too brief
	r.kill(2, 1)
	r.kill(3, 1, 2)
	if a := r.Alarms()[0]; a.AcknowledgedBy != "" || !a.Since.Equal(noon.Add(2*time.Second)) || !strings.Contains(a.Message, "channel 2") {
		t.Errorf("%+v", a)
	}
	r.kill(6, 2)
	r.kill(3, 1, 2)
	r.wantStory(t, "2 raised dead-channel", "3 acknowledged dead-channel desk", "8 raised dead-channel", "17 raised dead-channel")
}

func TestAFloodOfEventsIsThinnedAndCounted(t *testing.T) {
	r := newRig(t, "")
	for i := range 1000 {
		r.Refuse(fmt.Sprint("key ", i))
	}
	r.shown.Mode = engine.Waiting
	r.wait(31)
	if events := r.Events(); len(events) > throttleBurst+2 || events[0].Text != "key 999 (the last of 970 like events)" {
		t.Errorf("%d events, the last %+v", len(events), events[0])
	}
}

func TestTheCarrierIsFollowedThroughARestart(t *testing.T) {
	r := newRig(t, t.TempDir())
	for _, hertz := range []float64{435e6, 435e6, 0, 436e6} {
		f := r.frame(20)
		f.StreamCarrier = hertz
		r.Observe(nil, f)
		r.wait(1)
		r.restart(t)
	}
	r.wantStory(t, "3 carrier")
	if got := r.Events()[0].String(); got != "the carrier changed from 435 MHz to 436 MHz" {
		t.Error(got)
	}
}
