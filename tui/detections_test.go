package tui

import (
	"math"
	"testing"

	"beamtop/internal/testkit"
)

func TestRadarScreens(t *testing.T) {
	testkit.Slow(t)
	m := after(t, 12, "", "fmcw", "filters=rsmi-opt")
	testkit.Golden(t, "testdata/radar.txt", m.show(80, 24, "tab", "down")+m.show(80, 24, "tab"))
}

func TestEnterSteersToTheChosenDetection(t *testing.T) {
	m := after(t, 1, "", "fmcw", "filters=conventional", "detect.movers_only=true")
	m.enter("tab down down enter")
	// The second strongest mover goes away at 1.2 m/s, and the wavelength is 3.868 mm.
	if got := m.settings().Look.Doppler; math.Abs(got-2*1.2/3.868e-3) > 10 {
		t.Errorf("the look is at %g Hz", got)
	}
}
