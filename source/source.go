// Package source defines where dwells come from. Each format or protocol is a
// sub-package, and package catalog opens any of them by name.
package source

import (
	"context"
	"fmt"
	"time"

	"beamtop/radar"
)

// Source is a stream of dwells. Its methods are called from one goroutine.
type Source interface {
	// Next returns the next dwell, which the caller may change and use until it
	// next receives one. The error is io.EOF at the end, or ctx's error if ctx
	// ends first, in which case nothing is lost. Nil options leave every
	// choice to the source. To change options, pass a new pointer.
	Next(ctx context.Context, options *Options) (*radar.Dwell, error)
	Status() Status
	Close() error
}

// Describer is a source that knows some of its own settings, such as its geometry.
type Describer interface {
	// Metadata returns settings by key, as they would be typed. They are those of
	// the last dwell, or of the first if there has been none. The map must not be changed.
	Metadata() map[string]string
}

// Seeker is a source whose dwells can be taken in any order.
type Seeker interface {
	// SeekDwell makes the dwell with an index, as options cut them, the next one.
	SeekDwell(index int, options *Options) error
}

// Tuner is a receiver that takes commands. Its methods return at once and are
// safe for concurrent use; Status.Command says how the last command fared.
type Tuner interface {
	SetFrequency(hz float64) error
	// SetGain sets every channel to the nearest gain that the receiver has.
	SetGain(db float64) error
}

// State is what a source is doing.
type State int

// The states.
const (
	// Running means that dwells are arriving.
	Running State = iota
	// Waiting means that the link is up but carries nothing to adapt on.
	Waiting
	// Disconnected means that the link is down and being retried.
	Disconnected
)

// Status describes a source at one moment.
type Status struct {
	State State
	// Detail says why the source is not running and what to do about it, or,
	// for a running one, anything else that its user should know.
	Detail string
	// LostUpstream counts the frames that the sender numbered and that never arrived, or its datagrams if InDatagrams.
	LostUpstream int64
	InDatagrams  bool
	// LostHere counts the dwells that arrived but were not taken in time.
	LostHere int64
	// Backlog is how near the last dwell taken came to being dropped for waiting, 0 to 1.
	Backlog float64
	// Bytes counts what a live link has carried.
	Bytes int64
	// MaxSilence is how long the sender may give no dwell and still be healthy, or 0 if the source cannot tell.
	MaxSilence time.Duration
	// Sync says whether the receiver's channels are aligned.
	Sync Sync
	// Command says how the last command to a Tuner fared: sent, confirmed, or why not.
	Command string
	// Length is the number of dwells in a file, and 0 for other sources.
	Length int
}

// Numbered names what LostUpstream counts.
func (s Status) Numbered() string {
	if s.InDatagrams {
		return "datagram"
	}
	return "frame"
}

// Sync is what a receiver says of the alignment of its channels.
type Sync int

// The states of sync.
const (
	SyncUnknown Sync = iota
	Synced
	// Calibrating is a routine pause, and no fault.
	Calibrating
	Unsynced
)

// Axis names one axis of an array file.
type Axis string

// The axes.
const (
	Snapshot Axis = "snapshot"
	Channel  Axis = "channel"
	Pulse    Axis = "pulse"
	Cell     Axis = "cell"
	// Frame counts stretches with a break between them. No dwell spans two.
	Frame Axis = "frame"
	// IQ holds a real part and then an imaginary one.
	IQ Axis = "iq"
	// Row is an axis of which one index is read: Options.Row.
	Row Axis = "row"
)

// Pairing says how stored channels become complex ones. The zero value leaves that to the format.
type Pairing string

// The pairings.
const (
	// Unpaired takes each stored channel as real.
	Unpaired Pairing = "real"
	// Paired takes neighbours as I and Q.
	Paired Pairing = "iq"
)

// Pairs reports whether neighbours are I and Q, given what the format says.
func (p Pairing) Pairs(byFormat bool) bool { return p == Paired || p == "" && byFormat }

// Options says how to cut a source into dwells. A zero field leaves the choice to the source.
type Options struct {
	Domain radar.Domain
	// Snapshots is the size of a dwell, and Training how many of those train.
	Snapshots, Training int
	// AtLeast is the least size of a dwell of plain snapshots that the source sizes itself. A shorter file is one dwell.
	AtLeast int
	// ForBand says that a band will be cut from the dwells. A file that is shorter than Snapshots is then one dwell,
	// split in the same proportion, and snapshots that are left out between dwells are reported as a gap.
	ForBand bool
	// Pulses is how many pulses make a dwell of a cube.
	Pulses int
	// Axes is the axis order of an array file.
	Axes []Axis
	// Row is the index to read along the row axis.
	Row int
	// Channels and Cells choose which of a cube's channels and cells give
	// snapshots. Channels that are the values of a snapshot are the caller's to choose.
	Channels, Cells []int
	// TrainingCells puts the snapshots of these cells first, and trains on them.
	TrainingCells []int
	// Variable names the array to read from a file that holds several.
	Variable string
	// Datatype, in SigMF's words, and ChannelCount describe samples that come with no header.
	Datatype     string
	ChannelCount int
	// Pairing overrules what a file or Datatype says of I and Q.
	Pairing Pairing
	Range   RangeOptions

	// Scene, Manifold and Look are for the generator alone. With no Manifold it draws for a line of
	// ChannelCount elements, half a wavelength apart, and for Pulses pulses at 20 kHz.
	Scene    radar.Scene
	Manifold *radar.Manifold
	Look     radar.Direction
}

// Split returns how many of a dwell's count snapshots train: half, unless o says otherwise.
func (o *Options) Split(count int) (int, error) {
	switch {
	case o == nil:
	case o.ForBand && count < o.Snapshots && o.Training > 0:
		return max(int(float64(o.Training)/float64(o.Snapshots)*float64(count)), 1), nil
	case o.Training > count:
		return 0, Mismatch("dwell.training is %d, but a dwell has %d snapshots; lower it or raise dwell.snapshots",
			o.Training, count)
	case o.Training > 0:
		return o.Training, nil
	}
	return (count + 1) / 2, nil
}

// SplitCells is Split for a dwell whose first inTrainingCells snapshots are those of o.TrainingCells.
func (o *Options) SplitCells(count, inTrainingCells int) (int, error) {
	switch {
	case o == nil || len(o.TrainingCells) == 0:
		return o.Split(count)
	case o.Training > inTrainingCells:
		return 0, Mismatch("dwell.training is %d, but dwell.training_cells give only %d snapshots", o.Training, inTrainingCells)
	case o.Training > 0:
		return o.Training, nil
	}
	return inTrainingCells, nil
}

// MismatchError reports options that do not fit the source. Other options may.
type MismatchError struct{ message string }

func (e *MismatchError) Error() string { return e.message }

// Mismatch returns a *MismatchError with a formatted message.
func Mismatch(format string, args ...any) error { return &MismatchError{fmt.Sprintf(format, args...)} }
