package record

import (
	"archive/tar"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"beamtop/internal/safefile"
	"beamtop/source/sigmf"
)

// Stored is a recording in a folder: a pair of files, or what is left of one.
type Stored struct {
	// Name has no folder and no ending.
	Name string `json:"name"`
	// Bytes counts both files, and Modified is when either was last written.
	Bytes    int64     `json:"bytes"`
	Modified time.Time `json:"modified"`
}

// List returns the recordings in a folder, the oldest first. Links are not followed.
func List(folder string) ([]Stored, error) {
	entries, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var list []Stored
	places := map[string]int{}
	for _, entry := range entries {
		ending := filepath.Ext(entry.Name())
		if !entry.Type().IsRegular() || ending != sigmf.MetaEnding && ending != sigmf.DataEnding {
			continue
		}
		info, err := entry.Info()
		if err != nil {
			continue // it has just been removed
		}
		name := strings.TrimSuffix(entry.Name(), ending)
		if _, listed := places[name]; !listed {
			places[name], list = len(list), append(list, Stored{Name: name})
		}
		s := &list[places[name]]
		s.Bytes += info.Size()
		if modified := info.ModTime().UTC(); modified.After(s.Modified) {
			s.Modified = modified
		}
	}
	slices.SortFunc(list, func(a, b Stored) int { return cmp.Or(a.Modified.Compare(b.Modified), cmp.Compare(a.Name, b.Name)) })
	return list, err
}

// Remove deletes both files of a recording. The path may have either ending or none.
func Remove(path string) error {
	base := sigmf.BaseName(path)
	return errors.Join(safefile.Remove(dataPath(base)), safefile.Remove(metaPath(base)))
}

// Send writes a recording that List names: one file if the name has that file's ending, and otherwise a SigMF archive of both.
func Send(w io.Writer, folder, name string) error {
	list, err := List(folder)
	base := sigmf.BaseName(name)
	if err == nil && !slices.ContainsFunc(list, func(s Stored) bool { return s.Name == base }) {
		err = fmt.Errorf("there is no recording %.80q", name)
	}
	if err != nil {
		return err
	}
	if name == metaPath(base) || name == dataPath(base) {
		return sendFile(w, folder, name, func(fs.FileInfo) error { return nil })
	}
	archive := tar.NewWriter(w)
	for _, file := range []string{metaPath(base), dataPath(base)} {
		err := sendFile(archive, folder, file, func(info fs.FileInfo) error {
			return archive.WriteHeader(&tar.Header{Name: base + "/" + file, Mode: 0o644, Size: info.Size(), ModTime: info.ModTime(), Format: tar.FormatPAX})
		})
		if err != nil {
			return err
		}
	}
	return archive.Close()
}

// sendFile copies a regular file in a folder, after telling begin of it.
func sendFile(w io.Writer, folder, name string, begin func(fs.FileInfo) error) error {
	info, err := os.Lstat(filepath.Join(folder, name))
	if err != nil || !info.Mode().IsRegular() {
		return fmt.Errorf("the recording has no file %s; ask for its other file by name", name)
	}
	file, err := os.OpenInRoot(folder, name)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	if err = begin(info); err == nil {
		_, err = io.CopyN(w, file, info.Size())
	}
	return err
}

// Has reports whether a recording with a name, as List gives it, is one of the files of this one.
func (s Status) Has(name string) bool {
	return s.Path != "" && slices.ContainsFunc(append([]string{s.Path}, s.Continued...), func(path string) bool {
		return filepath.Base(path) == metaPath(sigmf.BaseName(name))
	})
}
