package engine

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"beamtop/internal/cmat"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/radar/detect"
)

// rangeDetector filters every range cell, and finds and follows the targets among them.
type rangeDetector struct {
	detector detect.Detector
	// bank is nil until a dwell with range cells needs it. sidelobes is made with it.
	bank      *dopplerBank
	sidelobes rangeSidelobes
	tracking  tracking
	// last is the last dwell's search, until the next dwell.
	last *search
}

// follow takes new settings. The clutter map survives only a change of threshold, or of what is listed.
func (r *rangeDetector) follow(s, before *presets.Settings, newData bool) {
	r.detector.Config, r.bank = s.Detection.Config, nil
	if newData {
		r.detector.Forget()
		return
	}
	was, now := before.Detection, s.Detection
	was.PFA = now.PFA
	if was.Config != now.Config || was.Bins != now.Bins || was.Window != now.Window || was.Block != now.Block ||
		s.Look != before.Look || s.Filters[0] != before.Filters[0] {
		r.detector.Forget()
	}
}

// filtered is a dwell's cells after the Doppler bank. The scan's levels are at
// unit noise gain, so that cells with different weights can be compared.
type filtered struct {
	detect.Scan
	// weights is by cell and then by row. But for a strong mover's, they are those of the cell's block, which trainedOn made.
	weights, ofBlock [][][]complex128
	trainedOn        [][]int
	failure          error
}

const (
	// missedMargin is how many times over its background a mover that the preview missed must be to have the filters trained again.
	missedMargin = 100
	// maxLocated bounds the echoes that are given an azimuth in space and space-time, where that is costly.
	maxLocated = 64
)

// search filters the cells with the movers kept out of the training, and returns the echoes.
func (r *rangeDetector) search(f *Frame, dwell *radar.Dwell, index cellIndex, again bool) (*search, []echo, trainingPlan) {
	bank, noise := r.bank, f.Noise.Power
	preview := newPreview(bank, dwell, index)
	spread := preview.spread
	bank.rangeStep = spread.step()
	plan := planTraining(f.Settings, dwell.N, dwell.Cells[:min(dwell.Training, len(dwell.Cells))], index, bank.costly, spread.step())
	movers, pool, margin := preview.movers(bank, noise), plan.pool, spread.step()
	s := &search{bank: bank, dwell: dwell, index: index, sidelobes: r.sidelobes.orMeasured(spread), pfa: r.detector.PFA, noise: noise}
	var censored []int
	for _, mover := range movers {
		censored = append(censored, index.cells[mover.Column])
	}
	for pass := 0; ; pass++ {
		slices.Sort(censored)
		plan.pool = pool.without(censored, margin)
		s.filtered = r.filter(dwell, index, &plan, noise, s.filtered)
		s.shield(movers, &plan)
		s.nullFixedEchoes()
		s.Correlated, s.Step = spread.correlated, spread.step()
		r.detector.Test(&s.Scan, again || pass > 0)
		quiet := index.without(censored, margin)
		s.texture = sync.OnceValue(func() *texture { return fitTexture(dwell, index, quiet, noise, spread.correlated) })
		echoes, before := s.echoes(), len(censored)
		for _, e := range echoes {
			_, trains := slices.BinarySearch(plan.pool.cells, index.cells[e.Column])
			if trains && !bank.isFixed(e.doppler) && s.Level[e.Row][e.Column] > missedMargin*s.Background[e.Row][e.Column] {
				censored = append(censored, index.cells[e.Column])
			}
		}
		if len(censored) == before || pass > 0 {
			return s, echoes, plan
		}
	}
}

func (r *rangeDetector) view(f *Frame, j job, index cellIndex) *RangeView {
	dwell, settings := j.Dwell.Dwell, f.Settings
	if r.bank == nil {
		r.bank, r.sidelobes = newDopplerBank(settings, f.Layout.Manifold), knownSidelobes(settings, dwell)
	}
	s, echoes, plan := r.search(f, dwell, index, j.again)
	bank := r.bank
	r.last = s
	v := &RangeView{
		Filter: bank.selected, BankFilter: bank.others, Training: plan.description, Cells: index.cells,
		BlindDoppler: bank.span, Resolution: bank.resolution, Scale: scaleOf(settings, dwell, f.Layout.Carrier),
	}
	if s.failure != nil {
		v.Failure = s.failure.Error()
	}
	v.setLevels(f, s)
	v.setDetections(f, s, echoes)
	v.Tracks = r.tracking.update(v, j, bank)
	if settings.Detection.MoversOnly {
		v.Detections = slices.DeleteFunc(v.Detections, func(d Detection) bool { return d.Fixed })
	}
	return v
}

