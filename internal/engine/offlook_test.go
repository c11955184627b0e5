package engine

import (
	"math"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/health"
)

func offLookFinding(f *Frame) string {
	if i := slices.IndexFunc(f.Health, func(g health.Finding) bool { return g.Code == health.OffLookSignal }); i >= 0 {
		return f.Health[i].Message
	}
	return ""
}

func TestOffLookSignalIsRaisedAndItsRemediesClearIt(t *testing.T) {
	for _, bands := range []string{"band.subbands=auto", "band.subbands=4"} {
		scene := []string{"filters=auto", "array.elements=10", "scene.interferers=3,-40", "scene.gain_error=0.01", "scene.contamination=0", "dwell.snapshots=512", bands}
		f := next(t, open(t, "", scene...))
		message := offLookFinding(f)
		if !strings.Contains(message, "at 3.0°") || math.Abs(f.OffLook.At-3) > 0.1 {
			t.Fatalf("%s: got %q and %+v", bands, message, f.OffLook)
		}
		tolerance := message[strings.Index(message, "look.tolerance="):strings.Index(message, " (X)")]
		for _, remedy := range []string{tolerance, "look.azimuth=3", "filters=rsmi-opt"} {
			f := next(t, open(t, "", append(slices.Clone(scene), remedy)...))
			if offLookFinding(f) != "" || remedy == tolerance && !(f.Filters[0].SuppressionDB > 15) {
				t.Errorf("%s, %s: %v, suppression %.1f dB", bands, remedy, f.Health, f.Filters[0].SuppressionDB)
			}
		}
	}
}

func TestATargetOnTheLookIsNotOffIt(t *testing.T) {
	for _, elements := range []string{"array.elements=5", "array.elements=16"} {
		e := open(t, "", "filters=auto", elements, "scene.interferers=-40,35", "scene.contamination=1", "scene.gain_error=0.03")
		for range 20 {
			if message := offLookFinding(next(t, e)); message != "" {
				t.Fatalf("%s: %s", elements, message)
			}
		}
	}
}
