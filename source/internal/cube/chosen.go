package cube

import (
	"context"
	"io"

	"beamtop/source"
)

// Chosen returns the source of a file whose array depends on the options. It
// builds the array anew, and reads it from its start, whenever their key changes.
// It closes each array that it has done with, and the file last.
func Chosen[K comparable](file io.Closer, keyOf func(*source.Options) K, build func(context.Context, K) (Array, error)) *Source {
	s := &Source{file: file}
	var current K
	s.choose = func(ctx context.Context, options *source.Options) error {
		key := keyOf(options)
		if s.options != nil && key == current {
			return s.use(s.array, options)
		}
		array, err := build(ctx, key)
		if err != nil {
			return err
		}
		old := s.array
		if err := s.use(array, options); err != nil {
			_ = closeIfSet(array.Closer)
			return err
		}
		current, s.position, s.given = key, 0, 0
		return closeIfSet(old.Closer)
	}
	return s
}
