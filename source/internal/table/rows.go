package table

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"beamtop/internal/text"
	"beamtop/source/internal/sample"
	"beamtop/source/internal/spool"
)

// The form of a table is found from so many of its first lines, or as many as fill so many bytes.
const sampleLines, sampleBytes = 2000, 1 << 20

// table is a file whose columns of numbers have been read into a spool.
type table struct {
	form
	rows    int
	courses []course
	// blanks counts the cells that held no value, and footer the lines after the last row.
	blanks, footer int
	// trouble is why the first line of the footer is no row. It is an error if a row follows.
	trouble error
	out     *bufio.Writer
	cells   []string
	values  []complex128
}

func (t *table) format() sample.Format {
	return sample.Format{Kind: sample.Float, Width: 8, Complex: t.hasComplex}
}

func parse(ctx context.Context, file *io.SectionReader, into io.Writer) (*table, error) {
	lines := newLines(spool.Track(ctx, "reading the text", file))
	var first []string
	for size := 0; len(first) < sampleLines && (size < sampleBytes || len(first) < 3) && lines.Scan(); size += len(lines.Bytes()) {
		first = append(first, lines.Text())
	}
	t := &table{out: bufio.NewWriterSize(into, 1<<16)}
	err := lines.Err()
	if err == nil {
		t.form, err = findForm(first)
		t.courses = make([]course, len(t.numeric))
	}
	for i := t.skipped; err == nil && i < len(first); i++ {
		err = t.take(first[i], i+1)
	}
	for number := len(first) + 1; err == nil && lines.Scan(); number++ {
		err = t.take(lines.Text(), number)
	}
	switch {
	case errors.Is(lines.Err(), bufio.ErrTooLong):
		return nil, errWide
	case lines.Err() != nil:
		return nil, lines.Err()
	case err != nil:
		return nil, err
	case t.trouble != nil && t.footer > max(t.rows/4, 8):
		return nil, t.trouble
	case t.rows == 0:
		return nil, errNoNumbers
	}
	return t, t.out.Flush()
}

// take reads a line that has a number.
func (t *table) take(line string, number int) error {
	t.cells = t.split(t.cells[:0], line)
	if len(t.cells) == 0 || isComment(line) || t.repeatsHeader() {
		return nil
	}
	blanks, err := t.parseRow(number, strings.Count(line, string(t.delimiter))+1)
	switch {
	case err != nil:
		t.footer, t.trouble = t.footer+1, cmp.Or(t.trouble, err)
		return nil
	case t.trouble != nil:
		return t.trouble
	}
	for i, z := range t.values {
		t.courses[i].add(real(z))
		raw := binary.LittleEndian.AppendUint64(t.out.AvailableBuffer(), math.Float64bits(real(z)))
		if t.hasComplex {
			raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(imag(z)))
		}
		if _, err := t.out.Write(raw); err != nil {
			return err
		}
	}
	t.rows, t.blanks = t.rows+1, t.blanks+blanks
	return nil
}

// repeatsHeader reports a line that heads the columns again, as where files were joined.
func (t *table) repeatsHeader() bool {
	return slices.ContainsFunc(t.header, func(header []string) bool {
		last := len(t.cells) - 1
		return last < len(header) && t.cells[last] == header[last] && !isMissing(header[last]) && !t.isNumber(header[last])
	})
}

// parseRow sets t.values from t.cells, and counts those that are missing. The line has at most some cells, empty ones included.
func (t *table) parseRow(number, most int) (blanks int, err error) {
	if t.delimiter == ' ' { // spaces cannot mark an empty cell
		most = len(t.cells)
	}
	if most <= t.numeric[len(t.numeric)-1] || len(t.cells) > t.width && t.isNumber(t.cells[len(t.cells)-1]) {
		return 0, fmt.Errorf("line %d has %s, and the rows before it have %d; correct or remove it", number, text.Count(len(t.cells), "column"), t.width)
	}
	if len(t.labels) > 0 && t.labels[0] < len(t.cells) && summaryLabel.MatchString(t.cells[t.labels[0]]) {
		return 0, fmt.Errorf("line %d is a summary among the rows; remove it", number)
	}
	t.values = t.values[:0]
	for _, column := range t.numeric {
		var cell string
		if column < len(t.cells) {
			cell = t.cells[column]
		}
		z, isComplex, ok := parseNumber(cell, t.decimal)
		switch {
		case ok && isComplex && !t.hasComplex:
			return 0, fmt.Errorf("line %d holds the complex number %.40q, and the first rows hold none; write them all alike", number, cell)
		case ok:
		case cell == "i" || cell == "j": // as a spreadsheet writes 0+1i
			z = 1i
		case isMissing(cell) && blanks < len(t.numeric)-1:
			z, blanks = missing, blanks+1
		default:
			return 0, fmt.Errorf("line %d holds %.40q in column %d, which is not a number; correct or remove it", number, cell, column+1)
		}
		t.values = append(t.values, z)
	}
	return blanks, nil
}

func (t *table) isNumber(cell string) bool {
	_, _, ok := parseNumber(cell, t.decimal)
	return ok
}

// course follows a column, to tell one that counts or keeps time from one of samples.
type course struct {
	first, last float64
	// leastStep and mostStep are between neighbouring values.
	leastStep, mostStep float64
	count, rises, falls int
}

func (c *course) add(x float64) {
	step := x - c.last
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return
	case c.count == 0:
		c.first, c.leastStep, c.mostStep = x, math.Inf(1), math.Inf(-1)
	default:
		c.leastStep, c.mostStep = min(c.leastStep, step), max(c.mostStep, step)
		if step > 0 {
			c.rises++
		} else if step < 0 {
			c.falls++
		}
	}
	c.last, c.count = x, c.count+1
}

// keepsTime reports that the column has risen too often, or too evenly, to be samples. A clock may start again now and then.
func (c *course) keepsTime() bool {
	const sure, risesPerFall = 12, 50
	return c.rises >= max(sure, risesPerFall*c.falls) || c.rises >= 2 && c.isEven()
}

func (c *course) isEven() bool { return c.leastStep > 0 && c.mostStep < 1.1*c.leastStep }
