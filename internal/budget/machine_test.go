package budget

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestTheSmallestLimitOfTheMachineCounts(t *testing.T) {
	root := fstest.MapFS{}
	for _, step := range []struct {
		name, content string
		want          float64
	}{
		{"proc/self/cgroup", "1:cpu:/other\n0::/system.slice/beamtop.service\n", math.Inf(1)},
		{"proc/meminfo", "MemTotal:        2000000 kB\nMemFree: 5 kB\n", 2048e6},
		{"sys/fs/cgroup/system.slice/beamtop.service/memory.max", "max\n", 2048e6},
		{"sys/fs/cgroup/system.slice/memory.max", "900000000\n", 9e8},
		{"sys/fs/cgroup/memory.max", "500000000\n", 5e8},
	} {
		root[step.name] = &fstest.MapFile{Data: []byte(step.content)}
		if got := machineBytes(root); got != step.want {
			t.Errorf("with %s: %g bytes, want %g", step.name, got, step.want)
		}
	}
}

func FuzzMachineBytes(f *testing.F) {
	f.Add("MemTotal: 1 kB", "0::/a/../b")
	f.Fuzz(func(t *testing.T, memory, group string) {
		if got := machineBytes(fstest.MapFS{"proc/meminfo": {Data: []byte(memory)}, "proc/self/cgroup": {Data: []byte(group)}}); !(got > 0) {
			t.Errorf("%g bytes", got)
		}
	})
}
