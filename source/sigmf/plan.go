package sigmf

import (
	"cmp"
	"reflect"
	"slices"
	"sort"

	"beamtop/radar"
	"beamtop/source"
)

const defaultSnapshots = 1024

// plan cuts a recording into dwells, none of which spans a retune or a change of settings.
type plan struct {
	runs   []run
	dwells int
	// spare counts the snapshots that are in no dwell.
	spare int64
}

// run is a stretch that is cut into equal dwells.
type run struct {
	start, length int64
	// recorded is how the stretch was cut when it was recorded, or zero.
	recorded       shape
	size, training int
	// first is the index of its first dwell.
	first int
}

type shape struct {
	snapshots, training, pulses Count
	cells                       CellRuns
}

// stretches splits a recording where a dwell must end. That includes changes of shape, if the options leave it as recorded.
func stretches(r *recording, o *source.Options) (runs []run, longest int64) {
	hasCells := r.hasCells()
	for _, s := range r.lead.segments {
		var recorded shape
		if s.Dwell != nil && (hasCells || o.Snapshots == 0 && int(s.Dwell.Snapshots) >= o.AtLeast) {
			recorded = shape{s.Dwell.Snapshots, s.Dwell.Training, s.Dwell.Pulses, s.Dwell.Cells}
		}
		if s.start < r.length && (len(runs) == 0 || s.fresh || !reflect.DeepEqual(recorded, runs[len(runs)-1].recorded)) {
			runs = append(runs, run{start: s.start, recorded: recorded})
		}
	}
	end := r.length
	for i := range slices.Backward(runs) {
		runs[i].length, end = end-runs[i].start, runs[i].start
	}
	runs = r.withoutCalibrations(runs)
	for _, run := range runs {
		longest = max(longest, run.length)
	}
	return runs, longest
}

func newPlan(r *recording, o *source.Options) (p plan, err error) {
	runs, longest := stretches(r, o)
	switch {
	case r.channels < 2:
		return p, source.Mismatch("the recording has one channel, and an array needs two; open its .sigmf-collection, name one recording for each channel, " +
			"or give --domain time for a moving-target filter")
	case o.Range.SignedBits > 0:
		return p, source.Mismatch("input.signed_bits does not apply to a SigMF recording; leave it unset, or give a signed --datatype")
	case o.Range.Key() != "":
		return p, source.Mismatch("the recording already holds range cells; leave %s unset", o.Range.Key())
	case int64(o.Snapshots) > longest && !o.ForBand:
		return p, source.Mismatch("dwell.snapshots is %d, but the recording holds only %d in a row; lower it", o.Snapshots, longest)
	}
	usual := min(int64(cmp.Or(o.Snapshots, 2*o.Training, max(defaultSnapshots, 4*r.channels, o.AtLeast))), longest)
	for _, run := range runs {
		if err := run.recorded.fits(o); err != nil {
			return p, err
		}
		run.size = int(min(cmp.Or(int64(run.recorded.snapshots), usual), radar.MaxDwellBytes))
		if err := radar.CheckSize(r.channels, run.size); err != nil {
			return p, source.Mismatch("dwell.snapshots: %v", err)
		}
		if run.training, err = o.Split(run.size); err != nil {
			return p, err
		}
		if o.Training == 0 && run.recorded.snapshots > 0 {
			run.training = int(run.recorded.training)
		}
		p.spare += run.length % int64(run.size)
		if run.length >= int64(run.size) {
			run.first = p.dwells
			p.runs, p.dwells = append(p.runs, run), p.dwells+int(run.length/int64(run.size))
		}
	}
	return p, nil
}

// locate returns the run and the position of a dwell that the plan has.
func (p *plan) locate(index int) (run, int64) {
	r := p.runs[sort.Search(len(p.runs), func(i int) bool { return p.runs[i].first > index })-1]
	return r, r.start + int64(index-r.first)*int64(r.size)
}

// indexAt returns the first dwell that ends after a position.
func (p *plan) indexAt(position int64) int {
	return sort.Search(p.dwells, func(index int) bool {
		r, start := p.locate(index)
		return start+int64(r.size) > position
	})
}
