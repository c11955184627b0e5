// Package health finds what is wrong with a source or a filter, and says what to do.
package health

import "beamtop/internal/finding"

type (
	// Code names a kind of finding.
	Code = finding.Code
	// Finding is one thing that is wrong.
	Finding = finding.Finding
)

// The codes.
const (
	NoData           = finding.NoData
	Unsynced         = finding.Unsynced
	WrongFormat      = finding.WrongFormat
	BadSamples       = finding.BadSamples
	BlankSamples     = finding.BlankSamples
	DeadChannel      = finding.DeadChannel
	DuplicateChannel = finding.DuplicateChannel
	ChannelDelay     = finding.ChannelDelay
	Clipping         = finding.Clipping
	DataLoss         = finding.DataLoss
	Overloaded       = finding.Overloaded
	SelfNulling      = finding.SelfNulling
	DCOffset         = finding.DCOffset
	NoPlaneWave      = finding.NoPlaneWave
	OffLookSignal    = finding.OffLookSignal
	Crowded          = finding.Crowded
	GratingLobes     = finding.GratingLobes
	TooFewSnapshots  = finding.TooFewSnapshots
	TargetInTraining = finding.TargetInTraining
)

// NoChannel is the Channel of a finding that is not about one channel.
const NoChannel = finding.NoChannel

// Codes returns every code, the gravest first.
func Codes() []Code { return finding.Codes() }

// Sort puts the gravest findings first.
func Sort(findings []Finding) { finding.Sort(findings) }
