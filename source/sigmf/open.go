package sigmf

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"beamtop/source"
	"beamtop/source/internal/spool"
)

// Open opens a recording by either of its files or its base name, or a collection or an archive.
func Open(path string) (source.Source, error) { return OpenAll(context.Background(), path) }

// OpenAll is Open for recordings that are the channels of one array, as those of a collection are. Unpacking ends if ctx does.
func OpenAll(ctx context.Context, paths ...string) (source.Source, error) {
	s := &Source{files: &files{byPath: map[string]*os.File{}, unpacked: map[string]*io.SectionReader{}}}
	var err error
	for i := 0; i < len(paths) && err == nil; i++ {
		var found store
		// A pattern such as ch* names both files of each recording.
		if !hasEnding(paths[i], DataEnding) || !slices.Contains(paths, BaseName(paths[i])+MetaEnding) {
			found, err = findStore(ctx, s.files, paths[i])
			s.stores = append(s.stores, found)
		}
	}
	if err == nil {
		err = s.prepare(ctx, new(source.Options))
	}
	// The caller's options may yet put a mismatch right.
	if _, mismatch := errors.AsType[*source.MismatchError](err); err != nil && !mismatch {
		_ = s.Close()
		return nil, err
	}
	return s, nil
}

// plainName returns a name without the ending of its compression.
func plainName(name string) string {
	for _, codec := range spool.Codecs {
		if hasEnding(name, codec.Ending) {
			return name[:len(name)-len(codec.Ending)]
		}
	}
	return name
}

func findStore(ctx context.Context, opened *files, path string) (store, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		path = cmp.Or(completed(path), path)
	}
	dir, name := filepath.Dir(path), filepath.Base(path)
	if hasEnding(plainName(name), DataEnding) {
		return folder{opened, dir, BaseName(plainName(name)) + MetaEnding}, nil
	}
	file, err := opened.openUnpacked(ctx, path)
	if err != nil {
		return nil, err
	}
	switch lead := spool.Lead(file, 512); {
	case isTar(lead):
		return indexArchive(file)
	case spool.IsZip(lead):
		return indexZip(ctx, file, &opened.spool)
	case hasEnding(strings.TrimSuffix(plainName(name), ".zip"), archiveEnding) && !isMetadata(lead):
		return nil, errors.New("it is not a tar file, which a SigMF archive is; if it holds bare samples, rename it and give --datatype")
	}
	return folder{opened, dir, plainName(name)}, nil
}
