package table

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"beamtop/internal/text"
)

var errNoNumbers = errors.New("it is text, but no table of numbers is found in it; save the samples as CSV, with a row for each snapshot")

var errWide = fmt.Errorf("a line has more than %d columns or %d MiB; save a row for each snapshot", maxColumns, maxLine>>20)

// maxLabelled bounds the columns among which empty ones are looked for.
const maxLabelled = 256

// form is how a table is laid out, as its first lines show.
type form struct {
	dialect
	// skipped counts the lines before the first row.
	skipped int
	// numeric lists the columns of numbers, and labels those of text. width counts the cells of a whole row.
	numeric, labels []int
	width           int
	// header holds the cells of each line that heads the columns, and names the one that names them.
	header     [][]string
	names      []string
	hasComplex bool
}

// pattern marks which of a line's cells are numbers (n), text (t) and missing (a space). It is "" if none is a number.
func (d dialect) pattern(line string) (pattern string, hasComplex bool) {
	if isComment(line) {
		return "", false
	}
	var marks []byte
	for _, cell := range d.split(nil, line) {
		switch _, isComplex, ok := parseNumber(cell, d.decimal); {
		case ok:
			marks, hasComplex = append(marks, 'n'), hasComplex || isComplex
		case isMissing(cell):
			marks = append(marks, ' ')
		default:
			marks = append(marks, 't')
		}
	}
	if !slices.Contains(marks, 'n') {
		return "", false
	}
	return string(marks), hasComplex
}

// findForm takes the pattern that holds the most numbers for that of the rows.
func findForm(lines []string) (f form, err error) {
	if f.dialect, err = sniff(lines); err != nil {
		return f, err
	}
	patterns, numbers := make([]string, len(lines)), map[string]int{}
	for i, line := range lines {
		var hasComplex bool
		patterns[i], hasComplex = f.pattern(line)
		numbers[patterns[i]] += strings.Count(patterns[i], "n")
		f.hasComplex = f.hasComplex || hasComplex
	}
	usual := slices.MaxFunc(slices.Sorted(maps.Keys(numbers)), func(a, b string) int { return cmp.Compare(numbers[a], numbers[b]) })
	if usual == "" {
		return f, errNoNumbers
	}
	if len(usual) > maxColumns {
		return f, errWide
	}
	f.width, f.skipped = len(usual), f.firstRow(lines, patterns, usual)
	f.sortColumns(patterns[f.skipped:], usual)
	f.readHeader(lines[:f.skipped])
	if f.header == nil && f.numbersColumns(lines[f.skipped:]) {
		f.skipped++
		f.readHeader(lines[:f.skipped])
	}
	for column := range min(len(f.names), maxLabelled) {
		if f.names[column] != "" && !slices.Contains(f.numeric, column) && !slices.Contains(f.labels, column) {
			f.labels = append(f.labels, column)
		}
	}
	return f, nil
}

// sortColumns finds the columns of numbers. One that often holds a number is such a column, and its other cells are faults.
func (f *form) sortColumns(patterns []string, usual string) {
	numbers, rows := make([]int, f.width), 0
	for _, p := range patterns {
		for i := range min(len(p), f.width) {
			if p[i] == 'n' {
				numbers[i]++
			}
		}
		rows += min(len(p), 1)
	}
	for i, mark := range usual {
		switch {
		case mark == 'n' || 4*numbers[i] > rows+4:
			f.numeric = append(f.numeric, i)
		case mark == 't':
			f.labels = append(f.labels, i)
		}
	}
}

// firstRow returns the index of the first row. A line of settings above a header may have the pattern
// of a row that starts with a label, so a few such lines are passed over if a line of text follows them.
func (f *form) firstRow(lines, patterns []string, usual string) int {
	const mostSettings = 32
	first, rows := slices.Index(patterns, usual), 0
	for _, p := range patterns {
		if p == usual {
			rows++
		}
	}
	for i, seen, headed := first, 0, false; usual[0] == 't' && i < len(patterns) && seen <= min(mostSettings, rows/4); i++ {
		switch {
		case patterns[i] == usual && headed:
			first, headed, seen = i, false, seen+1
		case patterns[i] == usual:
			seen++
		case patterns[i] == "" && !isComment(lines[i]) && len(f.split(nil, lines[i])) == len(usual):
			headed = !slices.Contains(lines[:first], lines[i])
		}
	}
	for i := first - 1; i >= 0; i-- {
		if cells := f.split(nil, lines[i]); isFaultyRow(cells, patterns[i], usual) {
			first = i
		} else if len(cells) > 0 {
			break
		}
	}
	return first
}

// isFaultyRow reports a line that is a row, though a value is missing or spoilt. It must not be taken for a heading.
func isFaultyRow(cells []string, pattern, usual string) bool {
	if len(pattern) != len(usual) || 2*strings.Count(pattern, "n") < strings.Count(usual, "n") {
		return false
	}
	for i, mark := range pattern {
		if mark == 't' && countDigits(cells[i]) == 0 && usual[i] == 'n' {
			return false
		}
	}
	return true
}

// numbersColumns reports that the first of some lines only counts the columns, as pandas does by default.
func (f *form) numbersColumns(lines []string) bool {
	cells := slices.DeleteFunc(f.split(nil, lines[0]), func(cell string) bool { return cell == "" })
	start, err := strconv.Atoi(cells[0])
	for i, cell := range cells {
		if err != nil || start < 0 || start > 1 || cell != strconv.Itoa(start+i) {
			return false
		}
	}
	// Among small integers a short count could be samples.
	return len(lines) > 1 && (len(cells) > 2 && start == 0 || len(cells) > 3 || strings.ContainsAny(lines[1], ".ij") || f.decimal == ',')
}

// readHeader takes the last few lines above the rows that have a cell for each column.
func (f *form) readHeader(above []string) {
	const mostLines = 3
	for _, line := range slices.Backward(above) {
		cells := f.split(nil, strings.TrimLeft(line, "#% "))
		if len(cells) == 0 {
			continue
		}
		if len(f.header) == mostLines || len(cells) <= f.numeric[len(f.numeric)-1] && (len(f.header) > 0 || 2*len(cells) <= f.width) ||
			f.delimiter == ' ' && len(cells) != f.width {
			break
		}
		cells = append(cells, make([]string, max(f.width-len(cells), 0))...)
		for i, cell := range cells {
			cells[i] = text.Printable(tidy.Replace(fromLatin1(cell[:min(len(cell), 60)])))
		}
		f.header = append(f.header, cells)
		// A line of units repeats itself, and a line of names does not.
		if distinct(cells) > distinct(f.names) {
			f.names = cells
		}
	}
}

func distinct(cells []string) int { return len(slices.Compact(slices.Sorted(slices.Values(cells)))) }

// name returns a column's heading, or else its number from 1.
func (f *form) name(column int) string {
	if f.names != nil && f.names[column] != "" {
		return f.names[column]
	}
	return "column " + strconv.Itoa(column+1)
}

var summaryLabel = regexp.MustCompile(`(?i)^(grand |sub)?(totals?|sum|summe|mean|average|avg|min|max|std|count)\b`)
