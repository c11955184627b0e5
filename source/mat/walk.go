package mat

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"beamtop/internal/text"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/named"
	"beamtop/source/internal/spool"
)

const (
	maxDepth = 32
	// maxFieldBytes bounds a variable's flags, shape or name, or the names of its fields.
	maxFieldBytes = 1 << 20
)

var errDescription = damaged("a variable's name or shape cannot be read")

// walker lists a level 5 variable and those within it. It only moves forward, so that it can follow a decompressor.
type walker struct {
	level5
	body  *body
	input io.Reader
	// position is that of input in the body.
	position  int64
	variables []named.Variable
	// visited counts the matrices, empty ones included.
	visited int
}

func (l level5) walk(ctx context.Context, b *body) (_ []named.Variable, err error) {
	w := &walker{level5: l, body: b, input: io.NewSectionReader(b.stored, 0, b.stored.Size())}
	if b.inflated > 0 {
		if w.input, err = inflate(spool.Track(ctx, "listing", b.stored)); err != nil {
			return nil, cmp.Or(ctx.Err(), errInflating)
		}
	}
	if _, err = w.matrix(0, cmp.Or(b.inflated, b.stored.Size()), "", 0); err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return w.variables, nil
}

// read returns some bytes at an offset that has not been passed.
func (w *walker) read(at, size int64) (raw []byte, err error) {
	if seeker, ok := w.input.(io.Seeker); ok {
		_, err = seeker.Seek(at, io.SeekStart)
	} else {
		_, err = io.CopyN(io.Discard, w.input, at-w.position)
	}
	raw = make([]byte, size)
	if err == nil {
		_, err = io.ReadFull(w.input, raw)
	}
	if w.position = at + size; err != nil && w.body.inflated > 0 {
		return nil, errInflating
	} else if err != nil {
		return nil, errDescription
	}
	return raw, nil
}

// tag reads the element that starts at an offset and ends by another.
func (w *walker) tag(at, end int64) (e element, raw []byte, err error) {
	if at+tagBytes > end {
		return e, nil, errDescription
	}
	if raw, err = w.read(at, tagBytes); err != nil {
		return e, nil, err
	}
	e, ok := w.element(bytes.NewReader(raw), 0)
	if e.start, e.next = e.start+at, e.next+at; !ok || e.start+e.size > end {
		return e, nil, errDescription
	}
	return e, raw, nil
}

// fields reads the small elements that start a matrix, one after another. The first error stays.
type fields struct {
	*walker
	at, end int64
	err     error
}

func (f *fields) next() []byte {
	if f.err != nil {
		return nil
	}
	e, raw, err := f.tag(f.at, f.end)
	switch {
	case err != nil:
		raw = nil
	case e.size > maxFieldBytes:
		raw, err = nil, errDescription
	case e.start < f.at+tagBytes:
		raw = raw[4:][:e.size]
	default:
		raw, err = f.read(e.start, e.size)
	}
	f.at, f.err = e.next, err
	return raw
}

// numbers reads an element of at least one and at most 32 integers.
func (f *fields) numbers() (numbers []int) {
	raw := f.next()
	for ; len(raw) >= 4 && len(numbers) < 32 && f.Uint32(raw) <= math.MaxInt32; raw = raw[4:] {
		numbers = append(numbers, int(f.Uint32(raw)))
	}
	if len(raw) > 0 || len(numbers) == 0 {
		f.err = cmp.Or(f.err, errDescription)
		return []int{0}
	}
	return numbers
}

// matrix lists the matrix at an offset, and returns where the next starts. One at the top has its own name.
func (w *walker) matrix(at, end int64, name string, depth int) (next int64, err error) {
	w.visited++
	e, _, err := w.tag(at, end)
	switch {
	case err != nil:
		return 0, err
	case e.dataType != typeMatrix:
		return 0, damaged("it holds something other than a variable")
	case e.size == 0:
		return e.next, nil
	}
	f := &fields{walker: w, at: e.start, end: e.start + e.size}
	v, class := f.describe()
	switch {
	case f.err != nil:
		return 0, f.err
	case depth == 0 && v.Name == "": // MATLAB keeps its own records in a variable with no name
		return e.next, nil
	case depth > 0:
		v.Name = name
	}
	if class != classCell && class != classStruct {
		v.Load = w.loader(v, w.body, f.at)
		w.variables = append(w.variables, v)
		return e.next, nil
	}
	return e.next, f.container(v, class, depth)
}

func (f *fields) describe() (v named.Variable, class uint32) {
	raw := f.next()
	if len(raw) < 4 {
		f.err = cmp.Or(f.err, errDescription)
		return v, 0
	}
	flags := f.Uint32(raw)
	if class = flags & 0xFF; class != classOpaque {
		v.Shape = f.numbers()
	}
	v.Name, v.ColumnMajor = text.Printable(fmt.Sprintf("%.200s", f.next())), true
	switch {
	case kinds5[class] != "":
		v.Kind = kinds5[class]
	case class < classDouble || class > classUint64:
		v.Kind, v.Opaque = "an object", true
	case flags&flagLogical != 0:
		v.Kind = "a logical array"
	default:
		v.Format = formats5[typesOfClasses[class-classDouble]]
		v.Format.Complex = flags&flagComplex != 0
	}
	return v, class
}

// container lists what a struct or a cell array holds, or else the container itself.
func (f *fields) container(v named.Variable, class uint32, depth int) error {
	before, count := len(f.variables), cube.Count(v.Shape)
	suffixes := []string{""}
	if class == classStruct && f.at < f.end {
		suffixes = f.fieldNames()
	}
	switch {
	case f.err != nil:
		return f.err
	case f.at >= f.end || len(suffixes) == 0:
		count = 0
	case spool.CheckGrowth(float64(f.body.stored.Size()), float64(f.body.inflated)) != nil:
		v.Kind, v.Opaque, count = v.Kind+" that would decompress to over 100 times its size", true, 0
	case depth == maxDepth || count*float64(len(suffixes)) > float64(named.MaxVariables-f.visited):
		v.Kind, v.Opaque, count = v.Kind+" of too many parts to list", true, 0
	}
	for i := range int(count) {
		name := v.Name
		if class == classCell {
			name += fmt.Sprintf("{%d}", i+1)
		} else if count > 1 {
			name += fmt.Sprintf("(%d)", i+1)
		}
		for _, suffix := range suffixes {
			var err error
			if f.at, err = f.matrix(f.at, f.end, name+suffix, depth+1); err != nil {
				return err
			}
		}
	}
	if len(f.variables) == before {
		f.variables = append(f.variables, v)
	}
	return nil
}

// fieldNames returns a struct's names, each after a dot.
func (f *fields) fieldNames() (names []string) {
	width, raw := f.numbers()[0], f.next()
	for name := range slices.Chunk(raw, max(width, 1)) {
		if len(names) <= named.MaxVariables {
			name, _, _ = bytes.Cut(name, []byte{0})
			names = append(names, text.Printable(fmt.Sprintf(".%.64s", name)))
		}
	}
	return names
}
