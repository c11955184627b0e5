package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
)

// Taken reports whether anything is named by a base and one of some endings.
func Taken(base string, endings ...string) bool {
	return slices.ContainsFunc(endings, func(ending string) bool {
		_, err := os.Lstat(base + ending)
		return err == nil
	})
}

// FreeName returns base, or else the first of base-2, base-3 and so on that is not taken.
func FreeName(base string, endings ...string) string {
	name := base
	for number := 2; Taken(name, endings...); number++ {
		name = fmt.Sprintf("%s-%d", base, number)
	}
	return name
}

// Probe checks that a file can be made beside a path, and leaves none.
func Probe(path string) error {
	probe, err := os.CreateTemp(filepath.Dir(path), ".beamtop-*")
	if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// CreateNew creates a file, and fails rather than replace one.
func CreateNew(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// Remove removes a file, if there is one.
func Remove(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Explain words a failure to write a path. It returns nil for nil.
func Explain(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, syscall.ENOSPC):
		return fmt.Errorf("the disk that holds %s is full; make room, or record elsewhere", path)
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// SetAside renames a damaged file, so that it is kept whole and a sound one can take its place. It returns the new path.
func SetAside(path string) (string, error) {
	aside := FreeName(path+".damaged", "")
	return aside, os.Rename(path, aside)
}
