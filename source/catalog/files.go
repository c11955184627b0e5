package catalog

import (
	"errors"
	"io/fs"
	"os"
	"strings"

	"beamtop/source"
	"beamtop/source/npy"
)

type format struct {
	form, summary string
	magic         string
	open          func(*os.File) (source.Source, error)
}

var formats = []format{
	{"FILE.npy", "a NumPy array of snapshots, or a cube", npy.Magic, npy.Open},
}

// openFile picks the format from the file's first bytes, whatever its name.
func openFile(path string) (opened source.Source, err error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("no such file; beamtop --help lists the commands and sources")
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a regular file")
	case info.Size() == 0:
		return nil, errors.New("the file is empty")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			_ = file.Close()
		}
	}()
	var lead [16]byte
	n, err := file.ReadAt(lead[:], 0)
	if n == 0 {
		return nil, err
	}
	for _, f := range formats {
		if strings.HasPrefix(string(lead[:n]), f.magic) || strings.HasPrefix(f.magic, string(lead[:n])) {
			return f.open(file)
		}
	}
	if strings.HasPrefix(string(lead[:n]), "PK") {
		return nil, errors.New("it is a zip archive, such as a .npz; unzip it and open the array inside")
	}
	return nil, errors.New("the format is not recognised; beamtop --help lists the sources")
}
