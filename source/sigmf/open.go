package sigmf

import (
	"errors"

	"beamtop/source"
)

// Open opens a recording, a collection or an archive.
func Open(string) (source.Source, error) { return nil, errors.New("SigMF cannot be read yet") }
