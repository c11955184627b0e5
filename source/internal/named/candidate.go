package named

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"beamtop/source/internal/cube"
	"beamtop/source/internal/natural"
	"beamtop/source/internal/sample"
)

const maxListed = 8

// form is how variables make up a candidate.
type form int

const (
	alone form = iota
	asIQ
	asChannels
)

// candidate is what could be the samples. Its Variable describes the whole.
type candidate struct {
	Variable
	form  form
	parts []Variable
	// channels is set for the form asChannels.
	channels []candidate
}

func singles(variables []Variable) (all []candidate) {
	for _, v := range variables {
		all = append(all, candidate{Variable: v, parts: []Variable{v}})
	}
	return all
}

// combine returns the complex array of an I and a Q.
func combine(i, q Variable) candidate {
	c := candidate{Variable: i, form: asIQ, parts: []Variable{i, q}}
	c.Name, c.Format.Complex = i.Name+","+q.Name, true
	return c
}

// stack returns the array of some channels.
func stack(channels []candidate) candidate {
	if len(channels) == 1 {
		return channels[0]
	}
	c := candidate{Variable: channels[0].Variable, form: asChannels, channels: channels}
	var all []string
	for _, channel := range channels {
		all, c.parts = append(all, channel.Name), append(c.parts, channel.parts...)
	}
	c.Name, c.Shape = strings.Join(all, ","), append([]int{len(channels)}, cube.LongAxes(c.Shape)...)
	return c
}

func (c candidate) count() float64  { return cube.Count(c.Shape) }
func (c candidate) isMatrix() bool  { return len(cube.LongAxes(c.Shape)) > 1 }
func (c candidate) isComplex() bool { return c.Format.Complex }
func (c candidate) isInteger() bool { return c.Format.Kind != sample.Float }

func (c candidate) String() string {
	switch {
	case c.Kind != "":
		return fmt.Sprintf("%.200s (%s)", c.Name, c.Kind)
	case len(c.Shape) == 0:
		return c.Name + " (a number)"
	case c.isComplex():
		return fmt.Sprintf("%.200s (%s complex)", c.Name, cube.FormatShape(c.Shape))
	}
	return fmt.Sprintf("%.200s (%s real)", c.Name, cube.FormatShape(c.Shape))
}

func describe(candidates []candidate) string {
	var all []string
	for _, c := range candidates[:min(len(candidates), maxListed)] {
		all = append(all, c.String())
	}
	if more := len(candidates) - maxListed; more > 0 {
		all = append(all, fmt.Sprintf("and %d more, which beamtop info lists", more))
	}
	return strings.Join(all, ", ")
}

func names(candidates []candidate) string {
	if len(candidates) > maxListed {
		return fmt.Sprintf("%d variables, %s to %s,", len(candidates), candidates[0].Name, candidates[len(candidates)-1].Name)
	}
	var all []string
	for _, c := range candidates {
		all = append(all, c.Name)
	}
	return strings.Join(all, ", ")
}

// alike reports that two real variables could be an I and a Q.
func alike(a, b Variable) bool {
	return !a.Format.Complex && !b.Format.Complex && slices.Equal(a.Shape, b.Shape) && a.ColumnMajor == b.ColumnMajor
}

// tableName matches the names that people give to what lies beside the samples.
var tableName = regexp.MustCompile(`(?i)^(.*_)?(pos|positions?|geom|geometry|coords?|xyz|steer|steering|sv|manifold|weights?|cal|calib|calibration|` +
	`taper|window|angles?|theta|azimuths?|t|time|times|timestamps?|ticks?|freqs?|frequency|frequencies|labels?|cov|covariance)(_?(vec|vectors?|matrix|mat|axis))?$`)

func (c candidate) isTable() bool { return tableName.MatchString(leaf(c.parts[0].Name)) }

// candidates returns the arrays of numbers, in natural order. An I and its Q are one, and so is a numbered series of vectors.
func candidates(variables []Variable, unpaired bool) []candidate {
	variables = slices.DeleteFunc(slices.Clone(variables), func(v Variable) bool { return v.Kind != "" || cube.Count(v.Shape) < 2 })
	slices.SortStableFunc(variables, func(a, b Variable) int { return natural.Compare(a.Name, b.Name) })
	var all []candidate
	used := make([]bool, len(variables))
	if !unpaired {
		labels := make([]string, len(variables))
		for i, v := range variables {
			labels[i] = v.Name
		}
		for _, pair := range PairsByName(labels) {
			if i, q := variables[pair[0]], variables[pair[1]]; alike(i, q) {
				all, used[pair[0]], used[pair[1]] = append(all, combine(i, q)), true, true
			}
		}
	}
	for i, v := range variables {
		if !used[i] {
			all = append(all, singles([]Variable{v})...)
		}
	}
	return stackSeries(all)
}

// stackSeries makes one candidate of the vectors in each numbered series.
func stackSeries(all []candidate) (out []candidate) {
	var series [][]candidate
	places := map[string]int{}
	for _, c := range all {
		key := fmt.Sprint(natural.Series(c.parts[0].Name), c.Shape, c.Format.Complex, c.form)
		if at, seen := places[key]; seen && !c.isMatrix() {
			series[at] = append(series[at], c)
			continue
		}
		places[key], series = len(series), append(series, []candidate{c})
	}
	for _, channels := range series {
		out = append(out, stack(channels))
	}
	return out
}
