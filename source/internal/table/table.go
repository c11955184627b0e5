// Package table reads samples from CSV, TSV and other text in columns, as instruments and spreadsheets save it.
package table

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"beamtop/internal/cmat"
	"beamtop/internal/text"
	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/sample"
	"beamtop/source/internal/spool"
)

// file is a table that is parsed when it is first needed.
type file struct {
	content *io.SectionReader
	mu      sync.Mutex
	table   *table
	numbers spool.Spool
}

type request struct {
	columns  string
	unpaired bool
}

func requestOf(o *source.Options) request { return request{o.Variable, o.Pairing == source.Unpaired} }

// Open returns the source of a table's dwells, which owns closer.
func Open(content *io.SectionReader, closer io.Closer) *cube.Source {
	f := &file{content: content}
	s := cube.Chosen(closer, requestOf, f.array)
	s.Own(&f.numbers)
	s.Format, s.Contents = "text in columns", f.describe
	return s
}

func (f *file) parse(ctx context.Context) (_ *table, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.table == nil {
		_ = f.numbers.Close() // it holds what an earlier try left
		f.numbers = spool.Spool{}
		if f.table, err = parse(ctx, f.content, &f.numbers); err != nil {
			f.table = nil
		}
	}
	return f.table, err
}

func (f *file) array(ctx context.Context, r request) (cube.Array, error) {
	t, err := f.parse(ctx)
	if err != nil {
		return cube.Array{}, err
	}
	c, err := t.choose(r)
	if err != nil {
		return cube.Array{}, err
	}
	a := cube.Array{
		Shape: []int{t.rows, len(c.columns)}, Text: true, Real: !t.hasComplex, PairsByDefault: true, SampleRate: c.sampleRate,
		Note:   cube.Notes(t.note(), cube.Notes(c.notes...)),
		Values: &chosenColumns{stored: &sample.Reader{File: &f.numbers, Format: t.format()}, width: len(t.numeric), columns: c.columns, paired: c.paired},
	}
	if c.paired {
		a.Shape[1], a.Real = len(c.columns)/2, false
	}
	return a, nil
}

func (f *file) describe(ctx context.Context, o *source.Options, l *source.Listing) error {
	const mostColumns = 32
	t, err := f.parse(ctx)
	if err != nil {
		return err
	}
	c, err := t.choose(requestOf(o))
	kind := map[bool]string{false: "numbers", true: "complex numbers"}[t.hasComplex]
	if len(t.numeric) > mostColumns {
		l.Entries = []source.Entry{{Name: "table", Shape: []int{t.rows, len(t.numeric)}, Type: kind, Chosen: true}}
		return err
	}
	for i, column := range t.numeric {
		l.Entries = append(l.Entries, source.Entry{Name: t.name(column), Shape: []int{t.rows}, Type: kind, Chosen: slices.Contains(c.columns, i)})
	}
	return err
}

// note says how the text was read, and what of it was not.
func (t *table) note() string {
	note := fmt.Sprintf("reading %s with %v", text.Count(t.rows, "row"), t.dialect)
	if t.skipped > 0 {
		note += fmt.Sprintf(", from line %d", t.skipped+1)
	}
	var footer, blanks, labels string
	if t.footer > 0 {
		footer = fmt.Sprintf("%s left out at the end (%s)", text.Count(t.footer, "line"), strings.Split(t.trouble.Error(), ";")[0])
	}
	if t.blanks > 0 {
		blanks = "taking " + text.Count(t.blanks, "empty cell") + " as bad samples"
	}
	if len(t.labels) > 0 {
		labels = "leaving out " + t.list(t.labels) + ", with no numbers"
	}
	return cube.Notes(note, footer, blanks, labels)
}

func (t *table) list(columns []int) string {
	const mostNames = 8
	var names []string
	for _, column := range columns[:min(len(columns), mostNames)] {
		names = append(names, t.name(column))
	}
	if len(columns) > mostNames {
		names = append(names, fmt.Sprintf("and %d more", len(columns)-mostNames))
	}
	return strings.Join(names, ", ")
}

// chosenColumns reads some columns of rows that are width values long. If paired is set, two make a value.
type chosenColumns struct {
	stored  cube.Values
	width   int
	columns []int
	paired  bool
	rows    []complex128
}

// ReadValues implements cube.Values.
func (c *chosenColumns) ReadValues(dst []complex128, first int64) error {
	if len(c.columns) == c.width && !c.paired && slices.IsSorted(c.columns) {
		return c.stored.ReadValues(dst, first)
	}
	count := len(c.columns)
	if c.paired {
		count /= 2
	}
	for part := range slices.Chunk(dst, max(1<<14/c.width, 1)*count) {
		skip := int(first % int64(count))
		c.rows = cmat.Resize(c.rows, (skip+len(part)+count-1)/count*c.width)
		if err := c.stored.ReadValues(c.rows, first/int64(count)*int64(c.width)); err != nil {
			return err
		}
		for k := range part {
			if row, i := c.rows[(skip+k)/count*c.width:], (skip+k)%count; c.paired {
				part[k] = complex(real(row[c.columns[2*i]]), real(row[c.columns[2*i+1]]))
			} else {
				part[k] = row[c.columns[i]]
			}
		}
		first += int64(len(part))
	}
	return nil
}
