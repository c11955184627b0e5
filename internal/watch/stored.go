package watch

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"beamtop/internal/safefile"
	"beamtop/internal/text"
)

// formatVersion is that of every file in a state folder.
const formatVersion = 1

// maxFileBytes is far more than any of the files is ever given.
const maxFileBytes = 64 << 20

// header starts each file.
type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// errNewer marks a file that a later release wrote.
var errNewer = errors.New("from a newer beamtop")

func checkHeader(content []byte, format string) error {
	var h header
	if json.Unmarshal(content, &h) != nil || h.Format != format || h.Version < 1 {
		return fmt.Errorf("it does not begin as a %s file does", format)
	}
	if h.Version > formatVersion {
		return fmt.Errorf("it is version %d, %w, and this one reads version %d", h.Version, errNewer, formatVersion)
	}
	return nil
}

// stored is a file of the state folder, and what reading it showed.
type stored struct {
	path string
	// foreign, if set, says why the file must be left as it is: it is newer, or cannot be read.
	foreign error
	// damage, if set, says why it must be set aside before another is written. aside is where it then went.
	damage error
	aside  string
}

// read gives parse the file's content, if there is a file.
func (f *stored) read(parse func(content []byte) error) {
	info, err := os.Stat(f.path)
	if err != nil && !errors.Is(err, fs.ErrPermission) && !safefile.Taken(f.path, "") {
		return
	}
	if err == nil && (!info.Mode().IsRegular() || info.Size() > maxFileBytes) {
		f.damage = errors.New("it is not a file of the usual kind and size")
		return
	}
	content, err := os.ReadFile(f.path)
	if err != nil {
		f.foreign = fmt.Errorf("%s cannot be read (%w); mend that, or move it away, and restart", f.path, errors.Unwrap(err))
		return
	}
	if f.damage = parse(content); errors.Is(f.damage, errNewer) {
		f.foreign, f.damage = fmt.Errorf("%s is left as it is: %w; update beamtop, or move the file away, and restart", f.path, f.damage), nil
	}
}

// setAside moves the file out of the way if it is damaged and still there.
func (f *stored) setAside() error {
	if f.damage == nil || f.aside != "" {
		return nil
	}
	aside, err := safefile.SetAside(f.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	f.aside = aside
	return nil
}

// damageReport says what is wrong with the file and what became of it, or is "".
func (f *stored) damageReport() string {
	switch {
	case f.damage == nil:
		return ""
	case f.aside == "":
		return fmt.Sprintf("%s: %v; it is left in place until the folder can be written", f.path, f.damage)
	}
	return fmt.Sprintf("%s: %v; the whole file is kept as %s", f.path, f.damage, filepath.Base(f.aside))
}

// readDocument fills value from a file that holds one JSON object. It leaves value as it is unless the file is sound.
func readDocument[T any](f *stored, format string, value *T) {
	f.read(func(content []byte) error {
		parsed, err := parseDocument[T](content, format)
		if err == nil {
			*value = parsed
		}
		return err
	})
}

func parseDocument[T any](content []byte, format string) (value T, err error) {
	decoded, err := text.Decode(content)
	if err != nil {
		return value, err
	}
	if err := json.Unmarshal([]byte(decoded), new(json.RawMessage)); err != nil {
		return value, fmt.Errorf("it is not JSON (%w)", err)
	}
	if err := checkHeader([]byte(decoded), format); err != nil {
		return value, err
	}
	return value, json.Unmarshal([]byte(decoded), &value)
}

// replace gives the file new content in one step.
func (f *stored) replace(content []byte) error {
	if f.foreign != nil {
		return f.foreign
	}
	if err := f.setAside(); err != nil {
		return err
	}
	return safefile.Write(f.path, content)
}

// indented returns a document's content. Ours hold nothing that JSON cannot.
func indented(document any) []byte {
	content, _ := json.MarshalIndent(document, "", " ")
	return append(content, '\n')
}
