package record

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"beamtop/internal/usage"
	"beamtop/source/sigmf"
)

func metaPath(base string) string { return base + sigmf.MetaEnding }

func dataPath(base string) string { return base + sigmf.DataEnding }

// Files returns the two files that a recording started with a path begins in.
func Files(path string) []string {
	base := sigmf.BaseName(path)
	return []string{metaPath(base), dataPath(base)}
}

func taken(base string) bool {
	return slices.ContainsFunc([]string{metaPath(base), dataPath(base)}, func(path string) bool {
		_, err := os.Lstat(path)
		return err == nil
	})
}

// freeName returns base, or else the first of base-2, base-3 and so on that is not taken.
func freeName(base string) string {
	name := base
	for number := 2; taken(name); number++ {
		name = fmt.Sprintf("%s-%d", base, number)
	}
	return name
}

// chooseName returns the base name of a recording, having checked that it can be written.
func chooseName(path string, options Options, now time.Time) (string, error) {
	base := sigmf.BaseName(path)
	switch _, name := filepath.Split(base); {
	case path == "":
		base = freeName(filepath.Join(options.Folder, now.UTC().Format("beamtop-20060102-150405Z")))
	case strings.Trim(name, ".") == "":
		return "", usage.Errorf("%s is not a name for a recording; give one such as %s", path, filepath.Join(base, "mast"))
	case taken(base) && !options.Overwrite:
		return "", usage.Errorf("the recording %s exists; choose another name, or add --force to replace it", base)
	}
	probe, err := os.CreateTemp(filepath.Dir(base), ".beamtop-*")
	if err == nil {
		err = errors.Join(probe.Close(), os.Remove(probe.Name()))
	}
	return base, explain(base, err)
}

// explain words a failure to write.
func explain(base string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, syscall.ENOSPC):
		return fmt.Errorf("the disk that holds %s is full; make room, or record elsewhere", base)
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("cannot write %s: there is no folder %s", base, filepath.Dir(base))
	}
	return fmt.Errorf("cannot write %s: %w", base, err)
}

func createNew(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}
