package stage

import (
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/defaults"
)

// block is the shape of some whole pulses, stored by pulse, then sample, then channel.
type block struct {
	pulses, samples, channels int
	// rate is in Hz, or 0 if the source does not say.
	rate float64
}

// pulsePlanner checks options against a block, and changes it to the shape that the stage gives. It returns
// the stage's work, which changes a dwell and its samples in place, or nil if there is none.
type pulsePlanner func(b *block, o *source.Options) (func(*radar.Dwell), error)

// pulseStep makes a step of a pulsePlanner. It passes on the dwells that their source has already cut.
type pulseStep struct {
	plan pulsePlanner
	// readOnly means that the work leaves its input's samples alone.
	readOnly bool

	// work makes out of in, by options.
	options *source.Options
	in, out block
	work    func(*radar.Dwell)
	storage radar.Snapshots
}

func onPulses(name string, plan pulsePlanner) row {
	r := onSnapshots(name, func() step { return &pulseStep{plan: plan} })
	r.plan = plan
	return r
}

func (s *pulseStep) apply(d *radar.Dwell, f *flow) (*radar.Dwell, error) {
	if f.block == (block{}) {
		return d, nil
	}
	if f.options != s.options || f.block != s.in {
		out := f.block
		work, err := s.plan(&out, f.options)
		if err != nil {
			return nil, err
		}
		s.options, s.in, s.out, s.work = f.options, f.block, out, work
	}
	f.block = s.out
	switch {
	case s.work == nil:
		return d, nil
	case s.readOnly:
		d = new(*d)
	default:
		d = f.own(d, &s.storage)
	}
	s.work(d)
	return d, nil
}

// Cutter is the stages of pulses alone, for a source that reads whole pulses from a file.
// That source calls it, and so honours source.Options with no Chain around it.
type Cutter struct{ work []func(*radar.Dwell) }

// NewCutter checks options against blocks of some pulses, each of some samples of some channels.
// sampleRate is in Hz, or 0 if it is not known.
func NewCutter(pulses, samples, channels int, sampleRate float64, options *source.Options) (*Cutter, error) {
	options, err := defaults.Options(options)
	if err != nil {
		return nil, err
	}
	if min(pulses, samples, channels) < 1 {
		return nil, source.Mismatch("%d pulses of %d samples of %d channels make no dwell", pulses, samples, channels)
	}
	c, b := new(Cutter), block{pulses, samples, channels, sampleRate}
	for _, r := range table {
		if r.plan == nil {
			continue
		}
		work, err := r.plan(&b, options)
		if err != nil {
			return nil, err
		}
		if work != nil {
			c.work = append(c.work, work)
		}
	}
	return c, nil
}

// Cut turns a block, stored by pulse, then sample, then channel, into a dwell. It overwrites the
// block's samples, and the result is valid until the next call.
func (c *Cutter) Cut(d *radar.Dwell) {
	for _, work := range c.work {
		work(d)
	}
}
