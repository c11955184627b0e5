// Package defaults gives nil options their meaning.
package defaults

import "beamtop/source"

// zero has one address, since sources take a new pointer for a change of options.
var zero source.Options

// Options returns o, or if it is nil the options that leave every choice to the source.
func Options(o *source.Options) *source.Options {
	if o == nil {
		return &zero
	}
	return o
}
