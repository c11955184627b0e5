package tui

import (
	"math"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

// onAir returns a console on the preset air, in short dwells.
func onAir(t *testing.T, pairs ...string) *model {
	t.Helper()
	return after(t, 2, "", "air", append(pairs, "dwell.rate=20")...)
}

func TestGoldenBandScreens(t *testing.T) {
	testkit.Slow(t)
	m := onAir(t, "band.subbands=4")
	testkit.Golden(t, "testdata/band.txt", m.show(80, 24, "B")+m.show(80, 24, "tab")+m.show(80, 24, "tab", "}"))
}

func TestTheNextStationSetsBandAndLookTogether(t *testing.T) {
	m := onAir(t)
	m.show(80, 24, "B")
	// The preset's stations, from the first on: the look starts on the last.
	for _, want := range []struct{ offset, width, azimuth float64 }{{-200e3, 16e3, 10}, {-140e3, 25e3, 120}, {-85e3, 12e3, -140}} {
		m.enter("n")
		s := m.settings()
		if math.Abs(s.Band.Offset-want.offset) > 2e3 || s.Band.Width < want.width || s.Band.Width > 2*want.width || math.Abs(s.Look.Azimuth-want.azimuth) > 2 {
			t.Errorf("the band is %+v and the look %.1f°, want %+v", s.Band, s.Look.Azimuth, want)
		}
	}
	m.enter("u")
	if s := m.settings(); math.Abs(s.Band.Offset+140e3) > 2e3 || math.Abs(s.Look.Azimuth-120) > 2 {
		t.Errorf("one undo leaves the band %+v and the look %.1f°", s.Band, s.Look.Azimuth)
	}
}

func TestKeysMoveTheBandWithinTheStream(t *testing.T) {
	testkit.Slow(t)
	for keys, want := range map[string][2]float64{
		"right left":              {150e3, 50e3},
		"right":                   {160e3, 50e3},
		"up":                      {150e3, 60e3},
		"down":                    {150e3, 40e3},
		strings.Repeat("> ", 9):   {225e3, 50e3},
		strings.Repeat("up ", 15): {0, 500e3},
		"x":                       {0, 0},
	} {
		m := onAir(t)
		m.show(80, 24, "B")
		m.enter(keys)
		if b := m.settings().Band; [2]float64{b.Offset, b.Width} != want {
			t.Errorf("%s gives %+v, want %v", keys, b, want)
		}
	}
}

func TestTheBandViewSaysWhatItLacks(t *testing.T) {
	m := after(t, 1, "", "kraken")
	if screen := m.show(80, 24, "B", "n"); !strings.Contains(screen, "--sample-rate") || m.settings().Band.Width != 0 {
		t.Errorf("with no sample rate:\n%s", screen)
	}
}
