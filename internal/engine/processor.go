package engine

import (
	"math"
	"time"

	"beamtop/internal/cmat"
	"beamtop/internal/health"
	"beamtop/presets"
	"beamtop/radar"
	"beamtop/source"
)

const noSignal = "there is no signal to train on"

// job is one dwell to process.
type job struct {
	index    int
	raw      *radar.Dwell
	carrier  float64
	settings *presets.Settings
	status   source.Status
	// again means that this dwell was also the last one.
	again   bool
	explore bool
	// shed leaves out every filter but the first.
	shed bool
}

// processor holds what carries over from dwell to dwell.
type processor struct {
	fitted      fitKey
	layout      presets.Layout
	scanner     *radar.Scanner
	steering    []complex128
	conditioner conditioner

	noise, heldNoise noiseTracker
	// beam is what the last dwell showed of the signal in the beam.
	beam       health.Beam
	decomposer radar.Decomposer
	heldOut    cmat.Hermitian
	bank       bank
	ranger     ranger
	monitor    health.Monitor
}

func (p *processor) process(j job) (*Frame, error) {
	start := time.Now()
	if err := p.fit(j); err != nil {
		return nil, err
	}
	if j.again {
		p.bank.reset()
	}
	if p.bank.only = ""; j.shed && len(j.settings.Filters) > 1 {
		p.bank.only = j.settings.Filters[0]
	}
	dwell := p.conditioner.apply(j)
	if dwell == nil {
		return p.aligningFrame(j, start), nil
	}
	f := &Frame{
		Dwell: j.index, Time: dwell.Time, Settings: j.settings, Layout: p.conditioner.pulses.narrow(p.layout),
		Snapshots: dwell.Len(), Training: dwell.Training, OptimumDB: math.NaN(),
	}
	if f.Time.IsZero() {
		f.Time = start
	}
	silent := isSilent(dwell.TrainingSet().Data)
	p.findNoise(f, dwell, j.again)
	cells := indexCells(dwell.Cells)
	var judge *judge
	p.beam = health.Beam{}
	if silent || math.IsNaN(f.Noise.Power) {
		f.SINRReason = noSignal
		f.Filters = p.bank.fail(f.SINRReason)
	} else {
		f.Filters = p.bank.run(dwell.TrainingSet(), p.steering, f.Noise.Power, j.settings.Params, func() {
			p.survey(f, dwell)
			judge = p.newJudge(f, dwell, cells.looks(), j.again)
		})
	}
	p.examine(f, j, dwell, silent)
	if judge != nil {
		p.score(f, judge, j.explore)
	}
	if j.raw.Cells != nil {
		f.Range = p.ranger.view(f, dwell, cells, j.again)
	}
	f.Took = time.Since(start)
	return f, nil
}
