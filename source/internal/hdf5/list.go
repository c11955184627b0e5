package hdf5

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"beamtop/internal/text"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/named"
	"beamtop/source/internal/spool"
)

const maxDepth = 64

// Read lists the datasets of an HDF5 file by their paths.
func Read(file *io.SectionReader) (*named.File, error) { return read(file, "HDF5", false) }

// ReadMATLAB lists the variables of a MATLAB v7.3 file, with the names and shapes that they have in MATLAB.
func ReadMATLAB(file *io.SectionReader) (*named.File, error) {
	return read(file, "MATLAB v7.3 (HDF5)", true)
}

func read(file *io.SectionReader, format string, matlab bool) (*named.File, error) {
	s, err := readSuperblock(file)
	if err != nil {
		return nil, err
	}
	l := &lister{reader: s.reader(), matlab: matlab, listed: map[int64]bool{}}
	l.object(link{"", s.root}, 0)
	switch {
	case l.err != nil:
		return nil, l.err
	case len(l.variables) == 0:
		return nil, errors.New("the HDF5 file holds no datasets")
	}
	variables := l.variables
	return &named.File{Format: format, JoinsAny: matlab, List: func(context.Context) ([]named.Variable, error) { return variables, nil }}, nil
}

type lister struct {
	*reader
	matlab    bool
	variables []named.Variable
	// listed holds the objects that have been met. A group may hold a second link to any of them, or to itself.
	listed map[int64]bool
	links  int
}

func (l *lister) add(v named.Variable) {
	v.Name = text.Printable(v.Name)
	l.variables = append(l.variables, v)
}

// object lists what a link leads to. The link's name is its whole path.
func (l *lister) object(at link, depth int) {
	l.links++
	switch {
	case l.links > 2*named.MaxVariables:
		l.fail(named.ErrTooMany)
	case depth > maxDepth:
		l.fail(unsupported(fmt.Sprintf("groups nested more than %d deep", maxDepth)))
	case at.address == undefined:
		l.add(named.Variable{Name: at.name, Kind: "a soft or external link, which is not followed"})
	case l.listed[at.address]:
		l.add(named.Variable{Name: at.name, Kind: "a second link to what is listed above"})
	case l.err == nil:
		l.listed[at.address] = true
		if o := l.reader.object(at.address); o.isGroup() {
			l.group(at.name, o, depth)
		} else if o.has(msgLayout) {
			l.dataset(at.name, o, depth)
		}
	}
}

func (l *lister) group(name string, o object, depth int) {
	separator := "/"
	if l.matlab {
		separator = "."
		attributes := l.attributes(o)
		if _, isSparse := attributes["MATLAB_sparse"]; isSparse {
			l.add(named.Variable{Name: name, Kind: "a sparse matrix"})
			return
		}
	}
	for _, member := range l.reader.links(o) {
		if l.matlab && strings.HasPrefix(member.name, "#") { // MATLAB's own records, and what its cells refer to
			continue
		}
		if depth > 0 {
			member.name = name + separator + member.name
		}
		l.object(member, depth+1)
	}
}

var (
	matlabNumbers = []string{"", "double", "single", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"}
	matlabKinds   = map[string]string{"char": "text", "logical": "a logical array"}
)

func (l *lister) dataset(name string, o object, depth int) {
	d := l.reader.dataset(o)
	v := named.Variable{Name: name, Shape: d.shape, Format: d.format, Kind: d.kind, Opaque: d.opaque}
	v.Load = func(ctx context.Context, into *spool.Spool) (cube.Values, string, error) {
		values, note, err := d.load(ctx, d.reader(), into)
		if err != nil {
			return nil, "", fmt.Errorf("%s: %w", text.Printable(name), err)
		}
		return values, note, nil
	}
	if !l.matlab {
		l.add(v)
		return
	}
	v.Shape, v.ColumnMajor = slices.Clone(d.shape), true
	slices.Reverse(v.Shape)
	attributes := l.attributes(o)
	_, isEmpty := attributes["MATLAB_empty"]
	switch class := attributes["MATLAB_class"]; {
	case isEmpty: // the dataset holds the shape
		v.Shape, v.Kind = nil, "empty"
	case d.isReference && cube.Count(d.shape) > named.MaxVariables:
		v.Kind, v.Opaque = "a cell array or struct of too many parts to list", true
	case d.isReference && cube.Count(d.shape) > 0:
		l.references(name, d, class == "cell", depth)
		return
	case matlabKinds[class] != "":
		v.Kind = matlabKinds[class]
	case !slices.Contains(matlabNumbers, class):
		v.Kind, v.Opaque = "an object", true
	}
	l.add(v)
}

// references lists the cells of a cell array, or one field of each struct in an array of them.
func (l *lister) references(name string, d *dataset, isCell bool, depth int) {
	var into spool.Spool
	defer func() { _ = into.Close() }()
	addresses := make([]complex128, int(cube.Count(d.shape)))
	values, _, err := d.load(context.Background(), l.reader, &into)
	if err == nil {
		err = values.ReadValues(addresses, 0)
	}
	l.fail(err)
	dot := max(strings.LastIndex(name, "."), 0)
	for i := 0; i < len(addresses) && l.err == nil; i++ {
		member := link{fmt.Sprintf("%s{%d}", name, i+1), int64(min(real(addresses[i]), 1<<62))}
		if !isCell {
			member.name = fmt.Sprintf("%s(%d)%s", name[:dot], i+1, name[dot:])
		}
		l.object(member, depth+1)
	}
}
