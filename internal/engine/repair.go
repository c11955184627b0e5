package engine

import (
	"math"
	"time"

	"beamtop/internal/dsp"
	"beamtop/radar"
)

const stillAligning = "the repairs have too few samples yet; a delay holds back as many as it is long"

// streamRepair undoes delays and DC, which carry over from one dwell to the next.
type streamRepair struct {
	delays []float64
	// now is what the last dwell left, and before what it found, for when it is run again.
	now, before streamState
	// interrupted means that dwells have gone by unseen since the last.
	interrupted bool
}

type streamState struct {
	// aligner and dc are nil if not wanted.
	aligner *dsp.Aligner
	dc      *dsp.DCRemover
	// index, tuning and scene are the last dwell's.
	index, tuning int
	scene         *radar.Truth
}

func newStreamRepair(channels int, delays []float64, removeDC bool) streamRepair {
	r := streamRepair{delays: delays}
	if delays != nil {
		r.now.aligner = dsp.NewAligner(delays)
	}
	if removeDC {
		r.now.dc = dsp.NewDCRemover(channels)
	}
	r.before = r.now.clone()
	return r
}

func (r *streamRepair) isActive() bool { return r.now.aligner != nil || r.now.dc != nil }

func (s streamState) clone() streamState {
	if s.aligner != nil {
		s.aligner = s.aligner.Clone()
	}
	if s.dc != nil {
		s.dc = s.dc.Clone()
	}
	return s
}

// apply repairs a dwell in place, and reports whether enough of it came out to adapt on.
func (r *streamRepair) apply(d *radar.Dwell, j job) bool {
	if j.again {
		r.now = r.before.clone()
	} else {
		if r.interrupted {
			r.now.realign()
		}
		r.before, r.interrupted = r.now.clone(), false
	}
	s, given := &r.now, d.Len()
	span := 0
	if s.aligner != nil {
		span = s.aligner.Span()
	}
	// The samples of another scene would make this one's truth false, so they are let go if the dwell can spare them.
	affordable := 2*span <= given
	if d.Tuning != s.tuning || j.index != s.index+1 || affordable && j.raw.Truth != s.scene {
		s.restart()
	}
	s.index, s.tuning, s.scene = j.index, d.Tuning, j.raw.Truth
	s.run(d)

	if !affordable {
		d.Truth = nil
	}
	if s.aligner != nil {
		d.Truth = d.Truth.Aligned(r.delays)
	}
	if s.dc != nil {
		d.Truth = d.Truth.WithoutDC()
	}
	if d.Len() < given {
		// The split keeps its proportion, but not at the cost of the 2N snapshots that a filter needs.
		share := int(math.Ceil(float64(d.Training) * float64(d.Len()) / float64(given)))
		d.Training = max(share, min(d.Training, 2*d.N, d.Len()))
	}
	return d.Len() >= min((given+1)/2, snapshotsPerWeight*d.N)
}

func (s *streamState) realign() {
	if s.aligner != nil {
		s.aligner.Reset()
	}
}

func (s *streamState) restart() {
	s.realign()
	if s.dc != nil {
		s.dc.Reset()
	}
}

// run repairs each unbroken stretch of a dwell, and moves the gaps to their new places. An offset outlasts a gap.
func (s *streamState) run(d *radar.Dwell) {
	out, from := d.Data[:0], 0
	var gaps []radar.Gap
	for _, gap := range d.Gaps {
		to := min(max(gap.At, from), d.Len())
		out = append(out, s.repair(d.Slice(from, to).Data)...)
		s.realign()
		from, gap.At = to, len(out)/d.N
		gaps = append(gaps, gap)
	}
	out = append(out, s.repair(d.Slice(from, d.Len()).Data)...)
	d.Data, d.Gaps = out, gaps
}

// repair aligns first. The two commute once the mean has settled, but until then it must see the same signals on every channel.
func (s *streamState) repair(x []complex128) []complex128 {
	if s.aligner != nil {
		x = s.aligner.Apply(x)
	}
	if s.dc != nil {
		x = s.dc.Apply(x)
	}
	return x
}

// aligningFrame is the frame of a dwell of which the repairs have given too little to judge.
func (p *processor) aligningFrame(j job, start time.Time) *Frame {
	f := &Frame{
		Dwell: j.index, Time: j.raw.Time, Settings: j.settings, Layout: p.layout, Noise: radar.Noise{Power: math.NaN()}, NoiseEstimated: true,
		OptimumDB: math.NaN(), SINRReason: stillAligning, Filters: p.bank.fail(stillAligning), Took: time.Since(start),
	}
	if f.Time.IsZero() {
		f.Time = start
	}
	return f
}
