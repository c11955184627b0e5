package npy

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/named"
	"beamtop/source/internal/spool"
)

func openArchive(file *os.File) (source.Source, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	archive, err := listArchive(io.NewSectionReader(file, 0, info.Size()))
	if err != nil {
		return nil, err
	}
	return archive.Source(file), nil
}

func listArchive(file *io.SectionReader) (*named.File, error) {
	members, err := spool.Members(file)
	if err != nil {
		return nil, err
	}
	var variables []named.Variable
	for _, member := range members {
		v, err := describeMember(member)
		if err != nil {
			return nil, fmt.Errorf("%.80s: %w", member.Name, err)
		}
		variables = append(variables, v)
	}
	if len(variables) == 0 {
		return nil, errors.New("the archive is empty")
	}
	return &named.File{Format: "NumPy archive", List: func(context.Context) ([]named.Variable, error) { return variables, nil }}, nil
}

func describeMember(member spool.Member) (named.Variable, error) {
	name, isArray := strings.CutSuffix(member.Name, ".npy")
	if !isArray {
		return named.Variable{Name: name, Kind: "not a NumPy array"}, nil
	}
	packed, err := member.Packed()
	if err != nil {
		return named.Variable{}, err
	}
	const usualHeaderBytes = 512
	array, start, err := describe(bytes.NewReader(packed.Lead(usualHeaderBytes)))
	if start == 0 {
		array, start, err = describe(bytes.NewReader(packed.Lead(maxHeaderBytes)))
	}
	v := named.Variable{Name: name, Shape: array.Shape, ColumnMajor: array.ColumnMajor, Format: array.Stored}
	if other, ok := errors.AsType[unreadable](err); ok {
		// Text is short, and a pickled dictionary or a table of records may hold the samples.
		v.Kind, v.Opaque = other.kind, member.Size > 1<<12
		return v, nil
	}
	if claimed := float64(start) + float64(v.Format.Size())*cube.Count(v.Shape); err == nil && claimed != float64(member.Size) {
		err = fmt.Errorf("its header promises %.0f bytes and it has %d, so it is damaged or truncated; save it again", claimed, member.Size)
	}
	v.Load = func(ctx context.Context, into *spool.Spool) (cube.Values, string, error) {
		content, err := member.Read(ctx, into)
		var array cube.Array
		if err == nil {
			array, err = parse(content, content.Size())
		}
		if err != nil {
			return nil, "", fmt.Errorf("%.80s: %w", member.Name, err)
		}
		return array.Values, array.Note, nil
	}
	return v, err
}
