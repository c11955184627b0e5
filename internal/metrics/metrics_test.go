package metrics

import (
	"context"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"beamtop/adapt"
	"beamtop/internal/beam"
	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/testkit"
	"beamtop/internal/watch"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/catalog"
)

// station has a raised alarm, and some troubles.
type station []watch.Trouble

func (station) Alarms() []watch.Alarm {
	return []watch.Alarm{{Name: "low-sinr", Raised: true}, {Name: "no-dwells"}}
}

func (s station) Troubles() []watch.Trouble { return s }

func (station) Silence() *watch.Silence { return nil }

func (station) FreeBytes() *int64 { return new(int64(5e9)) }

var options = Options{Version: "1.2.3", Station: station{{Subject: watch.Webhook}}, Beam: func() []beam.Status {
	return []beam.Status{{Name: "tcp://[::1]:9", Listens: true, Clients: 2, Samples: 50, Dropped: 6, Trouble: "slow"}}
}}

// live returns a running state that has every figure.
func live() *engine.State {
	nan := math.NaN()
	dead := engine.DatedFinding{Finding: health.Finding{Code: health.DeadChannel, Channel: 3}}
	return &engine.State{
		Class: catalog.Live, Mode: engine.Running, Advanced: time.Now(), Rate: 4, Latency: 30 * time.Millisecond,
		Status:   source.Status{State: source.Running, LostHere: 2, LostUpstream: 7, Bytes: 4096, Backlog: 0.5},
		Findings: []engine.DatedFinding{dead, dead, {Finding: health.Finding{Code: health.SelfNulling, Channel: health.NoChannel}}},
		Frame: &engine.Frame{
			Took: 20 * time.Millisecond, StreamCarrier: 435e6,
			Dwell: 41, Noise: radar.Noise{Power: 10}, NoiseEstimated: true, SINRKind: radar.SINRMeasured, OptimumDB: 20,
			Channels: []health.Channel{{Index: 1, LevelDB: -12, Clipped: 0.25, Coherence: 0.75}, {Index: 3, LevelDB: math.Inf(-1), Coherence: nan}},
			Filters: []engine.Figures{
				{Name: "auto", Result: adapt.Result{Alphas: []float64{1, 1000}}, SINRDB: 18, LossDB: 2, SuppressionDB: 31, AtLeast: true, Compute: time.Millisecond},
				{Name: "lms", SINRDB: nan, LossDB: nan, SuppressionDB: 5, Compute: 2 * time.Millisecond},
				{Name: "smi", Failure: "singular"},
			},
		},
	}
}

func serving(s *engine.State) http.Handler {
	return handler(func() *engine.State { return s }, options)
}

func get(h http.Handler, path string) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	h.ServeHTTP(reply, httptest.NewRequestWithContext(context.Background(), http.MethodGet, path, nil))
	return reply
}

// scrape returns beamtop's own series, without their prefix.
func scrape(t *testing.T, h http.Handler) map[string]float64 {
	t.Helper()
	reply := get(h, "/metrics")
	if reply.Code != http.StatusOK {
		t.Fatalf("status %d: %s", reply.Code, reply.Body)
	}
	series := map[string]float64{}
	for _, match := range regexp.MustCompile(`(?m)^beamtop_(\S+) (\S+)$`).FindAllStringSubmatch(reply.Body.String(), -1) {
		series[match[1]] = testkit.Must(strconv.ParseFloat(match[2], 64))
	}
	return series
}

