package source

import "beamtop/source/internal/sample"

// Datatypes returns the values of Options.Datatype.
func Datatypes() []string { return sample.Datatypes() }
