package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"beamtop/internal/list"
	"beamtop/internal/text"
	"beamtop/source"
	"beamtop/source/internal/named"
	"beamtop/source/internal/natural"
)

// choice is the columns that hold the samples.
type choice struct {
	// columns holds places among the numeric ones. If paired is set they are I and Q in turn, as their names say.
	columns    []int
	paired     bool
	sampleRate float64
	notes      []string
}

var (
	timeName = regexp.MustCompile(`(?i)^((time|zeit|temps)(stamp)?|seconds?|index|idx|sample|sequence|row|nr|no|id|x-axis|x_value|unnamed: 0)([^a-z\d][^\d]*)?$|^[tn#]( ?[(\[_/].*)?$`)
	timeUnit = regexp.MustCompile(`(?i)(?:^|[^a-zµμ])(m|u|µ|μ|n|)(?:s|sec|secs|seconds?)[)\]]?$`)
	prefixes = map[string]float64{"": 1, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}
)

func (t *table) choose(r request) (c choice, err error) {
	var clocks []int
	for i, column := range t.numeric {
		isNamed := slices.ContainsFunc(t.header, func(cells []string) bool { return timeName.MatchString(cells[column]) })
		// In a wide table of few rows, some columns rise by chance.
		if !isNamed && (!t.courses[i].keepsTime() || i > 1 && i < len(t.numeric)-1 || t.hasComplex && i > 1) || len(t.numeric) == 1 {
			c.columns = append(c.columns, i)
			continue
		}
		clocks = append(clocks, column)
		if rate := t.rateOf(i); rate > 0 {
			c.sampleRate = rate
			c.notes = append(c.notes, fmt.Sprintf("taking the sample rate, %s, from %s", text.Hertz(rate), t.name(column)))
		}
	}
	if r.columns != "" {
		if c.columns, err = t.find(r.columns); err != nil {
			return c, err
		}
	} else if len(clocks) > 0 {
		c.notes = slices.Insert(c.notes, 0, "leaving out "+t.list(clocks)+" as a time or a count (--variable names the columns to read)")
	}
	if len(c.columns) == 0 {
		return c, source.Mismatch("the table holds only times or counts; name the columns of samples with --variable")
	}
	if !r.unpaired && !t.hasComplex {
		t.pairByName(&c, r.columns == "")
	}
	if !c.paired && r.columns == "" && t.sortByName(c.columns) {
		c.notes = append(c.notes, "taking the columns in the order of their headings: "+t.list(list.Pick(t.numeric, c.columns)))
	}
	return c, nil
}

// rateOf returns the sample rate of an even column of times whose heading gives their unit, or else 0.
func (t *table) rateOf(i int) float64 {
	c := &t.courses[i]
	for _, cells := range t.header {
		if unit := timeUnit.FindStringSubmatch(cells[t.numeric[i]]); unit != nil && c.isEven() {
			rate := float64(c.count-1) / (c.last - c.first) / prefixes[strings.ToLower(unit[1])]
			// The times were rounded, so the last digits mean nothing.
			if rate, _ = strconv.ParseFloat(strconv.FormatFloat(rate, 'g', 7, 64), 64); rate > 0 && !math.IsInf(rate, 0) {
				return rate
			}
		}
	}
	return 0
}

// find returns the places of the columns in a list of headings, or of numbers from 1.
func (t *table) find(names string) (places []int, err error) {
	for name := range strings.SplitSeq(names, ",") {
		name = strings.TrimSpace(name)
		i := slices.IndexFunc(t.numeric, func(column int) bool { return strings.EqualFold(t.name(column), name) })
		if number, err := strconv.Atoi(name); i < 0 && err == nil {
			i = slices.Index(t.numeric, number-1)
		}
		if i < 0 || slices.Contains(places, i) {
			return nil, source.Mismatch("the table has no column of numbers %q, or it is named twice; give --variable some of %s", name, t.list(t.numeric))
		}
		places = append(places, i)
	}
	return places, nil
}

// counter matches what tells the channels apart in their headings: a number, or a last letter as in "Channel B".
var counter = regexp.MustCompile(`\d+|\b[A-Ha-h]\b`)

// sortByName puts some columns in natural order if their headings differ only in a counter. It reports whether that moved any.
func (t *table) sortByName(places []int) bool {
	name := func(place int) string { return t.name(t.numeric[place]) }
	stem := counter.ReplaceAllString(name(places[0]), "0")
	byName := func(a, b int) int { return natural.Compare(name(a), name(b)) }
	// Headings that are bare numbers may be anything, such as gains.
	if !strings.ContainsFunc(stem, unicode.IsLetter) || slices.IsSortedFunc(places, byName) ||
		slices.ContainsFunc(places, func(place int) bool { return counter.ReplaceAllString(name(place), "0") != stem }) {
		return false
	}
	slices.SortStableFunc(places, byName)
	return true
}

// pairByName keeps only the columns that are headed as an I and its Q, if there are any. It may sort the pairs.
func (t *table) pairByName(c *choice, sorts bool) {
	if t.names == nil {
		return
	}
	names := make([]string, len(c.columns))
	for i, place := range c.columns {
		names[i] = t.name(t.numeric[place])
	}
	var inPhase, paired, others []int
	partner := map[int]int{}
	for _, pair := range named.PairsByName(names) {
		inPhase, partner[c.columns[pair[0]]] = append(inPhase, c.columns[pair[0]]), c.columns[pair[1]]
	}
	if inPhase == nil {
		return
	}
	if sorts {
		t.sortByName(inPhase)
	}
	for _, place := range inPhase {
		paired = append(paired, place, partner[place])
	}
	for _, place := range c.columns {
		if len(c.columns) > len(paired) && !slices.Contains(paired, place) {
			others = append(others, t.numeric[place])
		}
	}
	c.columns, c.paired = paired, true
	c.notes = append(c.notes, "taking "+t.list(list.Pick(t.numeric, paired))+" as I and Q in turn")
	if others != nil {
		c.notes = append(c.notes, "leaving out "+t.list(others)+" as neither I nor Q")
	}
}
