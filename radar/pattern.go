package radar

import (
	"cmp"
	"math"
	"slices"
)

// Column is the extremes of a curve, in dB, over one column of a chart. Keeping
// both is what lets a null narrower than a column show its whole depth.
type Column struct {
	Low, High float64
	// Null reports that the curve has a local minimum within the column.
	Null bool
}

// Gain returns the power response |wᴴa|² at coordinate x.
func (s *Scanner) Gain(w []complex128, x float64) float64 { return s.at(Snapshots{len(w), w}, x) }

// Window is a count of columns, whose centres run evenly from Low to High on the axis.
type Window struct {
	Low, High float64
	Count     int
}

// Envelope returns the highest response of w in each column, in dB.
func (s *Scanner) Envelope(w []complex128, window Window) []float64 {
	columns, _ := s.sweepColumns(w, window)
	return columns.highs()
}

func (s *Scanner) sweepColumns(w []complex128, window Window) (columnSet, []float64) {
	swept := s.sweep(Snapshots{len(w), w})
	columns := newColumns(window, func(x float64) float64 { return s.Gain(w, x) })
	for i, g := range swept {
		columns.include(s.grid[i], g)
	}
	return columns, swept
}

// Pattern returns the response of w in each column. An exact null is −Inf.
func (s *Scanner) Pattern(w []complex128, window Window) []Column {
	// Refining every null of a long array would cost N², and show nothing more.
	const refineSteps, refinedValues = 32, 128
	columns, swept := s.sweepColumns(w, window)
	nulls := make([][]int, window.Count) // grid indices of each column's local minima
	for i := 1; i+1 < len(swept); i++ {
		if c := columns.index(s.grid[i]); c >= 0 && swept[i] < swept[i-1] && swept[i] <= swept[i+1] {
			nulls[c] = append(nulls[c], i)
		}
	}
	// Near a null the power is a parabola, whose bottom tells the deep nulls from the shallow.
	bottom := func(i int) float64 {
		slope, bend := (swept[i+1]-swept[i-1])/2, swept[i+1]-2*swept[i]+swept[i-1]
		return swept[i] - slope*slope/(2*bend)
	}
	for _, indices := range nulls {
		slices.SortFunc(indices, func(i, j int) int { return cmp.Compare(bottom(i), bottom(j)) })
		for _, i := range indices[:min(len(indices), max(8*refinedValues/len(w), 1))] {
			low, high := s.bracket(i)
			if c := columns.include(minimize(func(x float64) float64 { return s.Gain(w, x) }, low, high, refineSteps)); c >= 0 {
				columns.list[c].Null = true
			}
		}
	}
	return columns.inDB()
}

// columnSet gathers the linear extremes of a curve by column.
type columnSet struct {
	list       []Column
	low, width float64
}

// newColumns starts each column from the curve's values at its edges and centre.
func newColumns(w Window, curve func(float64) float64) columnSet {
	set := columnSet{list: make([]Column, w.Count), low: w.Low, width: (w.High - w.Low) / float64(max(w.Count-1, 1))}
	left := curve(w.Low)
	for i := range set.list {
		centre := curve(w.Low + float64(i)*set.width)
		right := curve(min(w.Low+(float64(i)+0.5)*set.width, w.High))
		set.list[i] = Column{Low: min(left, centre, right), High: max(left, centre, right)}
		left = right
	}
	return set
}

// index returns the column at x, or −1.
func (set columnSet) index(x float64) int {
	if i := math.Round((x - set.low) / set.width); i >= 0 && i < float64(len(set.list)) {
		return int(i)
	}
	return -1
}

// include widens the column at x, if there is one, to hold value. It returns the column's index.
func (set columnSet) include(x, value float64) int {
	i := set.index(x)
	if i >= 0 {
		c := &set.list[i]
		c.Low, c.High = min(c.Low, value), max(c.High, value)
	}
	return i
}

func (set columnSet) highs() []float64 {
	values := make([]float64, len(set.list))
	for i, c := range set.list {
		values[i] = DB(c.High)
	}
	return values
}

func (set columnSet) inDB() []Column {
	for i := range set.list {
		c := &set.list[i]
		c.Low, c.High = DB(c.Low), DB(c.High)
	}
	return set.list
}