func TestKnownFiguresAndNoOthers(t *testing.T) {
	want := map[string]float64{
		`alarm_raised{alarm="low-sinr"}`: 1, `alarm_raised{alarm="no-dwells"}`: 0,
		`finding{channel="3",code="dead-channel",severity="fault"}`:   1,
		`finding{channel="",code="self-nulling",severity="advisory"}`: 1,

		`beam_up{destination="tcp://[::1]:9"}`: 1, `beam_trouble{destination="tcp://[::1]:9"}`: 1, `beam_clients{destination="tcp://[::1]:9"}`: 2,
		`beam_samples_total{destination="tcp://[::1]:9"}`: 50, `beam_dropped_samples_total{destination="tcp://[::1]:9"}`: 6,

		`hooks_silenced`: 0, `disk_free_bytes`: 5e9, `carrier_hertz`: 435e6, `trouble{subject="webhook"}`: 1,

		`dwells_total`: 42, `lost_dwells_total`: 2, `lost_upstream_frames_total`: 7, `received_bytes_total`: 4096,
		`backlog_ratio`: 0.5, `dwell_interval_seconds`: 0.25, `dwell_latency_seconds`: 0.03, `dwell_seconds`: 0.02,
		`sinr_db{filter="auto",kind="measured"}`: 18, `sinr_is_lower_bound{filter="auto"}`: 1, `sinr_is_uncertain{filter="auto"}`: 0,
		`optimum_sinr_db{kind="measured"}`: 20, `sinr_loss_db{filter="auto"}`: 2, `loading_db{filter="auto"}`: 20,
		`suppression_db{filter="auto"}`: 31, `suppression_db{filter="lms"}`: 5,
		`filter_compute_seconds{filter="auto"}`: 0.001, `filter_compute_seconds{filter="lms"}`: 0.002,
		`filter_up{filter="auto"}`: 1, `filter_up{filter="lms"}`: 1, `filter_up{filter="smi"}`: 0,
		`noise_db{kind="estimated"}`: 10, `channel_level_db{channel="1"}`: -12, `channel_level_db{channel="3"}`: math.Inf(-1),
		`channel_clipped_ratio{channel="1"}`: 0.25, `channel_clipped_ratio{channel="3"}`: 0, `channel_coherence_ratio{channel="1"}`: 0.75,
	}
	for name, got := range scrape(t, serving(live())) {
		if strings.HasPrefix(name, "source_state") || strings.HasPrefix(name, "trouble") && got == 0 ||
			strings.HasPrefix(name, "build_info") && strings.Contains(name, `,version="1.2.3"`) {
			continue
		}
		if value, ok := want[name]; !ok || got != value && !(math.Abs(got-value) < 1e-9) {
			t.Errorf("%s is %v, want %v (expected at all: %v)", name, got, value, ok)
		}
		delete(want, name)
	}
	if len(want) > 0 {
		t.Errorf("missing: %v", want)
	}
}

func TestEveryFindingIsASeries(t *testing.T) {
	for _, code := range health.Codes() {
		state, severity := live(), "advisory"
		if code.IsFault() {
			severity = "fault"
		}
		state.Findings = []engine.DatedFinding{{Finding: health.Finding{Code: code, Channel: health.NoChannel}}}
		if name := `finding{channel="",code="` + string(code) + `",severity="` + severity + `"}`; scrape(t, serving(state))[name] != 1 {
			t.Errorf("%s is missing", name)
		}
	}
}

// wantState checks that the health check, the state and the presence of figures all agree.
func wantState(t *testing.T, h http.Handler, state string, flowing bool) {
	t.Helper()
	series := scrape(t, h)
	if reply := get(h, "/healthz"); flowing != (reply.Code == http.StatusOK) || !flowing && !strings.HasPrefix(reply.Body.String(), state) {
		t.Errorf("%s: /healthz gives %d %s", state, reply.Code, reply.Body)
	}
	var set []string
	figures := 0
	for name, value := range series {
		if strings.HasPrefix(name, "source_state") && value == 1 {
			set = append(set, name)
		}
		if regexp.MustCompile(`_db|_seconds|_ratio|filter|dead-channel`).MatchString(name) {
			figures++
		}
	}
	if !slices.Equal(set, []string{`source_state{state="` + state + `"}`}) || flowing != (figures > 0) {
		t.Errorf("%s: the state is %v, with %d figures", state, set, figures)
	}
}

