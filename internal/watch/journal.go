package watch

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
)

const formatVersion = 1

// entry is what one line of a journal holds.
type entry interface{ check() error }

// journal is a file of JSON lines under a line that names the format. When it is full it
// takes the place of its older half, so that the two never hold more than twice the limit.
type journal[T entry] struct {
	path, format string
	limit        int
	file         *os.File
	// size counts the bytes of whole lines in the file, and pending holds the lines yet to be written.
	size    int
	pending []byte
}

func headerOf(format string) []byte {
	return fmt.Appendf(nil, "{\"format\":%q,\"version\":%d}\n", format, formatVersion)
}

func checkHeader(line []byte, format string) error {
	var header struct {
		Format  string
		Version int
	}
	if json.Unmarshal(line, &header) != nil || header.Format != format || header.Version < 1 {
		return fmt.Errorf("it does not begin as a %s file does", format)
	}
	if header.Version > formatVersion {
		return fmt.Errorf("it is version %d, from a newer beamtop, and this one reads version %d", header.Version, formatVersion)
	}
	return nil
}

// readJournal hands over each entry, and returns how many bytes come before a torn last line.
func readJournal[T entry](content []byte, format string, take func(T)) (whole int, err error) {
	number := 0
	for line := range bytes.Lines(content) {
		number++
		text := bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff")))
		torn := !bytes.HasSuffix(line, []byte("\n")) && !json.Valid(text)
		switch {
		case torn && (number > 1 || bytes.HasPrefix(headerOf(format), bytes.TrimRight(line, "\x00"))):
			return whole, nil
		case number == 1:
			if err := checkHeader(text, format); err != nil {
				return 0, err
			}
		case len(text) > 0:
			var e T
			if err = json.Unmarshal(text, &e); err == nil {
				err = e.check()
			}
			if err != nil {
				return 0, fmt.Errorf("line %d is damaged: %w", number, err)
			}
			take(e)
		}
		whole += len(line)
	}
	return whole, nil
}

func (j *journal[T]) olderPath() string { return strings.TrimSuffix(j.path, ".jsonl") + ".old.jsonl" }

// load reads both halves, and changes neither.
func (j *journal[T]) load(take func(T)) error {
	for _, path := range []string{j.olderPath(), j.path} {
		content, err := os.ReadFile(path)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if j.size, err = readJournal(content, j.format, take); err != nil {
			return fmt.Errorf("%s: %w; the file was left as it is: move it aside to start without it", path, err)
		}
		if path == j.path && j.size > 0 && content[j.size-1] != '\n' {
			j.pending = []byte("\n")
		}
	}
	return nil
}

// write adds entries. Those that the disk refuses are tried again next time, up to the limit.
func (j *journal[T]) write(entries []T) error {
	for _, e := range entries {
		line, err := json.Marshal(e)
		if err != nil {
			return err
		}
		if len(headerOf(j.format))+len(j.pending)+len(line) < j.limit {
			j.pending = append(append(j.pending, line...), '\n')
		}
	}
	if j.file != nil && len(j.pending) == 0 {
		return nil
	}
	if err := j.flush(); err != nil {
		_ = j.close() // opening it again cuts off whatever part was written
		return fmt.Errorf("cannot write the state folder: %w", err)
	}
	return nil
}

func (j *journal[T]) flush() (err error) {
	if j.size+len(j.pending) > j.limit {
		if err = errors.Join(j.close(), os.Rename(j.path, j.olderPath())); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		j.size = 0
	}
	if j.file == nil {
		if j.file, err = os.OpenFile(j.path, os.O_WRONLY|os.O_CREATE, 0o640); err != nil {
			return err
		}
		if info, err := j.file.Stat(); err == nil && info.Size() < int64(j.size) {
			j.size = 0 // it has been moved or emptied
		}
		if err = j.file.Truncate(int64(j.size)); err != nil {
			return err
		}
	}
	lines := j.pending
	if j.size == 0 {
		lines = append(headerOf(j.format), lines...)
	}
	if _, err = j.file.WriteAt(lines, int64(j.size)); err == nil {
		j.size, j.pending = j.size+len(lines), nil
	}
	return err
}

func (j *journal[T]) close() error {
	file := j.file
	j.file = nil
	if file == nil {
		return nil
	}
	return errors.Join(file.Sync(), file.Close())
}
