package sigmf

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"beamtop/source"
)

// store is where a recording's files are: a folder or an archive. Names use slashes.
type store interface {
	// entry returns the metadata file to start from; wanted chooses among several.
	entry(wanted string) (string, error)
	// open finds a file in any letter case.
	open(name string) (*io.SectionReader, error)
}

// files holds open files by path, to close them together.
type files map[string]*os.File

func (f files) open(name string) (*io.SectionReader, error) {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", filepath.Base(name))
	case f[name] == nil:
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		f[name] = file
	}
	return io.NewSectionReader(f[name], 0, info.Size()), nil
}

type folder struct {
	files     files
	dir, name string
}

func (f folder) entry(string) (string, error) { return f.name, nil }

func (f folder) open(name string) (*io.SectionReader, error) {
	file, err := f.files.open(filepath.Join(f.dir, name))
	if errors.Is(err, fs.ErrNotExist) {
		entries, _ := os.ReadDir(f.dir) // an unreadable folder leaves the first error standing
		if i := slices.IndexFunc(entries, func(e fs.DirEntry) bool { return strings.EqualFold(e.Name(), name) }); i >= 0 {
			return f.files.open(filepath.Join(f.dir, entries[i].Name()))
		}
	}
	return file, err
}

const maxArchived = 10_000

// archive is the files of a tar, read where they lie.
type archive map[string]*io.SectionReader

func indexArchive(file *io.SectionReader) (archive, error) {
	index, reader := archive{}, tar.NewReader(file)
	for range maxArchived {
		header, err := reader.Next()
		switch {
		case errors.Is(err, io.EOF):
			return index, nil
		case err != nil:
			return nil, fmt.Errorf("the archive is cut short or damaged (%w); copy it again", err)
		case isSparse(header):
			return nil, errors.New("the archive holds a sparse file; unpack it with tar -xf and open the .sigmf-meta")
		case header.Typeflag != tar.TypeReg, strings.HasPrefix(path.Base(header.Name), "._"): // macOS adds those
			continue
		}
		at, err := file.Seek(0, io.SeekCurrent)
		if err != nil || header.Size > file.Size()-at {
			return nil, fmt.Errorf("the archive is cut short within %.80q; copy it again", header.Name)
		}
		index[path.Clean(header.Name)] = io.NewSectionReader(file, at, header.Size)
	}
	return nil, fmt.Errorf("the archive is past the limit of %d files; unpack it with tar -xf", maxArchived)
}

func isSparse(header *tar.Header) bool {
	return header.Typeflag == tar.TypeGNUSparse || header.PAXRecords["GNU.sparse.size"]+header.PAXRecords["GNU.sparse.realsize"] != ""
}

func (a archive) matching(wanted func(name string) bool) []string {
	names := slices.DeleteFunc(slices.Collect(maps.Keys(a)), func(name string) bool { return !wanted(name) })
	slices.Sort(names)
	return names
}

func (a archive) entry(wanted string) (string, error) {
	all := a.matching(func(name string) bool { return hasEnding(name, collectionEnding) || hasEnding(name, MetaEnding) })
	if len(all) == 0 {
		return "", errors.New("the archive holds no .sigmf-meta file")
	}
	var chosen, bases []string
	for _, name := range all {
		base := BaseName(name)
		if wanted == "" && (len(all) == 1 || hasEnding(name, collectionEnding)) ||
			wanted != "" && (name == wanted || strings.EqualFold(base, wanted) || strings.EqualFold(path.Base(base), wanted)) {
			chosen = append(chosen, name)
		}
		bases = append(bases, base)
	}
	if len(chosen) != 1 {
		return "", source.Mismatch("choose one of the archive's recordings with --variable: %.300s", strings.Join(bases, ", "))
	}
	return chosen[0], nil
}

// open also looks in other folders, since a collection names its members without theirs.
func (a archive) open(name string) (*io.SectionReader, error) {
	if file := a[name]; file != nil {
		return file, nil
	}
	found := a.matching(func(other string) bool { return strings.EqualFold(other, name) })
	if len(found) == 0 && hasEnding(name, MetaEnding) {
		found = a.matching(func(other string) bool { return strings.EqualFold(path.Base(other), path.Base(name)) })
	}
	if len(found) != 1 {
		return nil, fs.ErrNotExist
	}
	return a[found[0]], nil
}

// beside returns the name of a file in the same folder as another.
func beside(s store, other *io.SectionReader, name string) (string, error) {
	if strings.ContainsAny(name, `/\`) || !filepath.IsLocal(name) {
		return "", fmt.Errorf("%.80q is not a plain file name; keep the file beside its metadata and name it without a folder", name)
	}
	a, _ := s.(archive)
	for held, file := range a {
		if file == other {
			return path.Join(path.Dir(held), name), nil
		}
	}
	return name, nil
}
