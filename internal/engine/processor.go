package engine

import (
	"math"
	"slices"
	"time"

	"beamtop/internal/cmat"
	"beamtop/internal/health"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
)

const (
	noSignal      = "there is no signal to train on"
	stillAligning = "the repairs have too few samples yet; a delay holds back as many as it is long"
)

// job is one dwell to process.
type job struct {
	*presets.Dwell
	// start is when work on it began.
	start  time.Time
	status source.Status
	// again means that this dwell was also the last one.
	again   bool
	explore bool
	// shed leaves out every filter but the first.
	shed bool
}

// processor holds what carries over from dwell to dwell.
type processor struct {
	fitted   fitKey
	layout   presets.Layout
	scanner  *radar.Scanner
	steering []complex128

	noise, heldNoise noiseTracker
	// beam is what the last dwell showed of the signal in the beam.
	beam          health.Beam
	decomposer    radar.Decomposer
	heldOut       cmat.Hermitian
	bank          bank
	rangeDetector rangeDetector
	monitor       health.Monitor
}

func (p *processor) process(j job) *Frame {
	p.fit(j.Dwell)
	if j.again {
		p.bank.reset()
	}
	p.bank.only = ""
	if j.shed && len(j.Settings.Filters) > 1 {
		p.bank.only = j.Settings.Filters[0]
	}
	dwell := j.Dwell.Dwell
	f := &Frame{Dwell: j.Report.Index, Time: dwell.Time, Settings: j.Settings, Layout: j.Layout, Folded: j.Report.Folded, OptimumDB: math.NaN()}
	if f.Time.IsZero() {
		f.Time = j.start
	}
	if j.Report.Filling {
		f.Noise, f.NoiseEstimated = radar.Noise{Power: math.NaN()}, true
		f.SINRReason, f.Filters, f.Took = stillAligning, p.bank.fail(stillAligning), time.Since(j.start)
		return f
	}
	f.Snapshots, f.Training = dwell.Len(), dwell.Training
	silent := isSilent(dwell.TrainingSet().Data)
	p.findNoise(f, dwell, j.again)
	cells := indexCells(dwell.Cells)
	var judge *judge
	p.beam = health.Beam{}
	if silent || math.IsNaN(f.Noise.Power) {
		f.SINRReason = noSignal
		f.Filters = p.bank.fail(f.SINRReason)
	} else {
		f.Filters = p.bank.run(dwell.TrainingSet(), p.steering, f.Noise.Power, j.Settings.Params, func() {
			p.survey(f, dwell)
			judge = p.newJudge(f, dwell, cells.looks(), j.again)
		})
	}
	p.examine(f, j, silent)
	if judge != nil {
		p.score(f, judge, j.explore)
	}
	if j.Report.Received.Cells != nil {
		f.Range = p.rangeDetector.view(f, dwell, cells, j.again)
	}
	f.Took = time.Since(j.start)
	return f
}

func isSilent(samples []complex128) bool {
	return !slices.ContainsFunc(samples, func(z complex128) bool { return cmat.Abs2(z) > 0 })
}
