package engine

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/health"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source/catalog"
	"beamtop/source/synth"
)

func values(pairs ...string) presets.Stack {
	var v presets.Values
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		v = testkit.Must(v.With(name, value))
	}
	return v.Stack()
}

func open(t *testing.T, name string, pairs ...string) *Engine {
	t.Helper()
	opened := testkit.Must(catalog.Open(name))
	t.Cleanup(func() { _ = opened.Close() })
	return testkit.Must(New(opened, values(pairs...)))
}

func next(t *testing.T, e *Engine) *Frame {
	t.Helper()
	f, err := e.Next(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func draw(pairs ...string) *radar.Dwell {
	s := testkit.Must(values(pairs...).Resolve())
	options := s.SourceOptions()
	options.Manifold = testkit.Must(s.SceneLayout()).Manifold
	return testkit.Must(new(synth.Generator).Dwell(0, options))
}

func fileOf(t *testing.T, x radar.Snapshots) string {
	return testkit.WriteNPY(t, []int{x.Len(), x.N}, x.Data)
}

func has(f *Frame, code health.Code) bool {
	return slices.ContainsFunc(f.Health, func(found health.Finding) bool { return found.Code == code })
}

func TestSINRWithoutTheTruth(t *testing.T) {
	testkit.Slow(t)
	for name, c := range map[string]struct {
		scene []string
		kind  radar.SINRKind
	}{
		"absent":  {nil, radar.SINRReference},
		"present": {[]string{"scene.contamination=1"}, radar.SINRMeasured},
		"2° off":  {[]string{"scene.contamination=1", "scene.pointing_error=2"}, radar.SINRMeasured},
	} {
		worst := 0.0
		for _, seed := range []string{"1", "2", "3", "4", "5"} {
			for _, training := range []string{"dwell.training=64", "dwell.training=1024"} {
				size := map[string]string{"dwell.training=64": "dwell.snapshots=4160", "dwell.training=1024": "dwell.snapshots=5120"}[training]
				dwell := draw(append(c.scene, size, "scene.seed="+seed)...)
				f := next(t, open(t, fileOf(t, dwell.Snapshots), size, training))
				for _, g := range f.Filters {
					miss := math.Abs(g.SINRDB - radar.DB(dwell.Truth.SINR(g.Weights)))
					worst = max(worst, miss)
					if f.SINRKind != c.kind || !(miss <= 1.5) {
						t.Errorf("%s, seed %s, %s: %s reads %.1f dB (%s), %.1f dB from the truth", name, seed, training, g.Name, g.SINRDB, f.SINRKind, miss)
					}
				}
			}
		}
		t.Logf("%s: at most %.2f dB from the truth", name, worst)
	}
}

func TestFiguresDoNotDependOnWhichFiltersRun(t *testing.T) {
	all, one := open(t, ""), open(t, "", "filters=quad-lms")
	for range 5 {
		if a, b := next(t, all).Filter("quad-lms"), next(t, one).Filter("quad-lms"); a.SINRDB != b.SINRDB || !slices.Equal(a.Weights, b.Weights) {
			t.Fatalf("%v dB among the others, %v dB alone", a.SINRDB, b.SINRDB)
		}
	}
}

func TestFramesAreImmutable(t *testing.T) {
	e := open(t, "")
	f := next(t, e)
	before := f.Filter("rsmi-opt").Clone()
	next(t, e)
	if after := f.Filter("rsmi-opt"); !slices.Equal(before.Weights, after.Weights) || !slices.Equal(before.Alphas, after.Alphas) {
		t.Error("the next dwell changed a frame")
	}
}

func TestBadSamplesAreLeftOutAndNamed(t *testing.T) {
	x := draw("dwell.snapshots=200").Snapshots
	clean := next(t, open(t, fileOf(t, x.Slice(3, 200)), "dwell.snapshots=197", "dwell.training=97"))
	x.At(0)[2], x.At(1)[0], x.At(2)[5] = cmplx.NaN(), cmplx.Inf(), 1e200
	f := next(t, open(t, fileOf(t, x)))
	if !has(f, health.BadSamples) || f.Training != 97 || !slices.Equal(f.Filter("rsmi-opt").Weights, clean.Filter("rsmi-opt").Weights) {
		t.Errorf("M %d, findings %v", f.Training, f.Health)
	}
}

func TestDwellsWithNothingInThem(t *testing.T) {
	for _, fill := range []complex128{0, cmplx.NaN()} {
		f := next(t, open(t, fileOf(t, radar.Snapshots{N: 4, Data: slices.Repeat([]complex128{fill}, 400)})))
		if g := f.Filters[0]; !has(f, health.NoData) || g.Weights != nil || !math.IsNaN(g.SINRDB) || g.Failure == "" {
			t.Errorf("%v: findings %v, figures %+v", fill, f.Health, g)
		}
	}
}

func TestNoiselessInterfererIsNulled(t *testing.T) {
	m := radar.Spatial(radar.Line(8, 0.5))
	x := radar.Snapshots{N: 8}
	for i := range 100 {
		for _, z := range m.Steer(nil, radar.Direction{Azimuth: 20}) {
			x.Data = append(x.Data, z*cmplx.Rect(3, float64(i*i)))
		}
	}
	f := next(t, open(t, fileOf(t, x)))
	depth := radar.DB(f.Scanner().Gain(f.Filter("rsmi-opt").Weights, 20))
	if !f.Noise.Noiseless || f.SINRReason == "" || depth > -100 || math.Abs(f.Peaks[0].At-20) > 0.01 {
		t.Errorf("noise %+v, null %.0f dB, peaks %v", f.Noise, depth, f.Peaks)
	}
}

func TestOneSnapshotGivesUnitGain(t *testing.T) {
	for _, e := range []*Engine{open(t, "", "dwell.snapshots=1"), open(t, fileOf(t, draw().Snapshots), "dwell.snapshots=1")} {
		f := next(t, e)
		for _, g := range f.Filters {
			if g.Weights == nil || math.Abs(f.Scanner().Gain(g.Weights, 0)-1) > 1e-9 || !math.IsNaN(g.SuppressionDB) {
				t.Errorf("%+v", g)
			}
		}
	}
}

func TestConjugateAndReversedChannelsMirrorThePeak(t *testing.T) {
	file := fileOf(t, draw("scene.interferers=25").Snapshots)
	for setting, want := range map[string]float64{"input.conjugate=false": 25, "input.conjugate=true": -25, "input.channels=15-0": -25, "input.drop=3": 25} {
		if got := next(t, open(t, file, setting)).Peaks[0].At; math.Abs(got-want) > 0.2 {
			t.Errorf("%s: peak at %.2f°, want %g°", setting, got, want)
		}
	}
}

func TestTargetInTrainingIsNamedOnlyWhenThere(t *testing.T) {
	testkit.Slow(t)
	for _, domain := range []string{"domain=space", "domain=time"} {
		clean, dirty := open(t, "", domain), open(t, "", domain, "scene.contamination=1")
		named := 0
		for range 200 {
			if has(next(t, clean), health.TargetInTraining) {
				t.Fatalf("%s: named on clean training", domain)
			}
			if has(next(t, dirty), health.TargetInTraining) {
				named++
			}
		}
		if named < 190 {
			t.Errorf("%s: named in %d of 200 dwells", domain, named)
		}
	}
}

func TestEstimatedSINRCannotPassTheLimitOfTheArray(t *testing.T) {
	testkit.Slow(t)
	const limit = 10 + 12.05 // the reference SNR and the gain of 16 elements
	healthy := draw("dwell.snapshots=8192")
	dead := radar.Snapshots{N: 16, Data: slices.Clone(healthy.Data)}
	for i := range dead.Len() {
		dead.At(i)[3] = 0
	}
	for _, g := range next(t, open(t, fileOf(t, healthy.Snapshots), "noise.power_db=20")).Filters {
		if !(g.SINRDB <= limit) {
			t.Errorf("with the noise overstated, %s reads %.1f dB", g.Name, g.SINRDB)
		}
	}
	for _, g := range next(t, open(t, fileOf(t, dead), "dwell.snapshots=8192")).Filters {
		// A dead channel gives neither signal nor noise, as if its weight were zero.
		live := slices.Clone(g.Weights)
		live[3] = 0
		if want := radar.DB(healthy.Truth.SINR(live)); !(math.Abs(g.SINRDB-want) < 1) {
			t.Errorf("with a dead channel, %s reads %.1f dB, want %.1f", g.Name, g.SINRDB, want)
		}
	}
}

func TestDeadChannelIsNamedInSpaceTime(t *testing.T) {
	settings := []string{"domain=space-time", "array.elements=6", "pulses.count=4", "filters=rsmi-opt"}
	cube := draw(append(settings, "dwell.snapshots=200")...)
	examine := func(more ...string) *Frame {
		file := testkit.WriteNPY(t, []int{200, 4, 6}, cube.Data)
		return next(t, open(t, file, slices.Concat(settings, more, []string{"input.axes=cell,pulse,channel"})...))
	}
	isFault := func(f health.Finding) bool { return f.Code.IsFault() }
	if f := examine(); slices.ContainsFunc(f.Health, isFault) || len(f.Channels) != 6 {
		t.Errorf("a healthy array has %d channels and findings %v", len(f.Channels), f.Health)
	}
	for i := 2; i < len(cube.Data); i += 6 {
		cube.Data[i] = 0
	}
	if f := examine(); !has(f, health.DeadChannel) || f.Health[0].Channel != 2 {
		t.Errorf("findings %v", f.Health)
	}
	if f := examine("input.drop=2"); slices.ContainsFunc(f.Health, isFault) || f.Layout.Manifold.N() != 20 {
		t.Errorf("with the channel dropped, N is %d and the findings are %v", f.Layout.Manifold.N(), f.Health)
	}
}
