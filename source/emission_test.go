package source

import (
	"math"
	"testing"
	"testing/synctest"
	"time"

	"beamtop/internal/testkit"
	"beamtop/radar"
)

func TestEmissionKeepsPaceAndSkipsWhatIsNotCollected(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := Emission{Rate: 4, Dwell: func(int) (*radar.Dwell, error) { return new(radar.Dwell), nil }}
		start := time.Now()
		for _, step := range []struct {
			pause, at int64 // milliseconds
			index     int
		}{{0, 0, 0}, {0, 250, 1}, {750, 1000, 2}, {9000, 10000, 36}} {
			time.Sleep(time.Duration(step.pause) * time.Millisecond)
			_, index, err := e.Await(t.Context())
			if err != nil || index != step.index || time.Since(start).Milliseconds() != step.at {
				t.Errorf("dwell %d at %v, %v; want %+v", index, time.Since(start), err, step)
			}
		}
	})
}

func TestEmissionNeedsARate(t *testing.T) {
	for _, rate := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		e := Emission{Rate: rate, Dwell: func(int) (*radar.Dwell, error) { return new(radar.Dwell), nil }}
		_, _, err := e.Await(t.Context())
		testkit.WantError(t, err, "finite rate above 0")
	}
}
