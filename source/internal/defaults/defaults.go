// Package defaults gives nil options their meaning.
package defaults

import (
	"slices"

	"beamtop/source"
)

// zero has one address, since sources take a new pointer for a change of options.
var zero source.Options

// Options returns o, or if it is nil the options that leave every choice to the source. It refuses a negative count or index.
func Options(o *source.Options) (*source.Options, error) {
	if o == nil {
		return &zero, nil
	}
	isNegative := func(i int) bool { return i < 0 }
	if min(o.Snapshots, o.Training, o.Pulses, o.Row, o.ChannelCount, o.Range.Fold, o.Range.SignedBits) < 0 ||
		slices.ContainsFunc(o.Channels, isNegative) || slices.ContainsFunc(o.Cells, isNegative) || slices.ContainsFunc(o.TrainingCells, isNegative) {
		return nil, source.Mismatch("the options hold a negative count or index; 0 leaves a count to the source")
	}
	return o, nil
}