func TestFiguresGoWhenDwellsStop(t *testing.T) {
	for state, mode := range map[string]engine.Mode{
		"running": engine.Running, "waiting": engine.Waiting, "stale": engine.Stale,
		"disconnected": engine.Disconnected, "ended": engine.Ended, "failed": engine.Failed,
	} {
		s := live()
		s.Mode = mode
		wantState(t, serving(s), state, mode == engine.Running)
		if got := scrape(t, serving(s))["lost_dwells_total"]; got != 2 {
			t.Errorf("%s: %v dwells lost", state, got)
		}
	}
	s := live()
	s.Held = true
	wantState(t, serving(s), "held", true) // live dwells go on being filtered
	s.Class = catalog.Synthetic
	wantState(t, serving(s), "held", false)
	wantState(t, serving(&engine.State{}), "waiting", false)
}

func TestADiskThatCannotBeWrittenIsUnhealthy(t *testing.T) {
	h := handler(live, Options{Station: station{{Subject: watch.Disk, Message: "it is full"}}})
	if reply := get(h, "/healthz"); reply.Code != http.StatusServiceUnavailable || reply.Body.String() != "disk: it is full\n" {
		t.Errorf("/healthz gives %d %s", reply.Code, reply.Body)
	}
	if series := scrape(t, h); series[`trouble{subject="disk"}`] != 1 || series[`source_state{state="running"}`] != 1 {
		t.Errorf("got %v", series)
	}
}

func TestHungEngineIsNoticedButASlowOneIsNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		fast, slow := live(), live()
		slow.Class, slow.Rate, slow.Settings = catalog.Synthetic, 0, &presets.Settings{Rate: 0.1}
		hung, patient := serving(fast), serving(slow)
		wantState(t, patient, "running", true)
		time.Sleep(15 * time.Second)
		wantState(t, hung, "stalled", false)
		wantState(t, patient, "running", true)
		fast.Advanced = time.Now()
		wantState(t, hung, "running", true)
	})
}

func TestFileHasAPlaceAndNoCount(t *testing.T) {
	s := live()
	s.Class, s.CanSeek = catalog.File, true
	series := scrape(t, serving(s))
	if _, counted := series["dwells_total"]; counted || series["file_position_dwells"] != 41 {
		t.Errorf("got %v", series)
	}
}

func TestServeAnswersUntilItsContextEnds(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	listener := testkit.Must(new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0"))
	done := make(chan error)
	go func() { done <- Serve(ctx, listener, live, Options{}) }()
	request := testkit.Must(http.NewRequestWithContext(ctx, http.MethodGet, "http://"+listener.Addr().String()+"/healthz", nil))
	reply, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = reply.Body.Close() }()
	if body := string(testkit.Must(io.ReadAll(reply.Body))); body != "ok\n" {
		t.Errorf("got %q", body)
	}
	stop()
	if err := <-done; err != nil {
		t.Error(err)
	}
	testkit.WantError(t, Serve(t.Context(), listener, live, Options{}), "serving metrics")
}

func TestPromtoolAcceptsMetricsAndExamples(t *testing.T) {
	promtool := testkit.Program(t, "promtool")
	for _, line := range []string{"check metrics", "check config prometheus.yml", "test rules alerts_test.yml"} {
		command := exec.CommandContext(t.Context(), promtool, strings.Fields(line)...)
		command.Dir, command.Stdin = "../../packaging", get(serving(live()), "/metrics").Body
		if output, err := command.CombinedOutput(); err != nil {
			t.Errorf("promtool %s: %v\n%s", line, err, output)
		}
	}
}

func TestRulesNameRealMetrics(t *testing.T) {
	rules := string(testkit.Must(os.ReadFile("../../packaging/alerts.yml")))
	for _, name := range regexp.MustCompile(`beamtop_\w+`).FindAllString(rules, -1) {
		if !slices.ContainsFunc(families, func(f *family) bool { return f.name == name }) {
			t.Errorf("there is no metric %s", name)
		}
	}
}

func TestManualListsEveryMetric(t *testing.T) {
	var table strings.Builder
	table.WriteString("| Metric | Labels | Meaning |\n|---|---|---|\n")
	for _, f := range families {
		fmt.Fprintf(&table, "| `%s` | %s | %s |\n", f.name, strings.Join(f.labels, ", "), f.help)
	}
	testkit.Section(t, "../../docs/metrics.md", "metrics", table.String())
}
