package sigmf

import (
	"archive/tar"
	"context"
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
	"beamtop/source/internal/spool"
)

// store is where a recording's files are: a folder or an archive. Names use slashes.
type store interface {
	// entry returns the metadata file to start from; wanted chooses among several.
	entry(wanted string) (string, error)
	// open finds a file in any letter case.
	open(ctx context.Context, name string) (*io.SectionReader, error)
}

// files holds open files by path, to close them together.
type files struct {
	byPath map[string]*os.File
	// unpacked holds the content of those that are compressed, which lies in spool.
	unpacked map[string]*io.SectionReader
	spool    spool.Spool
}

// openUnpacked is open for a file that may be compressed.
func (f *files) openUnpacked(ctx context.Context, name string) (*io.SectionReader, error) {
	file, err := f.open(name)
	if err != nil {
		return nil, err
	}
	codec := spool.CodecOf(spool.Lead(file, 16))
	if codec == nil {
		return file, nil
	}
	if f.unpacked[name] == nil {
		packed, err := codec.Packed(file)
		if err == nil {
			f.unpacked[name], err = f.spool.Unpack(ctx, packed)
		}
		if err != nil {
			return nil, err
		}
	}
	return io.NewSectionReader(f.unpacked[name], 0, f.unpacked[name].Size()), nil
}

func (f *files) open(name string) (*io.SectionReader, error) {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", filepath.Base(name))
	case f.byPath[name] == nil:
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		f.byPath[name] = file
	}
	return io.NewSectionReader(f.byPath[name], 0, info.Size()), nil
}

type folder struct {
	files     *files
	dir, name string
}

func (f folder) entry(string) (string, error) { return f.name, nil }

func (f folder) open(ctx context.Context, name string) (*io.SectionReader, error) {
	open := f.files.openUnpacked
	if !hasEnding(name, MetaEnding) { // samples could start with any bytes
		open = func(_ context.Context, path string) (*io.SectionReader, error) { return f.files.open(path) }
	}
	file, err := open(ctx, filepath.Join(f.dir, name))
	if errors.Is(err, fs.ErrNotExist) {
		entries, _ := os.ReadDir(f.dir) // an unreadable folder leaves the first error standing
		if i := slices.IndexFunc(entries, func(e fs.DirEntry) bool { return strings.EqualFold(e.Name(), name) }); i >= 0 {
			return open(ctx, filepath.Join(f.dir, entries[i].Name()))
		}
		if i := slices.IndexFunc(entries, func(e fs.DirEntry) bool { return strings.EqualFold(plainName(e.Name()), name) }); i >= 0 {
			return f.files.openUnpacked(ctx, filepath.Join(f.dir, entries[i].Name()))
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

// indexZip unpacks a zip archive.
func indexZip(ctx context.Context, file *io.SectionReader, into *spool.Spool) (archive, error) {
	members, err := spool.Members(file)
	index := archive{}
	for i := 0; i < len(members) && err == nil; i++ {
		index[path.Clean(members[i].Name)], err = members[i].Read(ctx, into)
	}
	return index, err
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
		return "", errors.New("the archive holds no .sigmf-meta file; unpack it and open the file inside")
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
func (a archive) open(_ context.Context, name string) (*io.SectionReader, error) {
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