// filter applies the bank to every cell. A block that would train as it did in an earlier pass, which may be nil, keeps those weights.
func (r *rangeDetector) filter(dwell *radar.Dwell, index cellIndex, plan *trainingPlan, noise float64, earlier *filtered) *filtered {
	cells := len(index.cells)
	out := &filtered{
		Scan:    detect.Scan{Cells: index.cells, Looks: make([]int, cells), Level: detect.NewGrid(len(r.bank.looks), cells)},
		weights: make([][][]complex128, cells), ofBlock: make([][][]complex128, cells), trainedOn: make([][]int, cells),
	}
	if math.IsNaN(noise) || len(plan.pool.cells) == 0 {
		out.failure = errors.New(noSignal)
	}
	// Each task takes a run of blocks that train alike.
	var starts []int
	for c, members := range index.members {
		out.Looks[c], out.trainedOn[c] = len(members), out.trainedOn[max(c-1, 0)]
		if out.failure == nil && c%plan.block == 0 {
			out.trainedOn[c] = plan.choose(index.cells[c], index.cells[min(c+plan.block, cells)-1])
		}
		if c == 0 || c%plan.block == 0 && !slices.Equal(out.trainedOn[c], out.trainedOn[c-1]) {
			starts = append(starts, c)
		}
	}
	tasks, failures := make([]func(), len(starts)), make([]error, len(starts))
	for i, first := range starts {
		end := cells
		if i+1 < len(starts) {
			end = starts[i+1]
		}
		tasks[i] = func() {
			weights, chosen := make([][]complex128, len(r.bank.looks)), out.trainedOn[first]
			if earlier != nil && earlier.failure == nil && slices.Equal(chosen, earlier.trainedOn[first]) {
				weights = earlier.ofBlock[first]
			} else if chosen != nil {
				weights, failures[i] = r.bank.adapt(dwell, chosen, nil, noise)
			}
			energies := energiesOf(weights)
			for c := first; c < end; c++ {
				out.ofBlock[c] = weights
				out.apply(c, weights, energies, dwell, index.members[c])
			}
		}
	}
	share(tasks, len(dwell.Data))
	out.failure = cmp.Or(out.failure, cmp.Or(failures...))
	return out
}

func energiesOf(weights [][]complex128) []float64 {
	energies := make([]float64, len(weights))
	for row, w := range weights {
		energies[row] = cmat.Energy(w)
	}
	return energies
}

// apply filters a cell with the weights of each row, which have some energies.
func (out *filtered) apply(column int, weights [][]complex128, energies []float64, dwell *radar.Dwell, members []int) {
	out.weights[column] = weights
	for row, w := range weights {
		out.Level[row][column] = math.NaN()
		if w != nil {
			out.Level[row][column] = meanOutput(dwell, members, w) / energies[row]
		}
	}
}

// outputs returns the output of each bin of the bank in each cell, at unit gain. Where a cell has several snapshots, its size is their rms and its phase the first's.
func (s *search) outputs() radar.Snapshots {
	bank, all := s.bank, radar.Snapshots{N: len(s.Cells)}
	for row := range bank.looks {
		if row == bank.lookRow && !bank.lookIsBin && len(bank.looks) > 1 {
			continue
		}
		for c, members := range s.index.members {
			var y complex128
			if w := s.weights[c][row]; w != nil {
				y = cmplx.Rect(math.Sqrt(s.Level[row][c]*cmat.Energy(w)), cmplx.Phase(cmat.Dot(w, s.dwell.At(members[0]))))
			}
			all.Data = append(all.Data, y)
		}
	}
	return all
}

// gather copies some of a dwell's snapshots to dst, and returns that.
func gather(dst *radar.Snapshots, dwell *radar.Dwell, snapshots []int) *radar.Snapshots {
	dst.Resize(dwell.N, len(snapshots))
	for k, i := range snapshots {
		copy(dst.At(k), dwell.At(i))
	}
	return dst
}

func meanOutput(dwell *radar.Dwell, snapshots []int, w []complex128) float64 {
	sum := 0.0
	for _, i := range snapshots {
		sum += cmat.Abs2(cmat.Dot(w, dwell.At(i)))
	}
	return sum / float64(len(snapshots))
}
