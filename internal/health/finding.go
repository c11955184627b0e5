// Package health finds what is wrong with a source or a filter, and says what to do.
package health

// Code names a kind of finding. Scripts rely on these words.
type Code string

// The codes.
const (
	BadSamples       Code = "bad-samples"
	NoData           Code = "no-data"
	Clipping         Code = "clipping"
	DataLoss         Code = "data-loss"
	TargetInTraining Code = "target-in-training"
)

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
