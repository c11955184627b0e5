package cube

import (
	"context"
	"io"
	"os"

	"beamtop/source"
)

// Open returns the source of a file of one array. parse reads its header, and returns what makes the array of each pairing.
// On success the source owns the file.
func Open(file *os.File, format string, parse func(file io.ReaderAt, size int64) (func(source.Pairing) (Array, error), error)) (source.Source, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	build, err := parse(file, info.Size())
	if err != nil {
		return nil, err
	}
	keyOf := func(o *source.Options) source.Pairing { return o.Pairing }
	s := Chosen(file, keyOf, func(_ context.Context, pairing source.Pairing) (Array, error) { return build(pairing) })
	s.Format = format
	return s, nil
}
