package watch

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"beamtop/internal/safefile"
	"beamtop/internal/text"
)

// entry is what one line of a journal holds.
type entry interface{ check() error }

// journal is a file of JSON lines under a line that names the format. When it is full it
// takes the place of its older half, so that the two never hold more than twice the limit.
type journal[T entry] struct {
	older, current half
	format         string
	limit          int
	// durable has each write reach the disk at once.
	durable bool
	file    *os.File
	// size counts the bytes of whole lines in the file, and pending holds the lines yet to be written.
	size    int
	pending []byte
}

// half is one of a journal's two files.
type half struct {
	stored
	// salvage holds the sound lines of a damaged file, until they are written to the one that takes its place.
	salvage []byte
}

func newJournal[T entry](path, format string, limit int) journal[T] {
	j := journal[T]{format: format, limit: limit}
	j.current.path, j.older.path = path, strings.TrimSuffix(path, ".jsonl")+".old.jsonl"
	return j
}

func headerOf(format string) []byte {
	line, _ := json.Marshal(header{format, formatVersion})
	return append(line, '\n')
}

// readJournal hands over each sound entry, and returns their lines. whole is how many bytes come before a torn last line.
// The error names the first damaged line, or wraps errNewer, in which case nothing was handed over.
func readJournal[T entry](content []byte, format string, take func(T)) (sound []byte, whole int, err error) {
	number, kept, lost := 0, 0, 0
	for line := range bytes.Lines(content) {
		number++
		trimmed := bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff")))
		if !bytes.HasSuffix(line, []byte("\n")) && isTorn(trimmed, number == 1, format) {
			break
		}
		whole += len(line)
		if number == 1 {
			if err = checkHeader(trimmed, format); errors.Is(err, errNewer) {
				return nil, 0, err
			}
		}
		var e T
		fault := json.Unmarshal(trimmed, &e)
		switch fault = cmp.Or(fault, e.check()); {
		case len(trimmed) == 0, number == 1 && (err == nil || fault != nil):
		case fault != nil:
			lost++
			err = cmp.Or(err, fmt.Errorf("line %d is damaged (%w)", number, fault))
		default:
			take(e)
			kept, sound = kept+1, append(append(sound, trimmed...), '\n')
		}
	}
	if err != nil {
		err = fmt.Errorf("%w; %s could be read, and %d could not", err, text.Count(kept, "line"), lost)
	}
	return sound, whole, err
}

// isTorn reports that a last line with no end is the start of one whose writing was cut short, and not a damaged one.
func isTorn(line []byte, isFirst bool, format string) bool {
	line = bytes.TrimRight(line, "\x00")
	if isFirst {
		return len(line) < len(headerOf(format))-1 && bytes.HasPrefix(headerOf(format), line)
	}
	err := json.NewDecoder(bytes.NewReader(line)).Decode(new(json.RawMessage))
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

// load reads both halves, and changes neither.
func (j *journal[T]) load(take func(T)) {
	for _, h := range []*half{&j.older, &j.current} {
		h.read(func(content []byte) error {
			sound, whole, err := readJournal(content, j.format, take)
			switch {
			case err != nil:
				h.salvage = sound
			case h == &j.current:
				j.size = whole
				if whole > 0 && content[whole-1] != '\n' {
					j.pending = []byte("\n")
				}
			}
			return err
		})
	}
}

// write adds entries. Those that the disk refuses are tried again next time, up to the limit.
// It writes none while either half is foreign.
func (j *journal[T]) write(entries []T) error {
	if j.older.foreign != nil || j.current.foreign != nil {
		return nil
	}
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
	err := j.mend()
	if err == nil {
		err = j.flush()
	}
	if err != nil {
		_ = j.close() // opening it again cuts off whatever part was written
	}
	return err
}

// mend sets each damaged half aside, and writes its sound lines in its place.
func (j *journal[T]) mend() error {
	for _, h := range []*half{&j.older, &j.current} {
		if err := h.setAside(); err != nil {
			return err
		}
		if h.salvage == nil {
			continue
		}
		content := append(headerOf(j.format), h.salvage...)
		if err := safefile.Write(h.path, content); err != nil {
			return err
		}
		h.salvage = nil
		if h == &j.current {
			j.size = len(content)
		}
	}
	return nil
}

func (j *journal[T]) flush() (err error) {
	if j.size+len(j.pending) > j.limit {
		if err = errors.Join(j.close(), os.Rename(j.current.path, j.older.path)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		j.size = 0
	}
	if j.file != nil && !j.isInPlace() {
		_ = j.close()
	}
	if j.file == nil {
		if j.file, err = os.OpenFile(j.current.path, os.O_WRONLY|os.O_CREATE, 0o640); err != nil {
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
	if _, err = j.file.WriteAt(lines, int64(j.size)); err == nil && j.durable {
		err = j.file.Sync()
	}
	if err == nil {
		j.size, j.pending = j.size+len(lines), nil
	}
	return err
}

// isInPlace reports that nobody has removed, replaced or emptied the open file, which would lose what is written to it.
func (j *journal[T]) isInPlace() bool {
	named, err := os.Stat(j.current.path)
	if err != nil {
		return false
	}
	open, err := j.file.Stat()
	return err == nil && os.SameFile(named, open) && open.Size() >= int64(j.size)
}

func (j *journal[T]) close() error {
	file := j.file
	j.file = nil
	if file == nil {
		return nil
	}
	return errors.Join(file.Sync(), file.Close())
}
