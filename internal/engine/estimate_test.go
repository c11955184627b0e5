package engine

import (
	"context"
	"runtime"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/source/catalog"
)

func TestScenesThatAreTooMuchAreRefusedBeforeTheyStart(t *testing.T) {
	for settings, words := range map[string]string{
		"domain=time scene.cells=20000 detect.bins=4096":                                       "lower detect.bins, scene.cells",
		"domain=time scene.cells=20000 detect.bins=1024 detect.reference=256":                  "detect.reference",
		"domain=time pulses.count=512 scene.cells=4000 detect.block=1":                         "raise detect.block",
		"domain=space-time array.spacing=1e6lambda":                                            "array.spacing",
		"array.elements=1024 filters=random-guided search.trials=1000000":                      "search.trials",
		"array.elements=4096 dwell.snapshots=4096 dwell.training=4096 filters=all":             "out of filters",
		"array.elements=4096 dwell.snapshots=64 input.delays=1e6" + strings.Repeat(",0", 4095): "input.delays",
	} {
		_, err := New(testkit.Must(catalog.Open("")), values(strings.Fields(settings)...))
		testkit.WantError(t, err, words)
	}
}

func TestLargeScenesThatRunWellAreAllowed(t *testing.T) {
	for _, settings := range []string{
		"array.elements=5 dwell.snapshots=1048576 filters=all",
		"array.elements=4096 dwell.snapshots=2048",
		"array.elements=1024 filters=all",
		"domain=time scene.cells=262144",
		"domain=time scene.cells=2000 detect.bins=4096",
		"domain=time pulses.count=256 scene.cells=1024 filters=auto",
		"domain=space-time array.elements=32 pulses.count=32 scene.cells=2048",
	} {
		if _, err := New(testkit.Must(catalog.Open("")), values(strings.Fields(settings)...)); err != nil {
			t.Errorf("%s: %v", settings, err)
		}
	}
}

func TestTheEstimateOfMemoryIsNearWhatADwellAllocates(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs large dwells")
	}
	for _, settings := range []string{
		"domain=time scene.cells=2000 detect.bins=256 detect.method=ca",
		"domain=time scene.cells=2000 detect.bins=256 detect.method=map",
		"array.elements=8 dwell.snapshots=500000",
		"array.elements=512 filters=rsmi-opt,smi,toeplitz,conjugate-gradient",
	} {
		e := open(t, "", strings.Fields(settings)...)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		next(t, e)
		runtime.ReadMemStats(&after)
		if ratio := float64(after.TotalAlloc-before.TotalAlloc) / testkit.Must(e.Estimate(context.Background())).Total().Bytes; ratio < 0.3 || ratio > 2 {
			t.Errorf("%s allocates %.2f times its estimate", settings, ratio)
		}
	}
}

func TestAChangeThatIsTooMuchLeavesTheLoopRunning(t *testing.T) {
	testkit.Slow(t)
	const cells = 20000
	few := []string{"domain=time", "pulses.count=2", "filters=conventional", "detect.bins=0", "dwell.rate=100"}
	goesOn := func(l *Loop) {
		from := l.State().Frame
		if s := await(t, l, "going on", func(s *State) bool { return s.Frame != from }); s.Frame.Settings.Detection.Bins != 0 || s.Mode == Failed {
			t.Errorf("%d bins, mode %v", s.Frame.Settings.Detection.Bins, s.Mode)
		}
	}
	started := func(s *State) bool { return s.Frame != nil }

	scene := start(t, open(t, "", append(few, "scene.cells=20000")...))
	await(t, scene, "started", started)
	err := scene.Change(func(_ *presets.Settings, v presets.Stack) (presets.Stack, error) {
		return v.With(presets.ConsoleLayer, "detect.bins", "4096")
	})
	testkit.WantError(t, err, "lower detect.bins")
	goesOn(scene)

	cube := testkit.WriteNPY(t, []int{4, 1, cells}, lateJammer(cells, 0, 0, 0, 0).Data)
	file := start(t, open(t, cube, append(few, "input.axes=pulse,channel,cell")...))
	file.SetTransport(Transport{Looping: true})
	await(t, file, "started", started)
	set(t, file, "detect.bins", "4096")
	await(t, file, "refused", func(s *State) bool { return strings.Contains(s.Refused, "lower detect.bins") })
	goesOn(file)
}
