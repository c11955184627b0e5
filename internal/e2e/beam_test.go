//go:build unix

package e2e

import (
	"os"
	"testing"

	"beamtop/internal/testkit"
)

func TestConsolePlaysAWholeFileToTheBeam(t *testing.T) {
	t.Parallel()
	// At the usual five dwells a second, this would take over three minutes.
	const dwells, snapshots = 1000, 16
	values := make([]complex128, 2*dwells*snapshots)
	for i := range values {
		values[i] = complex(float64(i%7), float64(i%5))
	}
	source, out := testkit.WriteNPY(t, []int{dwells * snapshots, 2}, values), testkit.WriteFile(t, "beam.cf32", []byte("old"))
	c := launch(t, 80, 24, program(nil, source, "--snapshots", "16", "--sample-rate", "16kHz", "--beam", out, "--force"))
	c.await("Pattern")
	c.press("3")
	c.await("dwell 999 ")
	c.press("q")
	c.finish(0)
	if size := testkit.Must(os.Stat(out)).Size(); size != 8*dwells*snapshots {
		t.Errorf("the beam has %d bytes", size)
	}
}
