package health

import (
	"math"

	"beamtop/internal/cmat"
	"beamtop/radar"
)

const (
	// mostSnapshots and mostValues bound what is looked at in a long or a wide dwell.
	mostSnapshots = 4096
	mostValues    = 1 << 17
	// The snapshots are taken in runs, because a stride would turn some tones into DC.
	runs = 8
	// Short dwells are pooled, up to pooledDwells of them, to reach enoughSnapshots.
	enoughSnapshots = 64
	pooledDwells    = 3
	largestEnergy   = 1e140
)

// window holds a bounded sample of the latest uncorrected snapshots.
type window struct {
	dwells [pooledDwells][]complex128 // the newest first
	pooled []complex128
}

// add takes in a dwell, and returns the snapshots to judge it by, valid until the next call.
func (w *window) add(e *Evidence) radar.Snapshots {
	if !e.Again {
		oldest := w.dwells[pooledDwells-1]
		copy(w.dwells[1:], w.dwells[:])
		w.dwells[0] = oldest
	}
	n := len(e.Channels)
	w.dwells[0] = sample(w.dwells[0][:0], e.Raw.Snapshots, e.Channels)
	w.pooled = w.pooled[:0]
	for _, dwell := range w.dwells {
		if w.pooled = append(w.pooled, dwell...); len(w.pooled) >= enoughSnapshots*n {
			break
		}
	}
	return radar.Snapshots{N: n, Data: w.pooled}
}

// sample appends some channels of finite snapshots from all through x.
func sample(dst []complex128, x radar.Snapshots, channels []int) []complex128 {
	length := max(min(mostSnapshots, mostValues/len(channels)), enoughSnapshots) / runs
	for run := range runs {
		from, to := run*x.Len()/runs, (run+1)*x.Len()/runs
		for i := from; i < min(to, from+length); i++ {
			start, snapshot := len(dst), x.At(i)
			for _, channel := range channels {
				dst = append(dst, snapshot[channel])
			}
			if energy := cmat.Energy(dst[start:]); math.IsNaN(energy) || energy >= largestEnergy {
				dst = dst[:start]
			}
		}
	}
	return dst
}
