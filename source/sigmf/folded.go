package sigmf

import (
	"cmp"
	"math"
	"slices"

	"beamtop/internal/cmat"
	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/stage"
)

// hasCells reports whether any of a recording's dwells were already range cells.
func (r *recording) hasCells() bool {
	return slices.ContainsFunc(r.lead.segments, func(s segment) bool {
		return s.Dwell != nil && (len(s.Dwell.Cells) > 0 || s.Dwell.Pulses > 0)
	})
}

// cutterFor returns the stages that cut a recording's own dwells, if each is the pulses that options ask for. Otherwise it is nil.
func (r *recording) cutterFor(o *source.Options) (*stage.Cutter, error) {
	pulses := cmp.Or(o.Pulses, stage.DefaultPulses)
	differs := func(s segment) bool {
		return s.Dwell == nil || s.Dwell.Fold != Count(o.Range.Fold) || s.Dwell.Snapshots/s.Dwell.Fold != Count(pulses)
	}
	if o.Range.Fold <= 0 || o.Range.SignedBits > 0 || len(o.Axes) > 0 || slices.ContainsFunc(r.lead.segments, differs) {
		return nil, nil
	}
	if err := radar.CheckSize(r.channels, int(min(r.lead.segments[0].Dwell.Snapshots, radar.MaxDwellBytes))); err != nil {
		return nil, source.Mismatch("%v; lower input.fold or pulses.count", err)
	}
	return stage.NewCutter(pulses, o.Range.Fold, r.channels, r.lead.global.SampleRate, o)
}

// needsRows reports options that only the recording as one array can meet: folding, one receiver's pulses, or pairing real channels.
func (r *recording) needsRows(o *source.Options) bool {
	return (cube.Folds(o) || r.channels == 1 && o.Domain == radar.Time || o.Pairing == source.Paired && !r.lead.format.Complex) && !r.hasCells()
}

// asRows returns the source of a recording as one array of snapshots.
func (r *recording) asRows() (*cube.Source, error) {
	lead, heard := r.lead, r.withoutCalibrations([]run{{length: r.length}})
	broken := func(s segment) bool { return s.start > 0 && (s.Gap != nil || s.tuning != lead.segments[0].tuning) }
	switch {
	case slices.ContainsFunc(lead.segments, broken), len(heard) != 1:
		return nil, source.Mismatch("the recording has a gap or a retune, or a calibration in its midst, past which its rows cannot be folded into pulses or paired; cut out one unbroken stretch")
	case r.length > math.MaxInt:
		return nil, source.Mismatch("its %d snapshots are too many for a 32-bit build to fold; split the recording", r.length)
	}
	return cube.New(cube.Array{
		Shape: []int{int(heard[0].length), r.channels}, Axes: []source.Axis{source.Snapshot, source.Channel}, Values: &rows{recording: r, start: heard[0].start},
		Carrier: max(lead.segments[0].Frequency, 0), SampleRate: lead.global.SampleRate, FullScale: lead.format.FullScale(), Real: !lead.format.Complex,
	}), nil
}

// rows reads the snapshots of a recording from a position on.
type rows struct {
	*recording
	start          int64
	whole, scratch []complex128
}

// ReadValues implements cube.Values.
func (r *rows) ReadValues(dst []complex128, first int64) (err error) {
	whole, skip := dst, int(first%int64(r.channels))
	isWhole := skip == 0 && len(dst)%r.channels == 0
	if !isWhole {
		r.whole = cmat.Resize(r.whole, (skip+len(dst)+r.channels-1)/r.channels*r.channels)
		whole = r.whole
	}
	for _, member := range r.members {
		if r.scratch, err = member.read(radar.Snapshots{N: r.channels, Data: whole}, r.start+first/int64(r.channels), r.scratch); err != nil {
			return err
		}
	}
	if !isWhole {
		copy(dst, whole[skip:])
	}
	return nil
}
