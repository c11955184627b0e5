// Package budget estimates the memory and work that settings call for, so that too much is refused before it starts.
//
// Work is in nanoseconds on one core of the machine of docs/speed.md, whatever machine this is. The
// constants are fitted to measurements there, and are meant to be right within a small factor.
package budget

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"beamtop/internal/usage"
)

const (
	maxBytes = 3 << 30
	maxWork  = 60e9

	valueBytes = 16
)

// Cost is memory held at once, in bytes, and work, in nanoseconds. They are floats because the products overflow integers.
type Cost struct{ Bytes, Work float64 }

// Part is the cost of one step.
type Part struct {
	Cost
	// What names the step, and Remedy says which settings make it smaller.
	What, Remedy string
}

// Estimate is the steps of a dwell, or of a study's trial.
type Estimate []Part

// Total returns the cost of all the steps.
func (e Estimate) Total() (total Cost) {
	for _, part := range e {
		total.Bytes += part.Bytes
		total.Work += part.Work
	}
	return total
}

// Check returns a usage error, which blames the largest part, if the total is past a limit.
// The remedy comes early, since a console shows only the start.
func (e Estimate) Check() error {
	switch total := e.Total(); {
	case !(total.Bytes <= memoryLimit()):
		largest := slices.MaxFunc(e, func(a, b Part) int { return cmp.Compare(a.Bytes, b.Bytes) })
		return usage.Errorf("too large; %s: about %s of memory is needed, most for %s, and the limit is %s",
			largest.Remedy, formatBytes(total.Bytes), largest.What, formatBytes(memoryLimit()))
	case !(total.Work <= maxWork):
		largest := slices.MaxFunc(e, func(a, b Part) int { return cmp.Compare(a.Work, b.Work) })
		return usage.Errorf("too slow; %s: a dwell would take about %s, most for %s, and the limit is %s",
			largest.Remedy, formatWork(total.Work), largest.What, formatWork(maxWork))
	}
	return nil
}

// Copies returns how many such dwells fit in memory together, which is at least 1.
func (e Estimate) Copies() int {
	return int(max(min(memoryLimit()/e.Total().Bytes, math.MaxInt32), 1))
}

// Fits reports whether results of some bytes can be kept beside the dwells that make them.
func Fits(bytes float64) bool { return bytes <= memoryLimit()/3 }

func formatBytes(bytes float64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%.0f MiB", bytes/(1<<20))
	}
	return fmt.Sprintf("%.1f GiB", bytes/(1<<30))
}

func formatWork(work float64) string {
	switch seconds := work / 1e9; {
	case seconds < 600:
		return fmt.Sprintf("%.0f s", seconds)
	case seconds < 36000:
		return fmt.Sprintf("%.0f minutes", seconds/60)
	default:
		return fmt.Sprintf("%.0f hours", seconds/3600)
	}
}
