package budget

import "testing"

func TestGarbageIsBoundedOnlyOnALargeHeap(t *testing.T) {
	for live, want := range map[uint64]int{0: 100, 4 << 20: 100, 32 << 20: 100, 128 << 20: 25, 2 << 30: 15} {
		if got := garbagePercent(live); got != want {
			t.Errorf("with %d bytes in use, %d%%; want %d%%", live, got, want)
		}
	}
}
