package budget

import (
	"fmt"
	"math"
	"slices"

	"beamtop/internal/setting"
	"beamtop/presets"
	"beamtop/radar/detect"
)

// Shape is the size of a dwell.
type Shape struct {
	// Values counts those of a snapshot as the source gives it. The layout says how many the filters see.
	Values, Snapshots, Training int
	// SampleRate is in Hz, or 0 if it is not known.
	SampleRate float64
	// Synthetic means that the samples come with a truth.
	Synthetic bool
}

const lowerSizes = "lower dwell.snapshots, scene.cells, array.elements or pulses.count"

// Samples returns the part for holding copies of some snapshots of n values.
func Samples(n, snapshots, copies int) Part {
	values := float64(n) * float64(snapshots) * float64(copies)
	return Part{Cost{valueBytes * values, 10 * values}, "the samples", lowerSizes}
}

// Dwell returns the parts for reading, repairing, filtering and judging a dwell.
func Dwell(s *presets.Settings, layout *presets.Layout, shape Shape) Estimate {
	n, count := float64(layout.Manifold.N()), float64(shape.Snapshots)
	// The source holds a dwell and the next, and each step that changes samples has a copy.
	copies := 2
	if layout.Mirrored != nil || layout.Delays != nil || s.Input.RemoveDC || len(layout.Channels) != shape.Values || !slices.IsSorted(layout.Channels) {
		copies++
	}
	if layout.Corrections != nil {
		copies++
	}
	e := Estimate{Samples(shape.Values, shape.Snapshots, copies)}

	if layout.Delays != nil {
		held := n * (slices.Max(layout.Delays) - slices.Min(layout.Delays))
		e = append(e, Part{Cost{3 * valueBytes * held, 20*held + 40*n*count}, "undoing delays", "bring input.delays closer together, or use fewer channels"})
	}

	if s.Band.Width > 0 {
		var cutting Part
		cutting, shape = band(s, layout.Manifold.N(), shape)
		e, count = append(e, cutting), float64(shape.Snapshots)
	}
	if s.Split == presets.SplitInterleaved || s.Given(setting.BandSquelchDB) {
		e = append(e, Samples(layout.Manifold.N(), shape.Snapshots, 1))
	}

	// Without a truth, the held-out snapshots are decomposed.
	judged := count - float64(shape.Training)
	if shape.Synthetic {
		judged = min(judged, 256)
	}
	judging := covariance(n, judged)
	judging.Bytes *= 3
	judging.Work += eigenWork(min(n, judged)) + covariance(min(n, 256), count).Work + float64(len(s.Filters))*n*count
	e = append(e, Part{judging, "judging the filters", lowerSizes})
	if s.SubBands > 0 {
		return append(e, subBands(s, layout.Manifold.N(), shape))
	}
	return append(e, Filters(s.Filters, s.Params, layout.Manifold.N(), shape.Training)...)
}

// subBands returns the part for splitting a dwell, and for adapting and judging in each sub-band.
func subBands(s *presets.Settings, elements int, shape Shape) Part {
	const copies, surveyWork = 5, 1e6
	n, bands := float64(elements), float64(s.SubBands)
	frames := 2 * float64(shape.Snapshots) / bands
	// Each has a table of steering vectors, pools for the noise, and matrices of its own.
	each := Cost{valueBytes * n * (400 + 100*min(n, 128) + 12*n), surveyWork + 4*eigenWork(n) + 3*covariance(n, frames).Work}
	for _, part := range Filters(s.Filters, s.Params, elements, 2*shape.Training/s.SubBands+1) {
		each.Bytes, each.Work = each.Bytes+part.Bytes, each.Work+part.Work
	}
	values := n * float64(shape.Snapshots)
	return Part{
		Cost{bands*each.Bytes + copies*valueBytes*values, bands*each.Work + 10*values*math.Log2(bands)},
		fmt.Sprintf("adapting in %d sub-bands", s.SubBands), "lower band.subbands, dwell.snapshots or array.elements, or run fewer filters",
	}
}

// Bank is the size of a dwell's detection.
type Bank struct {
	// N counts a filter's weights, and Rows the Dopplers.
	N, Rows, Cells, Snapshots int
	// Blocks of cells each choose Window snapshots. Trainings counts those that choose others than the block before.
	Blocks, Trainings, Window int
	// Filter makes the look's row, and OtherFilter the rest.
	Filter, OtherFilter string
}

// Detection returns the parts for filtering every range cell at every Doppler, and finding the targets.
func Detection(s *presets.Settings, b Bank) Estimate {
	n, rows, window, trainings := float64(b.N), float64(b.Rows), float64(b.Window), float64(b.Trainings)

	own, other := filter(b.Filter, s.Params, n, window), filter(b.OtherFilter, s.Params, n, window)
	training := Cost{own.Bytes + valueBytes*n*(window+rows) + trainings*rows*(valueBytes*n+24), own.Work + (rows-1)*(other.Work+5*n+200) + 2*n*window}
	if b.Rows > 1 {
		training.Bytes += other.Bytes
	}
	if usesCovariance(b.Filter) {
		shared := covariance(n, window)
		training.Bytes, training.Work = training.Bytes+shared.Bytes, training.Work+shared.Work
	}
	training.Work = trainings*training.Work + 60*float64(b.Blocks)*window

	// Each point has a level, a background and a threshold, and a place in the maps of this frame and those still shown.
	point, reference := Cost{56, 150 + n}, float64(min(2*s.Detection.Reference, b.Cells))
	switch s.Detection.Method {
	case detect.ClutterMap:
		point.Bytes += 32
	case detect.CellAveraging:
		point.Work += 3 * reference
	case detect.OrderedStatistic:
		point.Work += 4 * reference * math.Log2(reference+1)
	}
	// Each false alarm is tested for being a sidelobe of the others in its cell.
	point.Bytes += 300 * s.Detection.PFA
	point.Work += s.Detection.PFA * (500 + min(s.Detection.PFA*rows, n)*(300+10*n))
	points := rows * float64(b.Cells)
	const cellBytes, snapshotBytes = 200, 100 // of the indices and the lists by cell
	return Estimate{
		{
			training, fmt.Sprintf("training %s at %d Dopplers for %d blocks of cells", b.OtherFilter, b.Rows, b.Trainings),
			"raise detect.block, or lower detect.bins, detect.window, " + ownSetting(b.OtherFilter) + "array.elements or pulses.count",
		},
		{
			Cost{points*point.Bytes + cellBytes*float64(b.Cells) + snapshotBytes*float64(b.Snapshots), points*point.Work + rows*float64(b.Snapshots)*(10+0.4*n)},
			fmt.Sprintf("a map of %d cells by %d Dopplers", b.Cells, b.Rows),
			"lower detect.bins, scene.cells, input.cells, detect.reference or detect.pfa",
		},
	}
}
