package named

import (
	"regexp"
	"strings"
)

// partners gives the word for Q that goes with each for I.
var partners = map[string][]string{"i": {"q"}, "re": {"im"}, "r": {"i"}, "real": {"imag", "imaginary"}, "inphase": {"quadrature"}}

// word matches the words of a name, which may be run together as in dataI or IData.
var word = regexp.MustCompile(`(?i:in-?phase)|[A-Z]?[a-z]+|[A-Z]+`)

// PairsByName returns the places of each I and its Q among names such as I0 and Q0, or x_re and x_im, in the order of the I.
func PairsByName(names []string) (pairs [][2]int) {
	places, used := map[string]int{}, map[int]bool{}
	for i, name := range names {
		places[strings.ToLower(name)] = i
	}
	for i, name := range names {
		for _, other := range partnerNames(name) {
			if q, ok := places[strings.ToLower(other)]; ok && !used[i] && !used[q] {
				pairs, used[i], used[q] = append(pairs, [2]int{i, q}), true, true
			}
		}
	}
	return pairs
}

// partnerNames returns what a name's Q could be called.
func partnerNames(name string) (others []string) {
	for _, at := range word.FindAllStringIndex(name, 64) {
		spans := [][2]int{{at[0], at[1]}}
		if name[at[0]] == 'I' { // as in IData and Idata
			spans = append(spans, [2]int{at[0], at[0] + 1})
		}
		if name[at[1]-1] == 'I' {
			spans = append(spans, [2]int{at[1] - 1, at[1]})
		}
		for _, span := range spans {
			for _, q := range partners[strings.ReplaceAll(strings.ToLower(name[span[0]:span[1]]), "-", "")] {
				others = append(others, name[:span[0]]+q+name[span[1]:])
			}
		}
	}
	return others
}
