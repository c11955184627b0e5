package tui

import (
	"math"
	"strings"
	"testing"
)

func TestKeysSettleASignalOffTheLook(t *testing.T) {
	start := func() *model { return after(t, 2, "", "interferers", "scene.interferers=2.4,-40") }
	m := start()
	if screen := m.enter("5"); !strings.Contains(screen, "L steer to it") || !strings.Contains(screen, "X null it") {
		t.Errorf("the keys are not offered:\n%s", screen)
	}
	m.enter("L")
	if math.Abs(m.settings().Look.Azimuth-2.4) > 0.05 {
		t.Errorf("L steers to %g°", m.settings().Look.Azimuth)
	}
	m = start()
	m.enter("X")
	if m.settings().Params.Tolerance != 0.8 || m.settings().Look.Azimuth != 0 {
		t.Errorf("X gives a tolerance of %g°", m.settings().Params.Tolerance)
	}
	m = after(t, 2, "", "interferers")
	if screen := m.enter("X"); !strings.Contains(screen, "X needs a signal") || m.settings().Params.Tolerance != 0 {
		t.Errorf("X acts with no such signal:\n%s", screen)
	}
}
