package sigmf

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"beamtop/source"
)

// Open opens a recording by either of its files or its base name, or a collection or an archive.
func Open(path string) (source.Source, error) {
	s := &Source{files: files{}}
	var err error
	if s.store, err = findStore(s.files, path); err == nil {
		err = s.prepare(context.Background(), new(source.Options))
	}
	// The caller's options may yet put a mismatch right.
	if _, mismatch := errors.AsType[*source.MismatchError](err); err != nil && !mismatch {
		_ = s.Close()
		return nil, err
	}
	return s, nil
}

func findStore(opened files, path string) (store, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		path = cmp.Or(completed(path), path)
	}
	dir, name := filepath.Dir(path), filepath.Base(path)
	if hasEnding(name, DataEnding) {
		return folder{opened, dir, BaseName(name) + MetaEnding}, nil
	}
	file, err := opened.open(path)
	if err != nil {
		return nil, err
	}
	lead := make([]byte, 512)
	n, err := file.ReadAt(lead, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if isTar(lead[:n]) {
		return indexArchive(file)
	}
	for _, packer := range packers {
		if bytes.HasPrefix(lead[:n], []byte(packer.magic)) {
			return nil, fmt.Errorf("it is compressed with %s, so it cannot be read in place; unpack it with %s and open the result",
				packer.name, packer.remedy)
		}
	}
	if hasEnding(name, archiveEnding) && !isMetadata(lead[:n]) {
		return nil, errors.New("it is not a tar file, which a SigMF archive is; if it holds bare samples, rename it and give --datatype")
	}
	return folder{opened, dir, name}, nil
}

var packers = []struct{ name, magic, remedy string }{
	{"gzip", "\x1f\x8b", "gunzip"},
	{"xz", "\xfd7zXZ", "unxz"},
	{"zip", "PK\x03\x04", "unzip"},
	{"bzip2", "BZh", "bunzip2"},
	{"zstd", "\x28\xb5\x2f\xfd", "unzstd"},
}
