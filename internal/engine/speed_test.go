package engine

import (
	"context"
	"runtime"
	"slices"
	"testing"
	"time"

	"beamtop/internal/health"
	"beamtop/internal/testkit"
	"beamtop/source"
	"beamtop/source/catalog"
)

func TestLargeDwellsGiveTheSameFiguresOnAnyCoreCount(t *testing.T) {
	testkit.Slow(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	file := fileOf(t, draw("array.elements=5", "dwell.snapshots=280000").Snapshots)
	var frames [2]*Frame
	for i, cores := range []int{1, 4} {
		runtime.GOMAXPROCS(cores)
		e := open(t, file, "dwell.snapshots=70000", "filters=all")
		for range 4 { // the later dwells are read ahead
			frames[i] = next(t, e)
		}
	}
	alone := next(t, open(t, fileOf(t, draw("array.elements=5", "dwell.snapshots=280000").Slice(210000, 280000)), "dwell.snapshots=70000"))
	if !slices.Equal(alone.Filter("rsmi-opt").Weights, frames[0].Filter("rsmi-opt").Weights) {
		t.Error("a dwell that was read ahead differs from the same one read alone")
	}
	for i, g := range frames[0].Filters {
		if other := frames[1].Filters[i]; !slices.Equal(g.Weights, other.Weights) || g.Weights != nil && g.SINRDB != other.SINRDB {
			t.Errorf("%s differs", g.Name)
		}
	}
}

func TestSheddingFollowsTheLoad(t *testing.T) {
	var s shedder
	now := time.Unix(0, 0)
	dwells := func(count int, backlog float64, period, cost time.Duration) (shedding bool) {
		for range count {
			now = now.Add(period)
			shedding = s.before(source.Status{Backlog: backlog}, now)
			s.after(cost)
		}
		return shedding
	}
	got := []bool{
		dwells(50, 0, time.Second, 1200*time.Millisecond), dwells(1, 0.5, time.Second, time.Millisecond),
		dwells(100, 0, time.Second, time.Millisecond), dwells(30, 0, 3*time.Second, time.Second),
	}
	if want := []bool{false, true, true, false}; !slices.Equal(got, want) {
		t.Errorf("shedding %v, want %v", got, want)
	}
}

// backlogged is a live source that its reader cannot keep up with.
type backlogged struct{ source.Source }

func (backlogged) Status() source.Status { return source.Status{Backlog: 0.9} }

func TestComparisonFiltersAreShedAndItIsSaid(t *testing.T) {
	opened := testkit.Must(catalog.Open(fileOf(t, draw().Snapshots)))
	defer opened.Close()
	f := next(t, testkit.Must(New(&catalog.Opened{Source: backlogged{opened.Source}, Class: catalog.Live}, values("filters=quad-lms,rsmi-opt"))))
	if shed := f.Filter("rsmi-opt"); f.Filter("quad-lms").Weights == nil || shed.Weights != nil || shed.Failure == "" || !has(f, health.Overloaded) {
		t.Errorf("%+v, with findings %v", f.Filters, f.Health)
	}
}

// BenchmarkLongRun reports how much the heap grows over b.N dwells of a console's loop. Try -benchtime 1000000x.
func BenchmarkLongRun(b *testing.B) {
	e := testkit.Must(New(testkit.Must(catalog.Open("")), values("array.elements=5")))
	var state State
	heap := func(dwells int) float64 {
		for range dwells {
			state.Add(testkit.Must(e.Next(context.Background())))
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / 1e3
	}
	start := heap(4 * historyLength)
	b.ResetTimer()
	b.ReportMetric(heap(b.N)-start, "kB-grown")
	b.ReportMetric(start, "kB-at-start")
	runtime.KeepAlive(state)
}
