package table

import (
	"fmt"
	"maps"
	"math/cmplx"
	"regexp"
	"slices"
	"strings"
)

// dialect is how a line becomes numbers. A space as delimiter stands for any run of spaces and tabs.
type dialect struct{ delimiter, decimal byte }

// dialects are in order of preference, for a file that several read equally well.
var dialects = []dialect{{',', '.'}, {';', '.'}, {';', ','}, {'\t', '.'}, {'\t', ','}, {'|', '.'}, {'|', ','}, {' ', '.'}, {' ', ','}, {',', ','}}

func (d dialect) String() string {
	name := map[byte]string{',': "commas", ';': "semicolons", '\t': "tabs", '|': "bars", ' ': "spaces"}[d.delimiter]
	if d.decimal == ',' {
		return name + " between the columns, and decimal commas"
	}
	return name + " between the columns"
}

// spacedSign matches the middle of a complex number as MATLAB prints it.
var spacedSign = regexp.MustCompile(`(\d) ([-+]) +(\d)`)

// split appends a line's cells, without their quotes and the spaces around them. Empty cells at the end are dropped.
func (d dialect) split(cells []string, line string) []string {
	if d.delimiter == ' ' {
		if strings.Contains(line, " + ") || strings.Contains(line, " - ") {
			line = spacedSign.ReplaceAllString(line, "$1$2$3")
		}
		line = strings.ReplaceAll(line, "\t", " ")
	}
	for more := true; more && len(cells) <= maxColumns; {
		line = strings.TrimLeft(line, " ")
		// A delimiter within quotes is part of the cell. A doubled quote closes them and opens them again.
		end := 0
		for strings.HasPrefix(line[end:], `"`) {
			closing := strings.IndexByte(line[end+1:], '"')
			if closing < 0 {
				break
			}
			end += closing + 2
		}
		cell := line
		i := strings.IndexByte(line[end:], d.delimiter)
		if more = i >= 0; more {
			cell, line = line[:end+i], line[end+i+1:]
		}
		cells = append(cells, strings.TrimSpace(strings.Trim(strings.TrimSpace(cell), "\"\x1a")))
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// score counts the digits of some lines that the dialect finds in numbers. Those of a line that it leaves whole count a little less.
func (d dialect) score(lines []string) (score float64) {
	const mostBytes = 4096
	var cells []string
	for _, line := range lines {
		cells = d.split(cells[:0], line[:min(len(line), mostBytes)])
		for _, cell := range cells {
			if _, _, ok := parseNumber(cell, d.decimal); ok {
				score += countDigits(cell) * (1 - 0.01/float64(min(len(cells), 2)))
			}
		}
	}
	return score
}

func countDigits(s string) (count float64) {
	for _, b := range []byte(s) {
		if b >= '0' && b <= '9' {
			count++
		}
	}
	return count
}

var (
	// stamp matches a date or a time of day, whose parts are no samples however they split.
	stamp = regexp.MustCompile(`\d+:\d\d(:\d\d([.,]\d+)?)?|\d{1,4}[-/]\d\d?[-/]\d{2,4}|\d\d?\.\d\d?\.\d{2,4}\b|\d\d? \pL{3,}\.? \d{4}|\pL{3,}\.? \d\d?,? \d{4}`)
	// fraction matches one number with a decimal comma, and padded one whose second part is no number of its own.
	fraction = regexp.MustCompile(`^\s*[-+]?\d+(,\d+([eE][-+]?\d+)?)?\s*$`)
	padded   = regexp.MustCompile(`,0\d`)
)

// sniff returns the dialect that reads the most of some lines as numbers.
func sniff(lines []string) (dialect, error) {
	lines = slices.DeleteFunc(slices.Clone(lines), isComment)
	// The last lines are past any titles.
	lines = lines[len(lines)-min(len(lines), 256):]
	for i, line := range lines {
		if len(line) < 4096 {
			lines[i] = stamp.ReplaceAllString(line, "T")
		}
	}
	tail := lines[len(lines)/2:]
	if !slices.ContainsFunc(tail, func(line string) bool { return line != "" && !fraction.MatchString(line) }) && slices.ContainsFunc(tail, padded.MatchString) {
		return dialect{';', ','}, nil
	}
	best, top := dialects[0], 0.0
	for _, d := range dialects {
		score := d.score(lines)
		if d.delimiter == ' ' { // it also parts the words of a stray remark
			score *= 0.95
		}
		if score > top*(1+1e-9) {
			best, top = d, score
		}
	}
	if top == 0 {
		return best, errNoNumbers
	}
	return best.settleMark(lines)
}

// settleMark decides what 1,234 or 1.234 is, in a file that has no number which settles it. In a column where some
// values have the mark and others none, it could well set thousands apart. Otherwise it is the decimal mark.
func (d dialect) settleMark(lines []string) (dialect, error) {
	other := dialect{d.delimiter, '.' + ',' - d.decimal}
	if d.delimiter == ',' || other.score(lines) < d.score(lines)*(1-1e-9) {
		return d, nil
	}
	marked, bare := map[int]string{}, map[int]bool{}
	for _, line := range lines {
		for i, cell := range d.split(nil, line[:min(len(line), 1<<16)]) {
			one, _, ok := parseNumber(cell, d.decimal)
			if another, _, _ := parseNumber(cell, other.decimal); ok && one != another && !cmplx.IsNaN(one) {
				marked[i] = cell
			} else if ok {
				bare[i] = true
			}
		}
	}
	for _, i := range slices.Sorted(maps.Keys(marked)) {
		if bare[i] {
			return d, fmt.Errorf("%q in column %d could have a decimal mark or a thousands separator; save the numbers without thousands separators",
				marked[i], i+1)
		}
		if strings.Contains(marked[i], ",") {
			d.decimal = ','
		}
	}
	return d, nil
}
