// Package natural orders names as people number them: cpi2 before cpi10.
package natural

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

var (
	runs   = regexp.MustCompile(`\d+|\D+`)
	digits = regexp.MustCompile(`\d+`)
)

// Compare orders names by their text, and by the value of each run of digits.
func Compare(a, b string) int {
	return cmp.Or(slices.CompareFunc(runs.FindAllString(a, -1), runs.FindAllString(b, -1), compareRuns), strings.Compare(a, b))
}

func compareRuns(a, b string) int {
	if !digits.MatchString(a) || !digits.MatchString(b) {
		return strings.Compare(a, b)
	}
	a, b = strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
	return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
}

// Series returns a name with * for its last number, which is the same for all the names of one series.
func Series(name string) string {
	numbers := digits.FindAllStringIndex(name, -1)
	if numbers == nil {
		return name
	}
	last := numbers[len(numbers)-1]
	return name[:last[0]] + "*" + name[last[1]:]
}
