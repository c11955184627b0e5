package study

import (
	"fmt"
	"slices"
)

// Result is what a study measured.
type Result struct {
	Study, Title string
	// Trials is 0 for a recording, whose dwells are the samples.
	Trials int
	Seed   uint64
	// Notes say how to read the figures, and what was left out.
	Notes  []string
	Panels []Panel
}

// Panel is one chart. All its series have points at the same places, in rising order.
type Panel struct {
	Title          string
	XLabel, YLabel string
	// LogX asks for a logarithmic x axis.
	LogX bool
	// Range, if not 0, is how far below the highest point a chart need reach.
	Range  float64
	Series []Series
}

// Series is one curve, with the figures that sum it up. All series of a panel have the same figures.
type Series struct {
	Name    string
	Points  []Point
	Figures []Figure
}

// Point is an estimate at a place on the x axis.
type Point struct {
	X float64
	Estimate
}

// Figure is a named estimate. The name ends with its unit.
type Figure struct {
	Name string
	Estimate
}

// Estimate is a value with its 95 % confidence interval, from a number of
// samples. What is unknown is NaN, and an open end is infinite.
type Estimate struct {
	Value, Low, High float64
	Samples          int
}

// add puts a point on a series, which is made when first named.
func (p *Panel) add(series string, x float64, y Estimate) {
	i := slices.IndexFunc(p.Series, func(s Series) bool { return s.Name == series })
	if i < 0 {
		i, p.Series = len(p.Series), append(p.Series, Series{Name: series})
	}
	p.Series[i].Points = append(p.Series[i].Points, Point{x, y})
}

func (r *Result) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(r.Notes, note) {
		r.Notes = append(r.Notes, note)
	}
}
