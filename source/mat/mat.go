// Package mat reads MATLAB files of every version: levels 4 and 5 here, and version 7.3 as the HDF5 file that it is.
// The Go libraries for them load whole variables, and trust the sizes that a header claims.
package mat

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"beamtop/source"
	"beamtop/source/internal/hdf5"
	"beamtop/source/internal/named"
	"beamtop/source/internal/spool"
)

var errTruncated = errors.New("the MATLAB file is truncated: a variable is longer than the rest of the file; copy or save it again")

func damaged(format string, args ...any) error {
	return fmt.Errorf("the MATLAB file is damaged: %s; copy or save it again", fmt.Sprintf(format, args...))
}

// Detect reports whether a file that starts with lead, 128 bytes if it has them, is a MATLAB file.
func Detect(lead []byte) bool {
	_, level4 := parseHeader4(lead)
	return level4 || isLevel5(lead)
}

// Open streams the dwells of a MATLAB file. On success the source owns the file.
func Open(file *os.File) (source.Source, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	contents, err := list(io.NewSectionReader(file, 0, info.Size()))
	if err != nil {
		return nil, err
	}
	return contents.Source(file), nil
}

// stored is one variable at the top of a file.
type stored struct {
	// size is its bytes in the file.
	size int64
	// list returns the variable, or those within it. That takes a pass through a compressed struct.
	list func(context.Context) ([]named.Variable, error)
}

func list(file *io.SectionReader) (*named.File, error) {
	lead := spool.Lead(file, header5Bytes)
	next, at, format := readVariable4, int64(0), "MATLAB level 4"
	switch {
	case isVersion73(lead):
		return hdf5.ReadMATLAB(file)
	case isLevel5(lead):
		order, err := parseHeader5(lead)
		if err != nil {
			return nil, err
		}
		next, at, format = order.readVariable, header5Bytes, "MATLAB level 5"
	}
	var all []stored
	for at < file.Size() {
		if len(all) == named.MaxVariables {
			return nil, named.ErrTooMany
		}
		v, err := next(io.NewSectionReader(file, at, file.Size()-at))
		if err != nil {
			return nil, err
		}
		all, at = append(all, v), at+v.size
	}
	if len(all) == 0 {
		return nil, errEmpty
	}
	return &named.File{Format: format, JoinsAny: true, List: func(ctx context.Context) ([]named.Variable, error) { return expand(ctx, all) }}, nil
}

var errEmpty = errors.New("the MATLAB file holds no variables")

func expand(ctx context.Context, all []stored) (variables []named.Variable, err error) {
	for _, v := range all {
		within, err := v.list(ctx)
		if err != nil {
			return nil, err
		}
		if variables = append(variables, within...); len(variables) > 2*named.MaxVariables {
			return nil, named.ErrTooMany
		}
	}
	if len(variables) == 0 {
		return nil, errEmpty
	}
	return variables, nil
}
