package live

import (
	"slices"
	"testing"
	"time"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

func TestGapsAccountForEverySnapshot(t *testing.T) {
	withRig(t, &source.Options{Snapshots: 4}, func(r *rig) {
		want := func(gaps ...radar.Gap) {
			r.t.Helper()
			if got := testkit.Must(r.next()).Gaps; !slices.Equal(got, gaps) {
				r.t.Errorf("got %+v, want %+v", got, gaps)
			}
		}
		r.Break(radar.GapUpstream, 9, "before the start")
		r.write(radar.Dwell{}, 3)
		r.Break(radar.GapUpstream, 5, "a")
		r.write(radar.Dwell{}, 2)
		want(radar.Gap{At: 3, Missing: 5, Cause: "a", Kind: radar.GapUpstream})

		r.write(radar.Dwell{Tuning: 1}, 1)
		r.Break(radar.GapUpstream, 7, "a")
		r.write(radar.Dwell{Tuning: 1}, 3)
		time.Sleep(2 * queueAge)
		r.Break(radar.GapCalibration, 2, "b")
		r.write(radar.Dwell{Tuning: 1}, 4)
		want(radar.Gap{Missing: 1 + 7 + 4 + 2, Cause: causeRetuned + "; a; " + causeBehind + "; b", Kind: radar.GapOverrun})

		r.Break(radar.GapUpstream, 3, "a")
		r.Break(radar.GapCalibration, 0, "b")
		r.write(radar.Dwell{Tuning: 1}, 8)
		want(radar.Gap{Cause: "a; b", Kind: radar.GapUpstream})
		want()
	})
}
