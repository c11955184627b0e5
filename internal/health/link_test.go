package health

import (
	"strings"
	"testing"

	"beamtop/radar"
	"beamtop/source"
)

func TestEachKindOfGapHasItsOwnRemedy(t *testing.T) {
	for kind, want := range map[radar.GapKind]string{
		radar.GapCalibration: "", radar.GapRetune: "", radar.GapSettings: "", radar.GapStale: "",
		radar.GapUpstream: "faster link", radar.GapOverrun: "fewer filters", radar.GapUnsynced: "USB",
		radar.GapRestart: "power", radar.GapReconnect: "cable", "": "(why)", "of a later version": "(why)",
	} {
		for _, length := range []int{0, 9} {
			var m Monitor
			dwell := &radar.Dwell{Gaps: []radar.Gap{{Kind: kind, Cause: "why"}, {At: 1, Kind: kind, Cause: "why"}}}
			m.checkLink(&Evidence{Raw: dwell, Dwell: dwell, Status: source.Status{Length: length}})
			if want == "" && len(m.findings) == 0 {
				continue
			}
			if want == "" || len(m.findings) != 1 || m.findings[0].Code != DataLoss || !strings.Contains(m.findings[0].Message, want) ||
				strings.Contains(m.findings[0].Message, "recording") != (length > 0) {
				t.Errorf("%q gives %v, want %q", kind, m.findings, want)
			}
		}
	}
}
