package engine

import (
	"beamtop/internal/cmat"
	"beamtop/internal/setting"
	"beamtop/presets"
	"beamtop/radar"
)

const (
	// squelchBlock snapshots are judged together. One at a time, the squelch would pick the noise's own peaks.
	squelchBlock = 16
	// interleavedBlock is long enough for a band's filter to carry little from training into the held-out
	// snapshots, and short enough for a burst to fall in both.
	interleavedBlock = 32
)

// squelch says which snapshots of a dwell stand over the level. Nil means that all do.
type squelch []bool

func newSquelch(x radar.Snapshots, f *Frame) squelch {
	if !f.Settings.Given(setting.BandSquelchDB) {
		return nil
	}
	level := f.Noise.Power * radar.FromDB(f.Settings.SquelchDB)
	open := make(squelch, (x.Len()+squelchBlock-1)/squelchBlock)
	for k := range open {
		block := x.Slice(k*squelchBlock, min((k+1)*squelchBlock, x.Len())).Data
		open[k] = cmat.Energy(block) >= level*float64(len(block))
	}
	return open
}

// test returns whether a snapshot passes, or nil if all do. One before the first, or after the last, is judged as the nearest.
func (s squelch) test() func(snapshot int) bool {
	if len(s) == 0 {
		return nil
	}
	return func(snapshot int) bool { return s[min(max(snapshot/squelchBlock, 0), len(s)-1)] }
}

// selector puts the snapshots that train first, and those that are held out after them.
type selector struct {
	kept    []int
	storage radar.Snapshots
}

// choose leaves out the snapshots that do not pass, splits the rest, and counts them in the frame.
// If too few are left to train on, the frame is squelched, and the result is d itself.
func (s *selector) choose(f *Frame, d *radar.Dwell, passes func(snapshot int) bool) *radar.Dwell {
	f.Snapshots, f.Training = d.Len(), d.Training
	interleaved := f.Settings.Split == presets.SplitInterleaved && d.Cells == nil
	if passes == nil && !interleaved {
		return d
	}
	out := *d
	s.kept, out.Training, out.Gaps = s.kept[:0], 0, nil
	for i := range d.Len() {
		if passes == nil || passes(i) {
			s.kept = append(s.kept, i)
			if i < d.Training {
				out.Training++
			}
		}
	}
	count, periods := len(s.kept), 1
	if interleaved && count > 0 {
		out.Training = int(int64(count) * int64(d.Training) / int64(d.Len()))
		periods = max(min(out.Training, count-out.Training)/interleavedBlock, 1)
	}
	f.Snapshots, f.Training = count, out.Training
	if count < d.Len() && out.Training < 2*d.N {
		f.Squelched, f.Training = true, 0
		return d
	}
	s.storage.Resize(d.N, count)
	// Each period is a block that trains and one that is held out. Together they come to the exact counts.
	part := func(total, period int) int { return int(int64(total) * int64(period) / int64(periods)) }
	training, held := 0, 0
	for period := 1; period <= periods; period++ {
		for ; training < part(out.Training, period); training++ {
			copy(s.storage.At(training), d.At(s.kept[training+held]))
		}
		for ; held < part(count-out.Training, period); held++ {
			copy(s.storage.At(out.Training+held), d.At(s.kept[training+held]))
		}
	}
	out.Snapshots = s.storage
	return &out
}
