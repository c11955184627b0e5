// Package finding names what can be wrong, for the packages that lie beneath package health, which finds it.
package finding

import "slices"

// Code names a kind of finding. Scripts rely on these words.
type Code string

// The codes.
const (
	NoData           Code = "no-data"
	Unsynced         Code = "unsynced"
	WrongFormat      Code = "wrong-format"
	BadSamples       Code = "bad-samples"
	BlankSamples     Code = "blank-samples"
	DeadChannel      Code = "dead-channel"
	DuplicateChannel Code = "duplicate-channel"
	ChannelDelay     Code = "channel-delay"
	Clipping         Code = "clipping"
	DataLoss         Code = "data-loss"
	Overloaded       Code = "overloaded"
	SelfNulling      Code = "self-nulling"
	DCOffset         Code = "dc-offset"
	NoPlaneWave      Code = "no-plane-wave"
	OffLookSignal    Code = "off-look-signal"
	Crowded          Code = "crowded"
	GratingLobes     Code = "grating-lobes"
	TooFewSnapshots  Code = "too-few-snapshots"
	TargetInTraining Code = "target-in-training"
)

var (
	faults     = []Code{NoData, Unsynced, WrongFormat, BadSamples, BlankSamples, DeadChannel, DuplicateChannel, ChannelDelay, Clipping, DataLoss}
	advisories = []Code{Overloaded, SelfNulling, OffLookSignal, DCOffset, NoPlaneWave, Crowded, GratingLobes, TooFewSnapshots, TargetInTraining}
)

// Codes returns every code, the gravest first.
func Codes() []Code { return slices.Concat(faults, advisories) }

// IsFault reports that the array, the receiver or the link is at fault. The
// other codes are advisories, about the settings or the signals.
func (c Code) IsFault() bool { return slices.Contains(faults, c) }

// SpoilsSignals reports a fault of the channels after which a plane wave no longer looks like one.
func (c Code) SpoilsSignals() bool {
	return slices.Contains([]Code{DeadChannel, DuplicateChannel, Clipping, Unsynced, ChannelDelay, WrongFormat}, c)
}

// NoChannel is the Channel of a finding that is not about one channel.
const NoChannel = -1

// Finding is one thing that is wrong.
type Finding struct {
	Code Code
	// Channel is the source's own index, or NoChannel.
	Channel int
	// Message gives the cause, then the remedy.
	Message string
}

// Sort puts the gravest findings first.
func Sort(findings []Finding) {
	order := Codes()
	slices.SortStableFunc(findings, func(a, b Finding) int { return slices.Index(order, a.Code) - slices.Index(order, b.Code) })
}
