package tui

import (
	"errors"
	"maps"
	"os"
	"slices"
	"strings"

	"beamtop/internal/safefile"
)

// write saves files by path in the background, after asking if one of them exists. It then tells the user that it is done.
func (s *session) write(files map[string][]byte, done string) error {
	if _, unnamed := files[""]; unnamed {
		return errors.New("give a name")
	}
	save := func() {
		s.background(func() error { return writeAll(files) }, func(err error) error {
			if err == nil {
				s.notice, s.exitNote = done, done
			}
			return err
		})
	}
	var existing string
	s.background(func() error {
		existing = firstExisting(files)
		return nil
	}, func(error) error {
		if existing == "" {
			save()
			return nil
		}
		s.ask(existing+" exists; type y to replace it", "", func(answer string) error {
			if strings.HasPrefix(strings.ToLower(answer), "y") {
				save()
			} else {
				s.notice = "nothing was written"
			}
			return nil
		})
		return nil
	})
	return nil
}

// firstExisting returns the first of the paths that is taken, or "".
func firstExisting(files map[string][]byte) string {
	for _, path := range slices.Sorted(maps.Keys(files)) {
		if _, err := os.Lstat(path); err == nil {
			return path
		}
	}
	return ""
}

func writeAll(files map[string][]byte) error {
	for path, content := range files {
		if err := safefile.Write(path, content); err != nil {
			return err
		}
	}
	return nil
}
