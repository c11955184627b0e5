package engine

import (
	"cmp"
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
	"beamtop/radar/detect"
)

// preview is a dwell's cells after a tapered bank that does not adapt, and so cannot have cancelled a target.
type preview struct {
	// level is at unit noise gain, by row and then by cell.
	level  detect.Grid
	spread rangeSpread
}

func newPreview(bank *dopplerBank, dwell *radar.Dwell, index cellIndex) preview {
	const maxSeries = 24
	p := preview{level: detect.NewGrid(len(bank.tapered), len(index.cells))}
	var rows []int
	var tasks []func()
	for row, w := range bank.tapered {
		if w != nil {
			rows = append(rows, row)
		}
	}
	// A cell's snapshots stay in the cache while every row takes them.
	const cellsInTask = 32
	energies := energiesOf(bank.tapered)
	for first := 0; first < len(index.cells); first += cellsInTask {
		tasks = append(tasks, func() {
			for c := first; c < min(first+cellsInTask, len(index.cells)); c++ {
				for _, row := range rows {
					p.level[row][c] = meanOutput(dwell, index.members[c], bank.tapered[row]) / energies[row]
				}
			}
		})
	}
	share(tasks, len(dwell.Data))
	all := len(rows) * index.looks()
	series := make([][]complex128, min(all, maxSeries))
	for i := range series {
		pick := i * all / len(series)
		w, look := bank.tapered[rows[pick/index.looks()]], pick%index.looks()
		for _, members := range index.members {
			series[i] = append(series[i], cmat.Dot(w, dwell.At(members[look%len(members)])))
		}
	}
	p.spread = measureSpread(series, index.cells)
	return p
}

const (
	// A mover this many times over the median of its Doppler is kept out of the training. Noise passes that once in 30,000 cells.
	censorMargin = 15
	// Spiky clutter passes it often, and should train, so a Doppler that is full of clutter needs this many times more.
	clutterMargin = 10
	// taperSidelobes bounds those of the preview's taper.
	taperSidelobes = 2e-3
	// minSpectrum is the fewest Dopplers among which a taper leaves some clear of a mover.
	minSpectrum = 8
	// backgroundCells is about how many independent cells share a median.
	backgroundCells = 48
)

// sighting is a mover in the preview.
type sighting struct {
	detect.Peak
	level float64
}

// movers returns, strongest first, each cell that holds something which moves, and which the cells around it lack.
// A fixed echo is left to train, since its null serves every other.
func (p preview) movers(bank *dopplerBank, noise float64) []sighting {
	cells := len(p.level[0])
	// A mover stands over its own cell's other Dopplers too, as a spike of wide clutter does not.
	found, floors := make([]sighting, cells), make([]float64, cells)
	var spectrum []float64
	for c := range floors {
		spectrum = spectrum[:0]
		for row, w := range bank.tapered {
			if w != nil {
				spectrum = append(spectrum, p.level[row][c])
			}
		}
		if len(spectrum) >= minSpectrum {
			floors[c] = max(censorMargin*quantile(spectrum, 0.4), taperSidelobes*slices.Max(spectrum))
		}
	}
	segments := max(cells/(backgroundCells*p.spread.step()), 1)
	for row, levels := range p.level {
		if bank.tapered[row] == nil || bank.isFixed(bank.dopplerOf(row)) {
			continue
		}
		before, after := p.level[(row+len(p.level)-1)%len(p.level)], p.level[(row+1)%len(p.level)]
		for segment := range segments {
			from, to := segment*cells/segments, (segment+1)*cells/segments
			median := quantile(slices.Clone(levels[from:to]), 0.5)
			threshold := censorMargin * (median + (clutterMargin-1)*math.Max(median-2*noise, 0))
			for c := from; c < to; c++ {
				if level := levels[c]; level > max(threshold, floors[c], found[c].level) && !(before[c] > level) && !(after[c] > level) {
					found[c] = sighting{detect.Peak{Row: row, Column: c}, level}
				}
			}
		}
	}
	found = slices.DeleteFunc(found, func(s sighting) bool { return s.level == 0 })
	slices.SortStableFunc(found, func(a, b sighting) int { return cmp.Compare(b.level, a.level) })
	return found
}
