// Package radar holds the physics: snapshots, array geometry, steering,
// synthetic scenes, patterns and figures of merit.
//
// A filter's output is wᴴx. Powers are linear and per sample unless a name ends
// in DB. Angles are degrees and frequencies are Hz. An unknown figure is NaN.
package radar

import (
	"fmt"
	"math"
	"time"

	"beamtop/internal/cmat"
)

// Limits on one dwell.
const (
	MaxWeights    = 4096
	MaxDwellBytes = 256 << 20
)

// CheckSize refuses a dwell of count snapshots of n values that is past a limit.
func CheckSize(n, count int) error {
	const valueBytes = 16
	if n > MaxWeights {
		return fmt.Errorf("%d values a snapshot is past the limit of %d", n, MaxWeights)
	}
	if limit := MaxDwellBytes / valueBytes / max(n, 1); count > limit {
		return fmt.Errorf("%d snapshots of %d values is past the limit of %d MiB a dwell; use at most %d snapshots",
			count, n, MaxDwellBytes>>20, limit)
	}
	return nil
}

// Snapshots is a run of snapshots of N values each, stored end to end.
type Snapshots struct {
	N    int
	Data []complex128
}

// Len returns the number of snapshots.
func (s Snapshots) Len() int {
	if s.N == 0 {
		return 0
	}
	return len(s.Data) / s.N
}

// At returns snapshot i, sharing its storage.
func (s Snapshots) At(i int) []complex128 { return s.Data[i*s.N : (i+1)*s.N] }

// Slice returns snapshots from, up to but not including to, sharing their storage.
func (s Snapshots) Slice(from, to int) Snapshots { return Snapshots{s.N, s.Data[from*s.N : to*s.N]} }

// Resize makes room for count snapshots of n values. The contents are unspecified.
func (s *Snapshots) Resize(n, count int) { s.N, s.Data = n, cmat.Resize(s.Data, n*count) }

// OutputPower returns the mean of |wᴴx|², or NaN if there are no snapshots.
func (s Snapshots) OutputPower(w []complex128) float64 {
	return s.outputEnergy(w) / float64(s.Len())
}

func (s Snapshots) outputEnergy(w []complex128) float64 {
	sum := 0.0
	for i := range s.Len() {
		sum += cmat.Abs2(cmat.Dot(w, s.At(i)))
	}
	return sum
}

// Dwell is the snapshots that the filters adapt on, and are judged on, in one step.
type Dwell struct {
	Snapshots
	// Training is how many snapshots, from the first, train the filters. The rest are held out.
	Training int
	// Cells holds each snapshot's range cell, or is nil if there are none. A cell has
	// one snapshot in space-time, one per channel in time, and one per pulse in space.
	Cells []int
	// Pulses is how many pulses a space-time snapshot spans, and 0 in other domains.
	Pulses int
	// PulseSamples is how many samples of each pulse were made into the cells. In the time domain, a cell's snapshots go through
	// the channels in use, of Receivers in all, for each of Runs runs of pulses. Each is 0 if it is not known, and Runs also if it is 1.
	PulseSamples, Receivers, Runs int
	// Time is the source's time for the dwell, or zero if it has none. A receiver gives that of
	// the dwell's end, and then Start is that of its first snapshot, if the sample rate is known.
	// Otherwise Start is zero, and Time is taken to be that of the first snapshot.
	Time, Start time.Time
	// Carrier and SampleRate are in Hz, or 0 if the source does not say.
	Carrier, SampleRate float64
	// Tuning changes whenever the receiver's frequency, gain or sync does, so
	// that what was learnt from earlier dwells no longer holds.
	Tuning int
	// Clipped has bit c set if the receiver reports that channel c was overdriven.
	Clipped uint64
	// FullScale is the largest I or Q that the receiver can give, or 0 if that is not known.
	FullScale float64
	// Gains holds each channel's gain in dB, if the receiver reports it.
	Gains []float64
	// Gaps lists where snapshots are missing, in order.
	Gaps []Gap
	// Truth is nil unless the dwell is synthetic.
	Truth *Truth
}

// TrainingSet returns the snapshots that train.
func (d *Dwell) TrainingSet() Snapshots { return d.Slice(0, d.Training) }

// HeldOut returns the snapshots that do not train.
func (d *Dwell) HeldOut() Snapshots { return d.Slice(d.Training, d.Len()) }

// DB converts a power ratio to decibels.
func DB(ratio float64) float64 { return 10 * math.Log10(ratio) }

// FromDB converts decibels to a power ratio.
func FromDB(db float64) float64 { return math.Pow(10, db/10) }
