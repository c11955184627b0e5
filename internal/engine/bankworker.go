package engine

import (
	"slices"

	"beamtop/adapt"
	"beamtop/radar"
)

// bankWorker trains a Doppler bank on one core. It keeps nothing from one training to the next but storage.
type bankWorker struct {
	filter, other adapt.Filter
	input         adapt.Input
	training      radar.Snapshots
}

const (
	// A filter of over maxSharedOrder weights spreads its own work over the cores, and has too much storage to have twice.
	maxBankWorkers, maxSharedOrder = 4, 256
	// manyRows is the count from which one reduction of the covariance beats a factorization for each row.
	manyRows = 8
)

func (b *dopplerBank) addWorkers() {
	count := maxBankWorkers
	if b.manifold.N() > maxSharedOrder {
		count = 1
	}
	selected, _ := adapt.Lookup(b.selected)
	others, _ := adapt.Lookup(b.others)
	b.idle = make(chan *bankWorker, count)
	for range count {
		input := adapt.Input{Manifold: b.manifold, Params: b.params, ManyLooks: len(b.looks) >= manyRows}
		b.idle <- &bankWorker{filter: selected.New(), other: others.New(), input: input}
	}
}

// adapt trains on some snapshots, after edit has changed a copy of them, unless it is nil. It returns the weights of
// each row, nil where the filter fails, and why the look's did. Several calls may run at once.
func (b *dopplerBank) adapt(dwell *radar.Dwell, snapshots []int, edit func(radar.Snapshots), noise float64) (weights [][]complex128, failure error) {
	w := <-b.idle
	defer func() { b.idle <- w }()
	gather(&w.training, dwell, snapshots)
	if edit != nil {
		edit(w.training)
	}
	w.input.Noise = noise
	w.input.SetTraining(w.training)
	weights = make([][]complex128, len(b.looks))
	for row, look := range b.looks {
		filter := w.other
		if row == b.lookRow {
			filter = w.filter
		} else if b.isAmbiguous(row) {
			continue
		}
		w.input.Look, w.input.Steering = look, b.steering[row]
		filter.Reset()
		if result, err := filter.Adapt(&w.input); err == nil {
			weights[row] = slices.Clone(result.Weights)
		} else if row == b.lookRow {
			failure = err
		}
	}
	return weights, failure
}
