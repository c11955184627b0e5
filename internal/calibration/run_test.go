package calibration

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"beamtop/internal/finding"
	"beamtop/internal/testkit"
	"beamtop/internal/usage"
	"beamtop/radar"
)

var threeElements = Conditions{Setup: Setup{Channels: []int{0, 1, 2}}, Manifold: radar.Spatial(radar.Line(3, 0.5)), Carrier: 100e6}

// boresight returns 2048 snapshots of noise from straight ahead, with channel 1 turned by some degrees.
func boresight(rng *rand.Rand, tuning int, degrees float64) *radar.Dwell {
	normal := func() complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) }
	d := &radar.Dwell{Tuning: tuning}
	d.Resize(3, 2048)
	for i := range d.Len() {
		signal := 30 * normal()
		copy(d.At(i), []complex128{signal + normal(), signal*cmplx.Rect(1, degrees*math.Pi/180) + normal(), signal + normal()})
	}
	return d
}

func TestARunStartsAgainAtARetune(t *testing.T) {
	var run Run
	rng, dwells := rand.New(rand.NewPCG(1, 2)), 1
	run.Add(boresight(rng, 0, -90), threeElements)
	for ; run.Proceed(nil) == nil; dwells++ {
		run.Add(boresight(rng, 1, 40), threeElements)
	}
	result := testkit.Must(run.Solve())
	if dwells != 5 || math.Abs(result.Channels[1].Phase-40) > 0.5 || result.Carrier != 100e6 {
		t.Errorf("after %d dwells: %+v", dwells, result)
	}
	if report := run.Report(result); !strings.Contains(report, "Emitter at 0 degrees, 30 dB over the noise") || strings.Contains(report, "input.delays") {
		t.Error(report)
	}
}

func TestWhichFindingsStopARun(t *testing.T) {
	for code, want := range map[finding.Code]string{
		finding.Clipping: "at once", finding.Unsynced: "at once", finding.DeadChannel: "at the end",
		finding.ChannelDelay: "never", finding.DataLoss: "never", finding.BadSamples: "never", finding.TargetInTraining: "never",
	} {
		var run Run
		run.Add(boresight(rand.New(rand.NewPCG(1, 2)), 0, 40), threeElements)
		got := "never"
		if run.Proceed([]finding.Finding{{Code: code, Channel: 1}}) != nil {
			got = "at once"
		} else if _, err := run.Solve(); err != nil {
			got = "at the end"
		}
		if got != want {
			t.Errorf("%s stops it %s, want %s", code, got, want)
		}
	}
}

func TestPulsesCannotBeCalibrated(t *testing.T) {
	var run Run
	pulses := threeElements
	pulses.Manifold = radar.Temporal(3, 1e3)
	run.Add(boresight(rand.New(rand.NewPCG(1, 2)), 0, 0), pulses)
	if err := run.Proceed(nil); !usage.Is(err) || errors.Is(err, ErrEnough) {
		t.Errorf("got %v", err)
	}
}

func TestTransitIsTheArraysLengthInSamples(t *testing.T) {
	// The array is one wavelength long, which a wave at 100 MHz crosses in 10 ns.
	if got := threeElements.transit(20e6); math.Abs(got-0.2) > 1e-12 {
		t.Errorf("got %g samples", got)
	}
}
