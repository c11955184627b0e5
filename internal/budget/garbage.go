package budget

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// LimitGarbage makes the collector work harder on a large heap, and near the limit. Left alone, it lets the heap grow
// to twice what is in use. Samples hold no pointers, so a collection costs little however many there are.
func LimitGarbage() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(1.1 * memoryLimit()))
	}
	if os.Getenv("GOGC") == "" {
		followHeap()
	}
}

// followHeap sets the collector's pace by the heap in use, and does so again after the next collection.
func followHeap() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(garbagePercent(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*byte), func(struct{}) { followHeap() }, struct{}{})
}

// garbagePercent allows 32 MiB of garbage, but from 15 to 100 % of the bytes in use.
func garbagePercent(live uint64) int {
	const allowance = 32 << 20
	return int(min(max(100*allowance/max(live, 1), 15), 100))
}
