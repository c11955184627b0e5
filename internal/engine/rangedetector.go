package engine

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/radar/detect"
)

// rangeDetector filters every range cell and finds the targets among them.
type rangeDetector struct {
	detector detect.Detector
	// bank is nil until a dwell with range cells needs it.
	bank     *dopplerBank
	training radar.Snapshots
}

// follow takes new settings. The clutter map survives only a change of threshold.
func (r *rangeDetector) follow(s, before *presets.Settings, newData bool) {
	r.detector.Config, r.bank = s.Detection.Config, nil
	if newData {
		r.detector.Forget()
		return
	}
	was := before.Detection
	was.PFA = s.Detection.PFA
	if was != s.Detection || s.Look != before.Look || s.Filters[0] != before.Filters[0] {
		r.detector.Forget()
	}
}

// filtered is a dwell's cells after the Doppler bank. The scan's levels are at
// unit noise gain, so that cells with different weights can be compared.
type filtered struct {
	detect.Scan
	// weights is by cell and then by row. The cells of a block share theirs.
	weights [][][]complex128
	failure error
}

func (r *rangeDetector) view(f *Frame, dwell *radar.Dwell, index cellIndex, again bool) *RangeView {
	m := f.Layout.Manifold
	if r.bank == nil {
		r.bank = newDopplerBank(f.Settings, m)
	}
	plan := planTraining(f.Settings, dwell.N, dwell.Cells[:min(dwell.Training, len(dwell.Cells))], index, r.bank.costly)
	out := r.filter(dwell, index, &plan, f.Noise.Power)
	r.detector.Test(&out.Scan, again)

	bank, conventional := r.bank, f.Conventional()
	v := &RangeView{Filter: bank.selected, BankFilter: bank.others, Training: plan.description, Cells: index.cells, Detections: []Detection{}}
	if out.failure != nil {
		v.Failure = out.failure.Error()
	}
	floor := f.Noise.Power * cmat.Energy(conventional)
	levels := detect.NewGrid(len(bank.looks), len(index.cells))
	for c, members := range index.members {
		for row, w := range out.weights[c] {
			levels[row][c] = finiteDB(out.Level[row][c] * cmat.Energy(w) / floor)
		}
		v.Before = append(v.Before, finiteDB(meanOutput(dwell, members, conventional)/floor))
		v.Threshold = append(v.Threshold, finiteDB(out.Threshold[bank.lookRow][c]*cmat.Energy(out.weights[c][bank.lookRow])/floor))
	}
	v.After = levels[bank.lookRow]
	hasDoppler := !math.IsNaN(bank.binWidth)
	for row := 0; hasDoppler && row < len(levels); row++ {
		v.Dopplers, v.Map = append(v.Dopplers, bank.looks[row].Doppler), levels
	}
	leak := func(c, from, to int) float64 { return bank.leak(from, out.weights[c][from], out.weights[c][to]) }
	for _, peak := range out.Peaks(leak) {
		level := out.Level[peak.Row][peak.Column]
		d := Detection{
			Cell: index.cells[peak.Column], Filter: bank.others, Doppler: math.NaN(),
			SNRDB: f.OverNoiseDB(level), OverBackgroundDB: radar.DB(level / out.Background[peak.Row][peak.Column]),
		}
		if peak.Row == bank.lookRow {
			d.Filter = bank.selected
		}
		if hasDoppler {
			d.Doppler = v.Dopplers[peak.Row]
			d.Bin = int(math.Round(d.Doppler / bank.binWidth))
		}
		v.Detections = append(v.Detections, d)
	}
	return v
}

func (r *rangeDetector) filter(dwell *radar.Dwell, index cellIndex, plan *trainingPlan, noise float64) *filtered {
	out := &filtered{Scan: detect.Scan{Cells: index.cells, Level: detect.NewGrid(len(r.bank.looks), len(index.cells))}}
	var trained []int
	weights := make([][]complex128, len(r.bank.looks))
	if math.IsNaN(noise) || len(plan.pool.cells) == 0 {
		out.failure = errors.New(noSignal)
	}
	trainable := out.failure == nil
	for c, members := range index.members {
		if trainable && c%plan.block == 0 {
			chosen := plan.choose(index.cells[c], index.cells[min(c+plan.block, len(index.cells))-1])
			if !slices.Equal(chosen, trained) {
				var err error
				weights, err = r.bank.adapt(r.gather(dwell, chosen), noise)
				trained, out.failure = chosen, cmp.Or(out.failure, err)
			}
		}
		out.Looks, out.weights = append(out.Looks, len(members)), append(out.weights, weights)
		for row, w := range weights {
			if w != nil {
				out.Level[row][c] = meanOutput(dwell, members, w) / cmat.Energy(w)
			}
		}
	}
	return out
}

// gather returns a copy of some snapshots, valid until the next call.
func (r *rangeDetector) gather(dwell *radar.Dwell, snapshots []int) radar.Snapshots {
	r.training.Resize(dwell.N, len(snapshots))
	for k, i := range snapshots {
		copy(r.training.At(k), dwell.At(i))
	}
	return r.training
}

func meanOutput(dwell *radar.Dwell, snapshots []int, w []complex128) float64 {
	sum := 0.0
	for _, i := range snapshots {
		sum += cmat.Abs2(cmat.Dot(w, dwell.At(i)))
	}
	return sum / float64(len(snapshots))
}
